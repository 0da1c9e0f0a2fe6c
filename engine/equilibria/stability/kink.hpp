#pragma once

#include <functional>

#include "engine/equilibria/stability/stability.hpp"

namespace bifsweep {

/// Whether `abs`, `min`, `max` or a step function acts on the state anywhere in the equations.
bool has_kinks(const System& system);

/// A fixed point at which smooth pieces of the equations meet.
struct Kink {
  std::size_t dimension = 0;
  double step = 0;  ///< 0 for a flow.
  /// The linearization, at the point, of the piece that lies in a direction; nothing if the
  /// equations have no value there. The direction is a state's, then may be the unknowns'.
  std::function<std::optional<Linearization>(std::span<const double>)> piece_towards;
  std::function<Spectrum(const Linearization&)> spectrum_of;
};

/// The spectrum of one of the pieces, with the stability that all of them give together. `centre`
/// is the piece in force at the point. The result is empty if the others do not differ from it.
std::optional<Spectrum> spectrum_at(const Kink& kink, const Linearization& centre);

}  // namespace bifsweep
