// What a Linearizer works out before it meets a point: its steps, and their places in its tables.

#include <algorithm>
#include <atomic>
#include <bit>
#include <iterator>

#include "engine/numerics/linearizer.hpp"
#include "engine/numerics/rounded.hpp"
#include "engine/symbolic/primitives.hpp"
#include "engine/symbolic/tape.hpp"
#include "engine/symbolic/traversal.hpp"

namespace bifsweep {
namespace {

State without_fma(const State& functions) {
  return rewrite(functions, [](const Expr& node, State args) {
    return node.op() == Op::fma ? args[0] * args[1] + args[2] : rebuilt(node, std::move(args));
  });
}

/// For each slot, the last instruction that reads it; for an output, one past them all.
std::vector<std::size_t> last_uses(const Tape& tape) {
  std::vector<std::size_t> last(tape.instructions().size());
  for (std::size_t slot = 0; slot < last.size(); ++slot) {
    const Tape::Instruction& instruction = tape.instructions()[slot];
    for (int k = 0; k < arity(instruction.op); ++k) last[instruction.operands[k]] = slot;
  }
  for (const std::uint32_t slot : tape.output_slots()) last[slot] = last.size();
  return last;
}

/// For each output, those of the first `count` inputs that it depends on, in order.
std::vector<std::vector<std::uint32_t>> inputs_used(const Tape& tape, std::size_t count) {
  constexpr std::size_t bits = 64;
  std::vector<std::vector<std::uint32_t>> used(tape.output_slots().size());
  std::vector<std::uint64_t> masks(tape.instructions().size());
  for (std::size_t first = 0; first < count; first += bits) {
    for (std::size_t slot = 0; slot < masks.size(); ++slot) {
      const auto& [op, operands, constant] = tape.instructions()[slot];
      masks[slot] = slot < count && slot - first < bits ? std::uint64_t{1} << (slot - first) : 0;
      for (int k = 0; k < arity(op); ++k) masks[slot] |= masks[operands[k]];
    }
    for (std::size_t i = 0; i < used.size(); ++i) {
      for (std::uint64_t mask = masks[tape.output_slots()[i]]; mask != 0; mask &= mask - 1) {
        used[i].push_back(first + std::countr_zero(mask));
      }
    }
  }
  return used;
}

}  // namespace

Linearizer::Linearizer(const State& functions, const State& variables, const State& parameters)
    : dimension_(variables.size()) {
  static std::atomic<std::uint64_t> count = 0;
  identity_ = ++count;
  const Tape tape(joined(variables, parameters), without_fma(functions));
  outputs_ = tape.output_slots();
  colour_variables(tape);
  // A row is used again once its value is dead, which keeps a large model's table in the cache.
  std::vector<std::size_t> last_use = last_uses(tape);
  std::vector<std::uint32_t> spare_rows;
  for (const auto& [op, operands, constant] : tape.instructions()) {
    const auto slot = static_cast<std::uint32_t>(row_of_.size());
    Step step{op, slot, operands, 0, {}, constant};
    for (int k = 0; k < arity(op); ++k) step.operand_rows[k] = row_of_[operands[k]];
    const bool moves = slot < dimension_ || step.operand_rows != std::array<std::uint32_t, 3>{};
    if (moves) {
      if (spare_rows.empty()) spare_rows.push_back(row_count_++);
      step.row = spare_rows.back();
      spare_rows.pop_back();
    }
    for (int k = 0; k < arity(op); ++k) {
      if (last_use[operands[k]] != slot || step.operand_rows[k] <= dimension_) continue;
      spare_rows.push_back(step.operand_rows[k]);
      last_use[operands[k]] = 0;  // The same operand may come twice.
    }
    // The wrap of `mod` is that of an angle, which is no jump.
    step.can_tie = moves && has_pieces(op) &&
                   !(op == Op::less && tape.instructions()[operands[0]].op == Op::fmod);
    step.is_cap = is_exponent_cap(op, tape.instructions()[operands[1]].constant);
    if (op == Op::select && moves && step.operand_rows[0] == 0) conditions_.push_back(operands[0]);
    row_of_.push_back(step.row);
    if (op != Op::symbol) (moves ? moving_ : fixed_).push_back(step);
  }
  std::ranges::sort(conditions_);
  conditions_.erase(std::unique(conditions_.begin(), conditions_.end()), conditions_.end());
}

/// Greedily, so that no function has two variables of one colour (Curtis, Powell and Reid, 1974).
void Linearizer::colour_variables(const Tape& tape) {
  variables_of_ = inputs_used(tape, dimension_);
  std::vector<std::vector<bool>> is_taken;  // By colour, then function.
  std::vector<std::vector<std::size_t>> users(dimension_);
  for (std::size_t i = 0; i < variables_of_.size(); ++i) {
    for (const std::uint32_t j : variables_of_[i]) users[j].push_back(i);
  }
  for (const std::vector<std::size_t>& functions : users) {
    auto colour = std::ranges::find_if(is_taken, [&](const std::vector<bool>& taken) {
      return std::ranges::none_of(functions, [&](std::size_t i) { return taken[i]; });
    });
    if (colour == is_taken.end()) colour = is_taken.emplace(colour, variables_of_.size());
    for (const std::size_t i : functions) (*colour)[i] = true;
    colour_of_.push_back(colour - is_taken.begin());
  }
  width_ = is_taken.size();
}

/// The moving steps without the branches that the parameters rule out, whose ties are no kinks.
std::vector<Linearizer::Step> Linearizer::live_steps(const Rounded* numbers) const {
  std::vector<char> is_live(row_of_.size());
  for (const std::uint32_t slot : outputs_) is_live[slot] = 1;
  for (auto step = moving_.rbegin(); step != moving_.rend(); ++step) {
    if (is_live[step->slot] == 0) continue;
    if (step->op == Op::select && step->operand_rows[0] == 0) {
      is_live[step->operands[numbers[step->operands[0]].value != 0 ? 1 : 2]] = 1;
      continue;
    }
    for (int k = 0; k < arity(step->op); ++k) is_live[step->operands[k]] = 1;
  }
  std::vector<Step> live;
  std::ranges::copy_if(moving_, std::back_inserter(live),
                       [&](const Step& step) { return is_live[step.slot] != 0; });
  return live;
}

}  // namespace bifsweep
