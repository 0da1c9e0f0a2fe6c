#pragma once

#include "engine/limit_sets/basins/dynamics.hpp"
#include "sweeps/analyses/analysis.hpp"

namespace bifsweep {

/// The job's `--record`; for `steps`, a strobe at every step.
Event event_of(const Job& job, const Scheme& scheme);

/// For the job's samples, from the end of the transient on.
EventRequest event_request(const Job& job, const Scheme& scheme);

/// For the search for a cycle, from the end of the transient on.
EndRequest end_request(const Job& job);

/// What a scheme's attractors are those of.
Dynamics dynamics_of(const Job& job, const Scheme& scheme, Isa isa);

/// Under all the schemes together, in the unit of `Analysis::steps_per_cell`.
double cost_of_a_step(const Job& job);

/// Adds what an analysis saw of the orbits to `status` and `went_negative`.
class FateWriter {
 public:
  FateWriter(TileWork& tile, std::size_t scheme);

  void add(std::size_t cell, const OrbitFate& fate) const;
  bool is_bounded(std::size_t cell) const;

 private:
  std::span<std::int8_t> status_;
  std::span<std::int8_t> went_negative_;
};

}  // namespace bifsweep
