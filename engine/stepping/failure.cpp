#include "engine/stepping/failure.hpp"

#include <algorithm>
#include <cmath>

#include "engine/jit/lowering.hpp"

namespace bifsweep {
namespace {

bool is_pole(Op op, double a, double b) {
  switch (op) {
    case Op::divide: return b == 0;
    case Op::log:
    case Op::log10:
    case Op::power: return a == 0;
    case Op::log1p: return a == -1;
    default: return false;
  }
}

}  // namespace

OrbitStatus cause_of_failure(const Tape& tape, std::span<const double> inputs) {
  std::vector<double> value;
  tape.trace(inputs, value);
  std::vector<OrbitStatus> cause(value.size(), OrbitStatus::bounded);
  for (std::size_t i = 0; i < value.size(); ++i) {
    if (std::isfinite(value[i])) continue;
    const auto& [op, operands, constant] = tape.instructions()[i];
    if (op == Op::select) {
      cause[i] = cause[operands[value[operands[0]] != 0 ? 1 : 2]];
      continue;
    }
    for (int k = 0; k < arity(op); ++k) cause[i] = std::max(cause[i], cause[operands[k]]);
    if (cause[i] != OrbitStatus::bounded) continue;
    const bool undefined =
        std::isnan(value[i]) || is_pole(op, value[operands[0]], value[operands[1]]);
    cause[i] = undefined ? OrbitStatus::undefined : OrbitStatus::diverged;
  }
  OrbitStatus worst = OrbitStatus::diverged;
  for (const std::uint32_t slot : tape.output_slots()) worst = std::max(worst, cause[slot]);
  return worst;
}

OrbitStatus StepFailures::cause(std::span<const double> values) const {
  std::call_once(is_made_, [&] { tape_.emplace(joined(inputs_, state_), lowered(next_, state_)); });
  return cause_of_failure(*tape_, values);
}

}  // namespace bifsweep
