#pragma once

#include "engine/symbolic/system.hpp"

namespace bifsweep {

// A period of 0 stands for a variable that is no angle, and empty `periods` for none at all, as in
// `System::periods`.

/// The value in [0, period). One within rounding of a whole turn becomes 0.
double wrapped(double value, double period);
void wrap(std::span<double> state, std::span<const double> periods);

/// a - b the short way round, in [-period/2, period/2].
double difference_on_circle(double a, double b, double period);

/// Moves `state` by whole turns to where it is nearest to `reference`, so that the two can be
/// compared as any points are.
void bring_near(std::span<double> state, std::span<const double> reference,
                std::span<const double> periods);

inline double period_of(std::span<const double> periods, std::size_t variable) {
  return periods.empty() ? 0 : periods[variable];
}

/// `to - from`, with the whole turns that a `mod` takes from `to`.
State lifted_change(const State& to, const State& from, std::span<const double> periods);

/// `to - from` the short way round, which is smooth where `to` is reduced by a `mod`.
State change_on_circle(const State& to, const State& from, std::span<const double> periods);

/// Whether the equations repeat when this angle grows by its period.
bool is_periodic(const System& system, std::size_t variable, std::span<const double> parameters);

/// For each variable of a map, P if its next value is `mod(..., P)` and the map repeats with that
/// period whatever the parameters; else 0.
State periods_from_mod(const System& map);

}  // namespace bifsweep
