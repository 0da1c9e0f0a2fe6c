#pragma once

#include <cstdint>

namespace bifsweep {

/// A length of an orbit, in steps or in the model's time.
struct Duration {
  enum class Unit {
    steps,
    time,         ///< A map takes the least number of steps that covers it.
    covered_time  ///< So does a flow, which then stays beside the schemes.
  };

  Duration(std::int64_t steps = 0) : amount(static_cast<double>(steps)) {}  // Implicit.
  Duration(double length, Unit of) : amount(length), unit(of) {}

  /// For a system whose step takes this time.
  double in_steps(double step, bool is_continuous) const;

  double amount;
  Unit unit = Unit::steps;
};

}  // namespace bifsweep
