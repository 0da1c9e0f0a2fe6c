#pragma once

#include "engine/continuation/collocation/profile.hpp"

namespace bifsweep::continuation {

/// The collocation equations of one interval at a time: at each collocation point the polynomial's
/// slope is the field's. Changes of the coordinates are measured in `scale`. One thread uses it.
class IntervalSolver {
 public:
  IntervalSolver(const VectorField& field, const Chart& chart, const Vector& parameters,
                 Vector scale);

  const Vector& scale() const { return scale_; }
  void set_scale(Vector scale) { scale_ = std::move(scale); }
  /// What the last call saw at each collocation point, from 0.
  VectorField::Sampler& field() { return sampler_; }

  /// Evaluates the field at the collocation points of `interval`, which lasts for these `phases`.
  void sample(const Rule& rule, const double* interval, Range phases);
  /// The field's Jacobian at one of them.
  Matrix jacobian(std::size_t point);

  /// Solves the linearised equations of the sampled interval. Then `response` is how the values at
  /// the collocation points follow each coordinate at the start, the logarithm of the duration and
  /// each of the `varied` parameters. Its last column is Newton's change with all those held.
  void linearise(const Rule& rule, const double* interval, double duration,
                 std::span<const std::size_t> varied = {});
  double response(std::size_t row, std::size_t column) const {
    return system_(row, system_.rows + column);
  }
  /// The same for coordinate `i` at the end.
  double end_response(const Rule& rule, std::size_t i, std::size_t column) const;

  /// The interval that begins at `start`, by Newton's method: a step of Gauss's implicit method.
  /// It may go back in time.
  std::optional<Vector> step(const Vector& start, double duration, Range phases);
  Vector end_of(const Vector& interval) const;

 private:
  VectorField::Sampler sampler_;
  const Chart& chart_;
  Vector scale_;
  Matrix system_;
};

}  // namespace bifsweep::continuation
