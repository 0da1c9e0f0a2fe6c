#include "engine/jit/plan.hpp"

#include <algorithm>
#include <bit>

#include "engine/jit/cost.hpp"
#include "engine/jit/lowering.hpp"

namespace bifsweep {
namespace {

constexpr std::size_t huge_graph = 3000;
/// Without steps, each lane's values pass through the code only once.
constexpr std::size_t huge_graph_without_steps = 1200;

#ifdef __aarch64__
constexpr std::size_t baseline_width = 2;  // NEON
#else
constexpr std::size_t baseline_width = 1;
#endif

State step_roots(const KernelSpec& spec) {
  State roots = joined(spec.next, spec.inner.initial);
  for (const InnerIteration::Rule& rule : spec.inner.rules)
    roots = joined(joined(std::move(roots), rule.next), {rule.finished});
  return roots;
}

KernelSpec lowered(KernelSpec spec) {
  const State changing = joined(spec.state, spec.inner.symbols);
  const State roots = lowered(step_roots(spec), changing);
  auto root = roots.begin();
  for (State* part : {&spec.next, &spec.inner.initial}) {
    for (Expr& e : *part) e = *root++;
  }
  for (InnerIteration::Rule& rule : spec.inner.rules) {
    for (Expr& e : rule.next) e = *root++;
    rule.finished = *root++;
  }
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

/// NEON has 32, but cannot take an operand from memory, and so needs more to spare.
std::size_t register_count(Isa isa) { return isa == Isa::avx512 ? 32 : 16; }

/// The CPU overlaps the vectors of a short step by itself, at no cost in registers.
bool is_short(const StepCost& step) { return step.latency <= 56 && step.instructions <= 80; }

/// Interleaving hides latency, but each vector needs registers of its own and makes compiling
/// longer.
std::size_t choose_interleave(const StepCost& step, const KernelSpec& spec, Isa isa) {
  constexpr std::size_t most_instructions = 1000;
  std::size_t interleave = spec.most_interleaved;
  while (interleave > 1 && (interleave * spec.state.size() > register_count(isa) ||
                            interleave * step.instructions > most_instructions)) {
    interleave /= 2;
  }
  return interleave;
}

/// Enough vectors that the CPU always has one whose operands are ready.
std::size_t choose_vector_count(const StepCost& step, std::size_t width) {
  // A few instructions that wait long for one another, as an exponential's do, need the most.
  const bool is_sparse = step.instructions <= 32 && !is_short(step);
  const std::size_t most_lanes = is_sparse ? 128 : 64;
  const std::size_t wanted = step.instructions <= 12 || is_sparse ? 16
                             : step.instructions <= 128           ? 8
                             : step.instructions <= 500           ? 4
                                                                  : 1;
  return std::min(wanted, most_lanes / width);
}

/// How many vectors can keep their state in half of the registers, or 0 if so few would wait for
/// each other longer than it takes to load and store it.
std::size_t choose_held_vectors(const StepCost& step, std::size_t state_rows, Isa isa,
                                std::size_t vectors) {
  constexpr std::size_t most_instructions = 256;
  const std::size_t held = std::min(vectors, std::bit_floor(register_count(isa) / 2 / state_rows));
  const double cycles_in_memory = step.occupancy + static_cast<double>(state_rows);
  const bool pays = step.latency <= static_cast<double>(held) * cycles_in_memory;
  return pays && held * step.instructions <= most_instructions ? held : 0;
}

void arrange_vectors(KernelPlan& plan, const ExprSet& moving) {
  const KernelSpec& spec = plan.spec;
  KernelSpec usual = spec;  // Later rules of an iteration are seldom used.
  if (usual.inner.rules.size() > 1) usual.inner.rules.resize(1);
  const StepCost step = cost_of_step(step_roots(usual), moving);
  if (step.instructions == 0) {
    plan.groups = 4;  // There is no latency to hide, but each call should still serve many lanes.
    return;
  }
  const std::size_t vectors = choose_vector_count(step, plan.width);
  if (is_short(step) && spec.inner.symbols.empty()) {
    const std::size_t held = choose_held_vectors(step, spec.state.size(), plan.isa, vectors);
    plan.holds_state = held > 0;
    plan.holds_extreme = held > 0 && spec.watched > 0 &&
                         held * (spec.state.size() + 1) <= register_count(plan.isa) / 2;
    plan.bundles = std::max<std::size_t>(1, held);
    plan.order = most_urgent_first(spec.next, moving);
  } else {
    plan.interleave = choose_interleave(step, spec, plan.isa);
  }
  plan.groups = std::max<std::size_t>(1, vectors / (plan.interleave * plan.bundles));
}

}  // namespace

KernelPlan plan_kernel(const KernelSpec& spec, Isa isa, Kernel::Lanes lanes) {
  KernelPlan plan{.spec = lowered(spec), .isa = isa};
  const State roots = joined(step_roots(plan.spec), plan.spec.outputs);
  const ExprSet moving = dependents(roots, joined(spec.state, spec.inner.symbols));
  plan.is_huge = moving.size() > (spec.next == spec.state ? huge_graph_without_steps : huge_graph);
  plan.steady = steady_values(roots, moving);
  plan.uniform = uniform_values(spec, plan.steady);
  if (lanes == Kernel::Lanes::one) return plan;

  plan.width = isa == Isa::avx512 ? 8 : isa == Isa::avx2 ? 4 : baseline_width;
  arrange_vectors(plan, moving);
  if (spec.lanes > 0) plan.groups = (spec.lanes - 1) / plan.group_lanes() + 1;
  return plan;
}

}  // namespace bifsweep
