#pragma once

#include "engine/stepping/stepper.hpp"

namespace bifsweep {

/// Counts each variable's maxima and minima over a stretch of one orbit, and ends the stretch early
/// when the nodes or turns that are left run out.
struct TurnCounter : Observer {
  double goal = 0;
  double noise = 0;  ///< A move below this share of the value has no direction.
  double nodes_left = 0;
  double turns_left = 0;
  std::vector<double> directions;
  std::vector<double> turns;

  void plan(std::size_t, Leg& leg) override { leg.goal = goal; }
  std::optional<std::size_t> see(std::size_t, const Arc& arc, const Leg&) override;
};

}  // namespace bifsweep
