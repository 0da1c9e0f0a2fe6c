#pragma once

#include <optional>

#include "engine/continuation/diagram.hpp"

namespace bifsweep::continuation {

enum class Verdict { keeps, moves, loses, invents };

/// What a scheme does to one of the ODE's bifurcation points, or one that it adds.
struct Match {
  Verdict verdict = Verdict::keeps;
  std::optional<std::size_t> of_ode;  ///< Places in the two diagrams' `points`.
  std::optional<std::size_t> of_scheme;
};

/// The ODE's points in their order, then those that the scheme invents. A Neimark-Sacker point
/// answers to a Hopf point. With one parameter, a point has moved if it runs into the ODE's when
/// it is followed to dt = 0; with two, if it is the nearest of its type.
std::vector<Match> compare(const Diagram& of_ode, const Problem& scheme, const Diagram& of_scheme);

}  // namespace bifsweep::continuation
