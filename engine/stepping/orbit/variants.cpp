#include "engine/stepping/orbit/variants.hpp"

#include <algorithm>
#include <cmath>

#include "engine/numbers.hpp"
#include "engine/stepping/orbit/fewer_divisions.hpp"
#include "engine/stepping/orbit/stepping.hpp"
#include "engine/symbolic/branches.hpp"
#include "engine/symbolic/traversal.hpp"

namespace bifsweep {
namespace {

/// The largest state for which fractions are rewritten.
constexpr double usual_bound = 1e30;
/// A cell's kind names, for each parameter, the first of these that holds its value.
constexpr std::array<Range, 4> classes = {
    {{0x1p-40, 0x1p40}, {-0x1p40, -0x1p-40}, {0, 0}, {-infinity, infinity}}};

char class_of(double value) {
  char index = 0;
  while (index < 3 && !classes[index].contains(value)) ++index;
  return index;
}

bool has_nested_fractions(const System& map) {
  const ExprSet moving = dependents(map.next, map.variables);
  const auto divides = [&](const Expr& e) {
    return e.op() == Op::divide && moving.contains(e.arg(1));
  };
  return !map.is_implicit() && std::ranges::count_if(moving, divides) > 1;
}

}  // namespace

Stepper::Stepper(const KernelSpec& spec, Isa isa, const State& judged)
    : kernel(spec, isa), state_rows(spec.state.size()) {
  if (spec.inner.symbols.empty())
    failures = std::make_unique<const StepFailures>(spec.inputs, spec.state, judged);
}

StepperVariants::StepperVariants(const System& map, Isa isa, State uniform)
    : map_(map),
      isa_(isa),
      uniform_(std::move(uniform)),
      conditions_(map.parameters, parameter_conditions(map.next, map.parameters)),
      has_nested_fractions_(has_nested_fractions(map)) {}

// A kind is: whether fractions may be rewritten, the parameters' classes if so, and the conditions.
void StepperVariants::describe(const Cells& cells, std::size_t cell, double bound,
                               std::string& kind) const {
  const bool rewrite_fractions =
      has_nested_fractions_ && bound <= usual_bound &&
      std::ranges::all_of(cells.start(cell), [](double start) { return start >= 0; });
  kind.assign(1, static_cast<char>(rewrite_fractions));
  if (rewrite_fractions) {
    for (const double value : cells.parameters(cell)) kind.push_back(class_of(value));
  }
  if (conditions_.output_slots().empty()) return;
  thread_local std::vector<double> slots;
  conditions_.trace(cells.parameters(cell), slots);
  for (const std::uint32_t slot : conditions_.output_slots())
    kind.push_back(static_cast<char>(slots[slot] != 0));
}

const Stepper& StepperVariants::stepper_for(const std::string& kind,
                                            std::span<const double> parameters) const {
  const std::lock_guard lock(mutex_);
  if (const auto found = by_kind_.find(kind); found != by_kind_.end()) return *found->second;

  System special = map_;
  special.next = resolve_branches(special.next, special.parameters, parameters);
  if (kind.front() != 0) {
    Box ranges;
    for (const double value : parameters) ranges.push_back(classes[class_of(value)]);
    special.next = with_fewer_divisions(special.next, special.variables, usual_bound,
                                        special.parameters, ranges);
  }
  std::vector<Expr::Digest> formula;
  for (const Expr& e : special.next) formula.push_back(e.digest());
  KernelSpec spec = stepping_spec(special);
  spec.uniform = uniform_;
  return *(by_kind_[kind] = &by_formula_.try_emplace(formula, spec, isa_).first->second);
}

std::vector<StepperVariants::Group> StepperVariants::group(const Cells& cells, double bound) const {
  std::vector<Group> groups;
  std::size_t current = 0;
  std::string kind;
  std::string previous_kind;
  for (std::size_t cell = 0; cell < cells.size(); ++cell) {
    describe(cells, cell, bound, kind);
    if (kind != previous_kind) {
      const Stepper* stepper = &stepper_for(kind, cells.parameters(cell));
      current = std::ranges::find(groups, stepper, &Group::stepper) - groups.begin();
      if (current == groups.size()) groups.push_back({stepper, {}});
      previous_kind = kind;
    }
    groups[current].cells.push_back(cell);
  }
  return groups;
}

}  // namespace bifsweep
