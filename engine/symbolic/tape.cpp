#include "engine/symbolic/tape.hpp"

#include <algorithm>
#include <stdexcept>

#include "engine/symbolic/primitives.hpp"
#include "engine/symbolic/traversal.hpp"

namespace bifsweep {

Tape::Tape(const State& inputs, const State& outputs) : input_count_(inputs.size()) {
  ExprMap<std::uint32_t> slot;
  const auto append = [&](const Expr& node, const Instruction& instruction) {
    slot.emplace(node, static_cast<std::uint32_t>(instructions_.size()));
    instructions_.push_back(instruction);
  };
  for (const Expr& input : inputs) append(input, {Op::symbol, {}, 0});

  const State roots = in_primitives(outputs);
  for (const Expr& node : nodes_in_order(roots)) {
    if (slot.contains(node)) continue;
    if (node.op() == Op::symbol) throw std::logic_error("'" + node.name() + "' has no value");
    Instruction instruction{node.op(), {}, node.value()};
    std::ranges::transform(node.args(), instruction.operands.begin(),
                           [&](const Expr& arg) { return slot.at(arg); });
    append(node, instruction);
  }
  for (const Expr& root : roots) output_slots_.push_back(slot.at(root));
}

void Tape::trace(std::span<const double> inputs, std::vector<double>& slots) const {
  if (slots.size() < instructions_.size()) slots.resize(instructions_.size());
  std::copy_n(inputs.begin(), input_count_, slots.begin());
  for (std::size_t i = input_count_; i < instructions_.size(); ++i) {
    const auto& [op, operands, constant] = instructions_[i];
    const double a = slots[operands[0]];
    const double b = slots[operands[1]];
    switch (op) {  // The commonest operations are spared a call.
      case Op::constant: slots[i] = constant; break;
      case Op::add: slots[i] = a + b; break;
      case Op::subtract: slots[i] = a - b; break;
      case Op::multiply: slots[i] = a * b; break;
      case Op::divide: slots[i] = a / b; break;
      default: slots[i] = apply(op, a, b, slots[operands[2]]);
    }
  }
}

void Tape::evaluate(std::span<const double> inputs, std::span<double> outputs) const {
  thread_local std::vector<double> slots;
  trace(inputs, slots);
  for (std::size_t i = 0; i < output_slots_.size(); ++i) outputs[i] = slots[output_slots_[i]];
}

std::vector<double> Tape::operator()(std::span<const double> inputs) const {
  std::vector<double> outputs(output_slots_.size());
  evaluate(inputs, outputs);
  return outputs;
}

}  // namespace bifsweep
