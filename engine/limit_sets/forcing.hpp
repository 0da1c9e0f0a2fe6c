#pragma once

#include "engine/limit_sets/limit_set.hpp"
#include "engine/stepping/orbit/orbit.hpp"

// What a model that uses the time can hide from a search among a few hundred samples.

namespace bifsweep {

/// An orbit repeats itself between pulses of its forcing, too. This follows each orbit whose period
/// was only seen to the end of the request's steps, or for 100,000 of them, and makes its end
/// unsettled unless it goes on repeating. `orbits` are those that gave the sets.
void withdraw_passing_periods(const OrbitSolver& solver, const Trajectories& orbits,
                              std::span<const double> units, const CycleRequest& request,
                              std::vector<LimitSet>& sets);

/// Whether the equations are the same `period` later, as tried at some hundreds of times, in states
/// near `state`.
bool is_period_of_forcing(const System& system, std::span<const double> parameters,
                          std::span<const double> state, double period);

}  // namespace bifsweep
