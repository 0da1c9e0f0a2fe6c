#include "engine/kernel/plan.hpp"

#include <algorithm>
#include <bit>

#include "engine/kernel/lowering.hpp"

namespace bifsweep {
namespace {

State step_roots(const KernelSpec& spec) {
  return joined(joined(spec.next, spec.inner.initial),
                joined(spec.inner.next, {spec.inner.finished}));
}

KernelSpec lowered(KernelSpec spec) {
  const State changing = joined(spec.state, spec.inner.symbols);
  const State roots = lowered(step_roots(spec), changing);
  auto root = roots.begin();
  for (State* part : {&spec.next, &spec.inner.initial, &spec.inner.next}) {
    for (Expr& e : *part) e = *root++;
  }
  spec.inner.finished = *root;
  spec.outputs = lowered(spec.outputs, changing);
  return spec;
}

/// The largest subexpressions that do not change from step to step.
State steady_values(const State& roots, const ExprSet& moving) {
  State steady;
  ExprSet seen;
  const auto consider = [&](const Expr& e) {
    if (!e.args().empty() && !moving.contains(e) && seen.insert(e).second) steady.push_back(e);
  };
  for (const Expr& node : nodes_in_order(roots)) {
    if (moving.contains(node)) std::ranges::for_each(node.args(), consider);
  }
  std::ranges::for_each(roots, consider);
  return steady;
}

ExprSet uniform_values(const KernelSpec& spec, const State& steady) {
  State by_lane = spec.inputs;
  std::erase_if(by_lane,
                [&](const Expr& input) { return std::ranges::count(spec.uniform, input); });
  const ExprSet differing = dependents(steady, by_lane);
  ExprSet uniform(spec.uniform.begin(), spec.uniform.end());
  for (const Expr& e : steady) {
    if (!differing.contains(e)) uniform.insert(e);
  }
  return uniform;
}

/// Cycles until an operation's result is ready, and cycles for which it occupies its units.
struct Cost {
  double latency;
  double occupancy;
};

Cost cost_of(Op op) {
  if (is_library_call(op)) return {80, 30};
  if (op == Op::divide || op == Op::sqrt) return {15, 3};
  if (op == Op::negate) return {0, 0};
  return {4, 0.4};
}

/// The longest chain of a step, its total occupancy, and its number of operations.
struct StepProfile {
  Cost cost = {0, 0.4};
  std::size_t operations = 0;
};

StepProfile profile_of(const KernelSpec& spec, const ExprSet& moving) {
  ExprMap<double> ready;
  StepProfile step;
  for (const Expr& node : nodes_in_order(step_roots(spec))) {
    double& time = ready[node];
    if (!moving.contains(node) || node.args().empty()) continue;
    for (const Expr& arg : node.args()) time = std::max(time, ready.at(arg));
    time += cost_of(node.op()).latency;
    step.cost = {std::max(step.cost.latency, time),
                 step.cost.occupancy + cost_of(node.op()).occupancy};
    ++step.operations;
  }
  return step;
}

/// Interleaving hides latency, but each vector needs registers of its own and makes compiling
/// longer. The CPU overlaps the groups of a short step by itself, at no cost in registers.
std::size_t choose_interleave(const StepProfile& step, std::size_t state_rows, Isa isa) {
  constexpr std::size_t overlapped_operations = 64;
  constexpr std::size_t most_instructions = 1000;
  const std::size_t registers = isa == Isa::avx512 ? 32 : 16;
  const bool waits_much = step.cost.latency > 3.3 * step.cost.occupancy;
  const bool overlaps = step.operations <= overlapped_operations;
  const std::size_t fitting = std::clamp<std::size_t>(registers / (4 * state_rows), 1, 4);
  std::size_t interleave = waits_much || !overlaps ? 4 : std::bit_floor(fitting);
  while (interleave > 1 && (interleave * state_rows > registers ||
                            interleave * step.operations > most_instructions)) {
    interleave /= 2;
  }
  return interleave;
}

/// Enough vectors that a step's stores are done before the next step needs them.
std::size_t choose_vector_count(const StepProfile& step, std::size_t width) {
  constexpr std::size_t most_lanes = 64;
  const std::size_t wanted = step.operations <= 12    ? 16
                             : step.operations <= 128 ? 8
                             : step.operations <= 500 ? 4
                                                      : 1;
  return std::min(wanted, most_lanes / width);
}

}  // namespace

KernelPlan plan_kernel(const KernelSpec& spec, Isa isa, Kernel::Lanes lanes) {
  KernelPlan plan{.spec = lowered(spec), .isa = isa};
  const State roots = joined(step_roots(plan.spec), plan.spec.outputs);
  const ExprSet moving = dependents(roots, joined(spec.state, spec.inner.symbols));
  plan.steady = steady_values(roots, moving);
  plan.uniform = uniform_values(spec, plan.steady);
  if (lanes == Kernel::Lanes::one) return plan;

  plan.width = isa == Isa::avx512 ? 8 : isa == Isa::avx2 ? 4 : 1;
  const StepProfile step = profile_of(plan.spec, moving);
  if (step.operations == 0) {
    plan.groups = 4;  // There is no latency to hide, but each call should still serve many lanes.
  } else {
    plan.interleave = choose_interleave(step, spec.state.size(), isa);
    plan.groups = std::max<std::size_t>(1, choose_vector_count(step, plan.width) / plan.interleave);
  }
  return plan;
}

}  // namespace bifsweep
