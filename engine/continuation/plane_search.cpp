#include "engine/continuation/plane_search.hpp"

namespace bifsweep::continuation {
namespace {

/// A bifurcation point on one of the grid's lines, in the plane's coordinates.
struct Crossing {
  Type type;
  int period;
  Vector point;
  bool is_simple;
};

struct Line {
  std::size_t varied;  ///< The parameter that runs along it.
  std::size_t other;   ///< Which value the other parameter has.
  std::vector<Crossing> crossings;
  std::vector<Solution> dead_ends;
};

void search_line(Line& line, Setting setting, int max_period, const Seeds& seeds) {
  const std::size_t held = 1 - line.varied;
  setting.parameters[setting.family->varied_slots()[held]] = seeds.values(held)[line.other];
  setting.free = {line.varied};
  setting.longest_step *= 5;  // Only the points of these branches are wanted.
  setting.parameter_extents = {setting.parameter_extents[line.varied]};
  const std::vector<Section> sections = seeds.along(line.varied, line.other);
  BranchSearch search(setting, max_period, sections, one_by_one);
  search.look_beyond_range(sections, one_by_one);

  for (const auto& [curve, finding] : search.atlas().landmarks()) {
    if (finding.end != End::none) continue;
    const CycleEquations& equations = curve->equations();
    const Vector& point = finding.node.point;
    line.crossings.push_back(
        {finding.type, equations.period(),
         followed_by(part(point, 0, equations.size()), equations.solution(point).parameters),
         !finding.is_degenerate});
  }

  // A model is often singular on the very edge of a range, as at a rate of 0.
  if (line.other + 2 >= seeds.values(held).size()) return;
  line.dead_ends = search.atlas().unfollowed();
  std::erase_if(line.dead_ends, [&](const Solution& solution) {
    const auto [low, high] = setting.parameter_extents[0].range;
    return solution.parameters[line.varied] == low || solution.parameters[line.varied] == high;
  });
}

}  // namespace

PlaneSearch::PlaneSearch(Setting setting, int max_period, const Seeds& seeds,
                         const ParallelFor& parallel_for)
    : setting_(std::move(setting)), atlas_(parallel_for) {
  std::vector<Line> lines;
  for (const std::size_t varied : {0U, 1U}) {
    for (std::size_t other = 0; other < seeds.values(1 - varied).size(); ++other) {
      lines.push_back({varied, other});
    }
  }
  parallel_for(lines.size(),
               [&](std::size_t i) { search_line(lines[i], setting_, max_period, seeds); });

  for (const Line& line : lines) {
    std::vector<std::pair<const Curve*, Vector>> points;
    std::vector<Start> starts;
    for (const auto& [type, period, point, is_simple] : line.crossings) {
      const Locus& locus = locus_of(type, period);
      if (is_simple && type != Type::branch_point) {
        points.emplace_back(&locus, point);
      } else if (const auto node = step_off(locus, point)) {
        starts.push_back({&locus, *node});  // Such a point need not lie on any curve.
      }
    }
    atlas_.follow_through(points);
    atlas_.follow(std::move(starts));
    dead_ends_.insert(dead_ends_.end(), line.dead_ends.begin(), line.dead_ends.end());
  }
  follow_from_double_zeros();
}

const Locus& PlaneSearch::locus_of(Type type, int period) {
  std::unique_ptr<const Locus>& locus = loci_[{type, period}];
  if (!locus) locus = make_locus(CycleEquations(setting_, period), type);
  return *locus;
}

void PlaneSearch::follow_from_double_zeros() {
  const Type oscillation = setting_.family->is_flow() ? Type::hopf : Type::neimark_sacker;
  for (std::size_t i = 0; i < atlas_.landmarks().size(); ++i) {
    const auto [curve, finding] = atlas_.landmarks()[i];
    if (finding.type != Type::bogdanov_takens || finding.end == End::resonance) continue;
    std::vector<Start> starts;
    for (const Type type : {Type::fold, oscillation}) {
      const Locus& locus = locus_of(type, curve->equations().period());
      const Vector& point = finding.node.point;
      if (const auto node = step_off(locus, point)) {
        starts.push_back({&locus, *node});
      }
    }
    atlas_.follow(std::move(starts));
  }
}

}  // namespace bifsweep::continuation
