#pragma once

#include "engine/box.hpp"
#include "engine/symbolic/tape.hpp"

namespace bifsweep {

Range overlap(Range a, Range b);

/// The ranges of expressions. Unlike intervals they are not rounded outward, since a sign often
/// hangs on an exact end, as in 1 - exp(-x) or 1 + tanh(x).
class RangeTape {
 public:
  explicit RangeTape(const State& outputs);

  /// The symbols under the outputs, which have the first slots.
  const State& symbols() const { return symbols_; }
  std::size_t slot_of_output(std::size_t output) const { return tape_.output_slots()[output]; }

  /// Lets every slot take any value, and the time any from 0 on.
  void reset(std::vector<Range>& slots) const;
  /// Narrows each slot to what its operands allow.
  void narrow(std::vector<Range>& slots) const;

 private:
  State symbols_;
  Tape tape_;
  std::vector<Range> widest_;
};

}  // namespace bifsweep
