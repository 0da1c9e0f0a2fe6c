#pragma once

#include <optional>

#include "engine/continuation/tracing/problem.hpp"

namespace bifsweep::continuation {

/// How the equations repeat in time.
struct Forcing {
  Expr period;  ///< In the parameters.
  /// Where they jump or have a corner, as shares of the period, in order.
  std::vector<double> switches;
  /// Whether those places depend on a varied parameter. None are listed then.
  bool has_moving_switches = false;
};

/// Nothing unless the equations repeat, with a period that is a small multiple of that of one of
/// their sines, cosines or remainders, throughout the varied ranges.
std::optional<Forcing> periodic_forcing(const Problem& problem);

}  // namespace bifsweep::continuation
