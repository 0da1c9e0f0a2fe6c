#include "engine/kernel/plan.hpp"

#include <algorithm>
#include <cstdlib>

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

/// Enough vectors to keep the units busy along the longest chain of a step. More than the
/// registers hold are spilled, and every one makes compiling longer.
std::size_t choose_interleave(const KernelSpec& spec, const ExprSet& moving, Isa isa) {
  if (const char* forced = std::getenv("BIFSWEEP_INTERLEAVE")) return std::atoi(forced);
  ExprMap<double> ready;
  Cost step = {0, 0.4};
  for (const Expr& node : nodes_in_order(step_roots(spec))) {
    double& time = ready[node];
    if (!moving.contains(node) || node.args().empty()) continue;
    for (const Expr& arg : node.args()) time = std::max(time, ready.at(arg));
    time += cost_of(node.op()).latency;
    step = {std::max(step.latency, time), step.occupancy + cost_of(node.op()).occupancy};
  }
  const std::size_t registers = isa == Isa::avx512 ? 32 : 16;
  constexpr std::size_t most_instructions = 1600;
  std::size_t interleave = 1;
  while (interleave < 8 && static_cast<double>(interleave) * step.occupancy < 1.5 * step.latency &&
         2 * interleave * spec.state.size() <= 2 * registers &&
         2 * interleave * ready.size() <= most_instructions) {
    interleave *= 2;
  }
  return interleave;
}

}  // namespace

KernelPlan plan_kernel(const KernelSpec& spec, Isa isa, Kernel::Lanes lanes) {
  KernelPlan plan{.spec = lowered(spec), .isa = isa};
  const State roots = joined(step_roots(plan.spec), plan.spec.outputs);
  const ExprSet moving = dependents(roots, joined(spec.state, spec.inner.symbols));
  plan.steady = steady_values(roots, moving);
  plan.uniform = uniform_values(spec, plan.steady);
  if (lanes == Kernel::Lanes::many) {
    plan.width = isa == Isa::avx512 ? 8 : isa == Isa::avx2 ? 4 : 1;
    // Without steps there is no latency to hide, but each call should still serve many lanes.
    plan.interleave = spec.next.empty() || spec.next == spec.state
                          ? 4
                          : choose_interleave(plan.spec, moving, isa);
  }
  return plan;
}

}  // namespace bifsweep
