#pragma once

#include "engine/continuation/collocation/forcing.hpp"
#include "engine/jit/kernel.hpp"
#include "engine/numerics/dense/linear_algebra.hpp"
#include "engine/symbolic/tape.hpp"

namespace bifsweep::continuation {

/// The coordinates in which a periodic orbit is written.
struct Chart {
  enum class Kind {
    plain,
    /// A population is followed by its logarithm, so that it keeps its digits in the deepest
    /// trough.
    logarithmic,
    zero  ///< It stays at 0, on an invariant plane.
  };

  std::vector<Kind> kinds;
  Vector winding;  ///< What one turn adds to each variable: for an angle, some whole turns.
  int turns = 1;   ///< Of the forcing.

  std::size_t dimension() const { return kinds.size(); }
  double value_of(std::size_t variable, double coordinate) const;
  Vector state_of(Vector coordinates) const;
  Vector coordinates_of(Vector state) const;
  bool operator==(const Chart&) const = default;
};

/// A flow's rates in any chart, with their derivatives, compiled. Safe in several threads.
class VectorField {
 public:
  /// A forced problem must have a `periodic_forcing`.
  explicit VectorField(const Problem& problem);

  std::size_t dimension() const { return dimension_; }
  const std::optional<Forcing>& forcing() const { return forcing_; }
  /// The period of the forcing, then its derivative by each varied parameter.
  Vector forcing_period(const Vector& parameters) const { return period_(parameters); }

  /// Evaluates the field at the points of one interval together.
  class Sampler {
   public:
    Sampler(const VectorField& field, const Chart& chart, const Vector& parameters);

    /// `phase` is the time in periods of the forcing.
    void put(std::size_t point, const double* coordinates, double phase);
    void evaluate() { field_.kernel_.evaluate(workspace_); }

    double rate(std::size_t point, std::size_t i) { return workspace_.output(i)[point]; }
    /// By a coordinate, or after those by a varied parameter at a fixed phase.
    double slope(std::size_t point, std::size_t i, std::size_t by) {
      return workspace_.output(field_.dimension_ + i * field_.slope_count_ + by)[point];
    }

   private:
    const VectorField& field_;
    Workspace workspace_;
  };

 private:
  std::size_t dimension_;
  std::size_t slope_count_;
  std::optional<Forcing> forcing_;
  Tape period_;
  Kernel kernel_;
};

}  // namespace bifsweep::continuation
