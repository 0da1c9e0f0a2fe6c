#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <memory>

#include "engine/jit/aligned_values.hpp"
#include "engine/jit/isa.hpp"
#include "engine/symbolic/expr.hpp"

namespace bifsweep {

/// An iteration inside each step, such as Newton's method for an implicit scheme. A lane stops
/// once its `finished` is not 0, so its result does not depend on how long other lanes go on.
struct InnerIteration {
  struct Rule {
    State next;     ///< From the inputs, the state and the symbols.
    Expr finished;  ///< Likewise: whether `next` is the last.
    int limit = 0;
  };

  State symbols;
  State initial;  ///< From the inputs and the state.
  /// Each starts anew for the lanes that those before it did not finish, and costs nothing where
  /// there are none. Where none finishes, the result is NaN.
  std::vector<Rule> rules;
};

/// What each step writes to a workspace's memory, where `Op::recall` finds it in later steps.
struct MemoryWrite {
  Expr row;      ///< A state symbol, whose value before the step is the first row to write.
  State values;  ///< State symbols, whose values after the step are written.
  bool is_in_step = true;  ///< Whether `row` is the same in all lanes of a vector, which is faster.
};

/// A computation to be carried out in many independent lanes at once.
struct KernelSpec {
  State inputs;   ///< Symbols whose values stay as the caller sets them.
  State state;    ///< Symbols that each step replaces.
  State next;     ///< Their values after a step, from the inputs, state and inner symbols.
  State outputs;  ///< What `evaluate` computes, from the inputs and the state.
  InnerIteration inner;
  MemoryWrite memory;
  /// `advance` tracks the extremes of this many leading state rows; see Workspace::extremes.
  std::size_t watched = 0;
  /// Inputs that have one value in all lanes. It saves registers and changes no result.
  State uniform;
  /// If not 0, a workspace has this many lanes, or as few more as its vectors allow.
  std::size_t lanes = 0;
  /// So many vectors at most alternate their instructions. Each adds to the time to compile.
  std::size_t most_interleaved = 4;
  /// Whether numbers below 2.2e-308 are worked with, which on many CPUs is slow.
  bool keeps_subnormals = false;
};

/// What the watched rows of one lane have done since `Workspace::forget_extremes`.
struct Extremes {
  bool negative;     ///< Some value was below 0. It means nothing after a NaN.
  double magnitude;  ///< At least the largest magnitude, and within 1e-6 of it; NaN if not finite.
};

/// The values of one block of lanes, a row per quantity. One thread uses it at a time.
class Workspace {
 public:
  std::size_t lanes() const { return lanes_; }
  std::span<double> input(std::size_t index) { return row(index); }
  std::span<double> state(std::size_t index) { return row(first_state_ + index); }
  std::span<double> last_state() { return row(first_output_ - 1); }
  std::span<double> output(std::size_t index) { return row(first_output_ + index); }
  /// Kernels do not check that the rows which they name exist.
  std::span<double> memory(std::size_t index) {
    return {memory_.data() + (memory_rows_ - 1 - index) * lanes_, lanes_};
  }

  /// Lets `advance` leave out the lanes from `count` on, which saves time.
  void use_lanes(std::size_t count) { groups_in_use_ = (count - 1) / group_lanes_ + 1; }

  /// Sets every input, or the leading state rows, of one lane.
  void set_inputs(std::size_t lane, std::span<const double> values);
  void set_state(std::size_t lane, std::span<const double> values);
  /// Copies the leading state rows of one lane.
  void get_state(std::size_t lane, std::span<double> values);
  /// Gives a lane the inputs and state of another, as prepared as they are.
  void copy_lane(std::size_t from, std::size_t to);

  /// The kernel keeps the signed and the unsigned maximum of each value's upper 32 bits: two
  /// integer instructions that, unlike a floating-point maximum, never lose a NaN. The first finds
  /// the largest positive value and the second the most negative one.
  Extremes extremes(std::size_t lane) {
    const std::uint64_t highest = upper_bits(first_extreme_, lane);
    const std::uint64_t lowest = upper_bits(first_extreme_ + 1, lane);
    const std::uint64_t largest = std::max(highest, lowest & ~sign_bit);
    return {lowest > sign_bit, std::bit_cast<double>(largest << 32 | 0xffffffff)};
  }
  /// Whether a watched value had its sign bit set, as -0 has too.
  bool saw_sign(std::size_t lane) { return upper_bits(first_extreme_ + 1, lane) >= sign_bit; }
  void forget_extremes();

 private:
  friend class Kernel;
  static constexpr std::uint64_t sign_bit = 0x80000000;

  std::span<double> row(std::size_t index) {
    return {memory_.data() + (memory_rows_ + index) * lanes_, lanes_};
  }
  std::uint64_t upper_bits(std::size_t index, std::size_t lane) {
    return std::bit_cast<std::uint64_t>(row(index)[lane]) >> 32;
  }

  std::size_t lanes_ = 0;
  std::size_t memory_rows_ = 0;  ///< They run backwards from the first input.
  std::size_t group_lanes_ = 1;
  std::size_t groups_in_use_ = 1;
  std::size_t first_state_ = 0;
  std::size_t first_output_ = 0;
  std::size_t first_extreme_ = 0;
  AlignedValues memory_;
};

/// Machine code for a KernelSpec, compiled at run time. A lane's bits depend on nothing but its
/// own inputs and state: not on its neighbours, the number of lanes or the instruction set.
/// Subnormal numbers count as 0, unless the spec keeps them. Any number of threads may share a
/// kernel, each with its workspace.
class Kernel {
 public:
  enum class Lanes { many, one };

  explicit Kernel(const KernelSpec& spec, Isa isa = best_isa(), Lanes lanes = Lanes::many);

  std::size_t lanes() const;
  Workspace workspace(std::size_t memory_rows = 0) const;

  /// Computes what depends on the inputs alone. Call it after any input has changed.
  void prepare(Workspace& workspace) const;
  /// Takes `steps` steps in every lane.
  void advance(Workspace& workspace, std::int64_t steps) const;
  /// The same, a little faster, but a lane's extreme magnitude holds only if its sign bit stayed
  /// clear.
  void advance_positive(Workspace& workspace, std::int64_t steps) const;
  /// Fills the output rows.
  void evaluate(Workspace& workspace) const;

 private:
  struct Compiled;
  std::shared_ptr<const Compiled> compiled_;
};

}  // namespace bifsweep
