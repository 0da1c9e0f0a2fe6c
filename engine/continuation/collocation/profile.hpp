#pragma once

#include "engine/box.hpp"
#include "engine/continuation/collocation/rule.hpp"
#include "engine/continuation/collocation/vector_field.hpp"
#include "engine/continuation/tracing/curve.hpp"

namespace bifsweep::continuation {

/// The numbers that one interval takes up: the coordinates at its start and at each of its Gauss
/// points, then the logarithm of its duration.
constexpr std::size_t interval_size(std::size_t dimension) { return (degree + 1) * dimension + 1; }

/// The sum of one coordinate's values on an interval, with weights.
double combination(const Weights& weights, const double* interval, std::size_t dimension,
                   std::size_t i);

/// A view of a periodic orbit as a piecewise polynomial. Its point is interval after interval, then
/// the free parameters. The point and the chart must outlive it.
class Profile {
 public:
  Profile(const Vector& point, const Chart& chart);

  const Chart& chart() const { return chart_; }
  std::size_t dimension() const { return chart_.dimension(); }
  std::size_t intervals() const { return durations_.size(); }
  const double* interval(std::size_t j) const { return &point_[j * interval_size(dimension())]; }
  double duration(std::size_t j) const { return durations_[j]; }
  /// When each interval begins, and when the last one ends.
  const Vector& times() const { return times_; }
  double period() const { return times_.back(); }
  /// The time at a share `s` of an interval, in periods of the forcing.
  double phase(std::size_t j, double s) const {
    return (times_[j] + s * durations_[j]) / period() * chart_.turns;
  }
  Vector free_parameters() const;

  Vector at(std::size_t j, double s) const;
  /// At any time from 0 on.
  Vector at_time(double time) const;
  /// The rate of a coordinate at the start of an interval.
  double slope(std::size_t j, std::size_t i) const;

  /// The least and the greatest of each coordinate, among the values that the point holds.
  Box sampled_ranges() const;
  struct Peak {
    std::size_t interval;
    double share;
    double value;
  };
  /// Where `sign` times a coordinate is greatest.
  Peak peak(std::size_t i, double sign) const;
  /// The mean over time of a function of one coordinate.
  template <class Function>
  double mean(std::size_t i, Function function) const {
    const Weights& weights = gauss_weights();
    double sum = 0;
    for (std::size_t j = 0; j < intervals(); ++j) {
      for (std::size_t k = 1; k <= degree; ++k) {
        sum += durations_[j] * weights[k] * function(interval(j)[k * dimension() + i]);
      }
    }
    return sum / period();
  }

  /// The orbit on a mesh with other `times`, which may go round more than once. `tangent`, unless
  /// it is empty, is carried over too: exactly if the new mesh has all the old one's points.
  Node resampled(const Vector& times, const Vector& tangent) const;

 private:
  struct Place {
    std::size_t interval;
    double share;
    double turns;
  };
  Place place_of(double time) const;

  const Vector& point_;
  const Chart& chart_;
  Vector durations_;
  Vector times_;
};

/// The point of an orbit that is given as a function of the time, on a mesh.
Vector point_on_mesh(const Vector& times, const std::function<Vector(double)>& orbit,
                     const Vector& free_parameters);

}  // namespace bifsweep::continuation
