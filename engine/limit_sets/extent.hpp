// An orbit's extent over a stretch of time is the box of the values that its variables take then.
// The long-term behaviour of an ODE and of a scheme is told from a sequence of such boxes.

#pragma once

#include <cstdint>
#include <span>

#include "engine/box.hpp"

namespace bifsweep {

Box box_at(std::span<const double> point);
/// The least box around `points`, which is [point][variable].
Box box_around(std::span<const double> points, std::size_t dimension);
bool holds(const Box& box, std::span<const double> point);
/// The least box around all of `boxes`, of which there must be one at least.
Box hull(std::span<const Box> boxes);
std::vector<double> centre_of(const Box& box);

double magnitude(Range range);
/// Each variable's magnitude, or 1 where that is 0.
std::vector<double> sizes_of(const Box& box);

/// How far the box reaches from `point`, with each variable in units of its `scale`.
double reach_from(const Box& box, std::span<const double> point, std::span<const double> scale);
/// The largest width, likewise.
double diameter(const Box& box, std::span<const double> scale);

/// The largest shift of an edge from `reference` to `box`, as a share of the reference's width. A
/// variable that hardly moves is judged by the motion of the others, or by `least_diameter`.
double edge_shift(const Box& box, const Box& reference, std::span<const double> scale,
                  double least_diameter = 0);

/// Whether some variable's magnitude, however small, has grown by more than `factor`.
bool has_grown(const Box& before, const Box& after, double factor);

/// The largest difference between two states, each variable in its own scale.
double scaled_distance(std::span<const double> a, std::span<const double> b,
                       std::span<const double> scales);

/// A number in [0, 1) that looks random. Any regular sequence is in step with some rotation.
double scattered_share(std::uint64_t index);

/// The extents of an orbit over ever longer stretches, and what they show.
struct OrbitHistory {
  std::vector<Box> extents;
  std::vector<double> ends;  ///< The time or step at which each stretch ended.

  void add(Box extent, double end);
  std::size_t size() const { return extents.size(); }
  double end() const { return ends.empty() ? 0 : ends.back(); }
  /// Of the stretch `age` before the last, or of `count` that end with it.
  const Box& ago(std::size_t age) const { return extents[size() - 1 - age]; }
  Box over(std::size_t count, std::size_t age = 0) const {
    return hull(std::span(extents).last(count + age).first(count));
  }

  /// Neither a slow drift nor a rare species on its way back from near extinction passes for rest.
  bool is_at_rest(std::span<const double> scale) const;
  /// Whether the last `count` stretches have the edges of those before them, within a `shift`, and
  /// no variable has grown by more than a `factor`.
  bool is_steady(std::size_t count, std::span<const double> scale, double shift, double factor,
                 double least_diameter = 0) const;
};

}  // namespace bifsweep
