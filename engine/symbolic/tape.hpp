#pragma once

#include "engine/symbolic/expr.hpp"

namespace bifsweep {

/// The plain evaluator: a graph laid out as a list of instructions. It needs no compiling, so it
/// serves one-off values, other number types such as intervals, and as the kernels' test oracle.
class Tape {
 public:
  /// Instruction i computes slot i. The first slots are the inputs, with `Op::symbol`.
  struct Instruction {
    Op op;
    std::array<std::uint32_t, 3> operands;
    double constant;
  };

  /// Every symbol under `outputs` must be among `inputs`.
  Tape(const State& inputs, const State& outputs);

  /// Safe to call from several threads at once.
  void evaluate(std::span<const double> inputs, std::span<double> outputs) const;
  std::vector<double> operator()(std::span<const double> inputs) const;

  /// Fills `slots` with the value of every instruction.
  void trace(std::span<const double> inputs, std::vector<double>& slots) const;

  const std::vector<Instruction>& instructions() const { return instructions_; }
  const std::vector<std::uint32_t>& output_slots() const { return output_slots_; }
  std::size_t input_count() const { return input_count_; }

 private:
  std::size_t input_count_;
  std::vector<Instruction> instructions_;
  std::vector<std::uint32_t> output_slots_;
};

}  // namespace bifsweep
