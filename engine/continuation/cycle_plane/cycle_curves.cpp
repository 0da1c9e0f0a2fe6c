#include "engine/continuation/cycle_plane/cycle_curves.hpp"

#include <algorithm>

#include "engine/continuation/cycle_plane/cycle_locus.hpp"
#include "engine/continuation/cycles/cycle_ends.hpp"
#include "engine/continuation/cycles/cycle_reader.hpp"

namespace bifsweep::continuation {
namespace {

constexpr std::size_t most_cycle_curves = 100;

struct Traced {
  Type type;
  Chart chart;
  std::vector<Node> signatures;
};

/// A homoclinic orbit's period is a matter of choice, so it is known by its parameters.
std::pair<Node, Vector> signature_on(const CycleLocus& locus, const Node& node) {
  const Collocation& equations = locus.equations();
  if (locus.type() != Type::homoclinic)
    return {signature_of(equations, node), signature_unit(equations, node)};
  const std::size_t first = node.point.size() - 2;
  return {{part(node.point, first, 2), part(node.tangent, first, 2)},
          part(locus.unit_at(node), first, 2)};
}

bool is_traced(const std::vector<Traced>& traced, const CycleLocus& locus, const Node& node) {
  const auto [probe, unit] = signature_on(locus, node);
  for (const auto& [type, chart, signatures] : traced) {
    if (type != locus.type() || chart != locus.equations().chart()) continue;
    if (lies_on(signatures, probe.point, unit)) return true;
  }
  return false;
}

BifurcationCurve read_curve(const CycleLocus& locus, const Path& path, int multiple) {
  const Collocation& equations = locus.equations();
  BifurcationCurve curve{.type = locus.type(), .ends = path.ends, .multiple = multiple};
  for (const Node& node : path.nodes) {
    const auto end =
        locus.type() == Type::homoclinic ? homoclinic_point(equations, node) : std::nullopt;
    curve.nodes.push_back(end ? end->at : solution_of(equations, node.point));
    curve.coefficients.push_back(end ? end->coefficient : not_a_number);
    curve.times.push_back(end ? infinity : equations.profile(node.point).period());
  }
  return curve;
}

}  // namespace

void add_cycle_curves(const Setting& plane, const std::vector<const CycleSearch*>& lines,
                      Diagram& diagram) {
  std::vector<const CycleSearch::Mark*> marks;
  for (const CycleSearch* line : lines) {
    for (const CycleSearch::Mark& mark : line->marks()) {
      const Type type = mark.point.type;
      if (type == Type::fold_of_cycles || type == Type::period_doubling || type == Type::torus ||
          type == Type::homoclinic)
        marks.push_back(&mark);
    }
  }
  std::ranges::stable_sort(marks, {}, [](const auto* mark) { return mark->orbit.multiple; });
  std::vector<Traced> traced;
  for (const CycleSearch::Mark* mark : marks) {
    const Collocation& line = mark->orbit.curve->equations();
    Setting setting = plane;
    setting.variable_extents = line.setting().variable_extents;
    const CycleLocus locus({line.field(), setting, line.chart()}, mark->point.type);
    const std::optional<Node> start = locus.node_at(mark->orbit);
    if (!start) diagram.unfollowed.push_back(mark->point.at);
    if (!start || is_traced(traced, locus, *start)) continue;
    if (traced.size() == most_cycle_curves) {
      diagram.cut_short = true;
      return;
    }
    const Path path = trace(locus, *start);
    Traced& curve = traced.emplace_back(Traced{locus.type(), line.chart()});
    for (const Node& node : path.nodes) {
      if (!node.is_copy) curve.signatures.push_back(signature_on(locus, node).first);
    }
    for (const Path& piece : clipped(locus, path))
      diagram.curves.push_back(read_curve(locus, piece, mark->orbit.multiple));
  }
}

}  // namespace bifsweep::continuation
