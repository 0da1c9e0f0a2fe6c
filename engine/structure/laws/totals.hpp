#pragma once

// How analyses work within the totals of a start, in the model's own variables.

#include "engine/cells.hpp"
#include "engine/numerics/dense/eigenvalues.hpp"
#include "engine/structure/laws/conservation_law.hpp"
#include "engine/symbolic/tape.hpp"

namespace bifsweep {

/// For `System::totals`, from the laws that the system keeps. Each gets for its dependent variable
/// the one that holds most of it at `typical_state`, since that one loses fewest digits.
Totals totals_of(const std::vector<ConservationLaw>& kept, std::span<const double> typical_state);

/// `system` with the start after its other parameters, and each dependent variable's equation
/// replaced by its law. Its fixed points are those with the start's totals.
System pinned_to_start(const System& system);

/// Likewise, but also with the same dynamics and eigenvalues at those totals. Each law adds one
/// mode, along which a total returns at this `rate`.
System drawn_to_start(const System& system, double rate);

/// The parameters and the cells of those two systems.
std::vector<double> with_start(std::span<const double> parameters, std::span<const double> start);
Cells with_start_as_parameters(const Cells& cells);

/// Takes from a system's linearization the modes that would change its totals.
class WithinTotals {
 public:
  explicit WithinTotals(const System& system);

  bool is_idle() const { return dependents_.empty() && lost_ == 0; }

  /// The variable that each law decides, and the laws' weights, row after row.
  const std::vector<std::size_t>& dependents() const { return dependents_; }
  std::vector<double> weights(std::span<const double> parameters) const {
    return weights_(parameters);
  }

  /// Turns a Jacobian and its errors, row after row, into those of the free variables alone.
  void restrict(std::span<const double> parameters, std::vector<double>& jacobian,
                std::vector<double>& errors) const;
  /// Drops the eigenvalue 0 that a lost total leaves at each equilibrium.
  void drop_lost(std::vector<Eigenvalue>& rates) const;
  /// Replaces the dependent variables' rows, so that a Newton step changes no total.
  void constrain(std::span<const double> parameters, std::span<double> jacobian,
                 std::span<double> residual) const;
  /// Moves the dependent variables of `state`, so that it has the totals of `original`.
  void restore(std::span<const double> parameters, std::span<const double> original,
               std::span<double> state) const;

 private:
  std::vector<std::size_t> dependents_;
  std::vector<std::size_t> free_;
  std::size_t lost_;
  Tape weights_;
};

}  // namespace bifsweep
