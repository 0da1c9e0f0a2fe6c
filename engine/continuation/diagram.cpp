#include "engine/continuation/diagram.hpp"

#include <algorithm>

#include "engine/continuation/feasibility.hpp"
#include "engine/continuation/fixed_points/normal_form.hpp"
#include "engine/continuation/fixed_points/recurrences.hpp"
#include "engine/continuation/periodic_orbits.hpp"
#include "engine/continuation/plane/plane_search.hpp"
#include "engine/lazy.hpp"

namespace bifsweep::continuation {
namespace {

/// At so many values of the parameter a map's orbits are searched for cycles.
constexpr int recurrence_values = 256;

/// The paths within bounds, by period. Each runs towards larger values of the first parameter.
std::vector<FixedPointPath> pieces_of(const BranchSet& found) {
  std::vector<FixedPointPath> pieces;
  for (const FixedPointPath& path : found.paths()) {
    for (FixedPointPath& piece : clipped(path)) {
      const std::size_t first = piece.curve->equations().size();
      if (piece.nodes.front().point[first] > piece.nodes.back().point[first]) {
        std::ranges::reverse(piece.nodes);
        std::ranges::reverse(piece.ends);
      }
      pieces.push_back(std::move(piece));
    }
  }
  std::ranges::stable_sort(
      pieces, {}, [](const FixedPointPath& piece) { return piece.curve->equations().period(); });
  return pieces;
}

BifurcationCurve curve_of(const FixedPointPath& path) {
  const auto& locus = dynamic_cast<const Locus&>(*path.curve);
  const auto regular = std::find_if(path.nodes.begin() + std::ssize(path.nodes) / 3,
                                    path.nodes.end() - 1, std::not_fn(&Node::is_critical));
  BifurcationCurve curve{.type = locus.type_at(regular->point), .ends = path.ends};
  for (const Node& node : path.nodes) {
    const Vector point = locus.equations().least_rotation(node.point);
    curve.nodes.push_back(locus.equations().solution(node.point));
    curve.coefficients.push_back(node.is_critical
                                     ? not_a_number
                                     : coefficient_at(locus.equations(), point, curve.type,
                                                      locus.eigenvalue_at(point, node.context)));
  }
  return curve;
}

/// Parameters that differ by rounding alone must not decide the order of mirror images. The types
/// that a program may not know of come after the others.
auto sort_key(const Bifurcation& point) {
  std::vector<float> parameters(point.at.parameters.begin(), point.at.parameters.end());
  return std::tuple(point.type > Type::bogdanov_takens, point.period(), parameters,
                    point.at.states[0], point.at.parameters);
}

Diagram outline_of(const BranchSet& found, const Seeds& seeds) {
  Diagram diagram{.unfollowed = found.unfollowed(),
                  .cut_short = found.is_full(),
                  .continua = seeds.cells_with(SearchOutcome::continuum),
                  .unsettled = seeds.cells_with(SearchOutcome::possibly_incomplete)};
  for (const auto& [curve, finding] : found.landmarks()) {
    if (finding.end == End::joins) continue;
    diagram.points.push_back(classify(curve->equations(), finding));
  }
  return diagram;
}

Diagram branches_of(const Problem& problem, const Setting& setting, const Seeds& seeds,
                    const ParallelFor& parallel_for) {
  const std::vector<Section> sections = seeds.along(0);
  BranchSearch search(setting, problem.max_period, sections, parallel_for);
  search.look_beyond_range(sections, parallel_for);
  if (problem.cycles && !problem.system.is_flow()) {
    const OrbitSolver solver(problem.system, problem.isa);
    search.follow_near(find_recurrences(problem, solver, setting, sections, recurrence_values));
  }
  Diagram diagram = outline_of(search.found(), seeds);
  diagram.spared_count = search.spared_count();
  const BranchReader reader(problem.system);
  const std::vector<FixedPointPath> pieces = pieces_of(search.found());
  diagram.branches.resize(pieces.size());
  parallel_for(pieces.size(), [&](std::size_t k) { diagram.branches[k] = reader.read(pieces[k]); });
  return diagram;
}

Diagram curves_of(const Problem& problem, const Setting& setting, const Seeds& seeds,
                  const ParallelFor& parallel_for) {
  const PlaneSearch search(problem, setting, seeds, parallel_for);
  Diagram diagram = outline_of(search.found(), seeds);
  const std::vector<FixedPointPath> pieces = pieces_of(search.found());
  diagram.curves.resize(pieces.size());
  parallel_for(pieces.size(), [&](std::size_t k) { diagram.curves[k] = curve_of(pieces[k]); });
  const PlaneSearch::Gaps& gaps = search.gaps();
  diagram.unfollowed.insert(diagram.unfollowed.end(), gaps.dead_ends.begin(), gaps.dead_ends.end());
  diagram.doubtful_seed_branches = gaps.branches;
  diagram.cut_short |= gaps.cut_short;
  diagram.spared_count = gaps.spared_count;
  return diagram;
}

QuickSearch quick_search_of(const Problem& problem) {
  const System& system = problem.system;
  const auto feasibility = std::make_shared<const Lazy<Feasibility>>();
  const auto is_feasible = [&problem, feasibility](const Solution& solution) {
    return problem.start.empty() || feasibility->get(problem).holds_at(solution);
  };
  return {{system.rates, system.variables, system.parameters}, is_feasible};
}

bool has_given_up_infeasible(const Diagram& diagram, const QuickSearch& quick) {
  const auto is_given_up = [&](const Branch& branch) {
    return (branch.ends[0] == End::too_long && !quick.is_feasible(branch.nodes.front())) ||
           (branch.ends[1] == End::too_long && !quick.is_feasible(branch.nodes.back()));
  };
  return std::ranges::any_of(diagram.branches, is_given_up) ||
         std::ranges::any_of(diagram.doubtful_seed_branches, is_given_up);
}

}  // namespace

Diagram compute_diagram(const Problem& problem, const ParallelFor& parallel_for) {
  const Problem steady = frozen(problem);
  const Family family(steady.system, problem.varied_slots());
  const Seeds seeds(steady, family, parallel_for);
  const std::vector<Solution> known = seeds.all();
  Setting setting = setting_of(problem, family, known);
  find_logarithmic_variables(setting, known);
  std::optional<QuickSearch> quick;
  if (is_searched_quickly(problem)) setting.quick = &quick.emplace(quick_search_of(steady));

  Diagram diagram;
  if (!problem.system.is_forced()) {
    diagram = (problem.varied.size() == 1 ? branches_of : curves_of)(problem, setting, seeds,
                                                                     parallel_for);
  }
  diagram.was_quick = is_searched_quickly(problem);
  diagram.gave_up_infeasible = quick && has_given_up_infeasible(diagram, *quick);
  if (diagram.was_quick) diagram.unsettled.clear();  // A quick search never settles.
  if (problem.cycles && problem.system.is_flow()) {
    add_periodic_orbits(problem, setting, seeds, parallel_for, diagram);
  }
  std::ranges::stable_sort(diagram.points, {}, sort_key);
  return diagram;
}

}  // namespace bifsweep::continuation
