// An orbit's extent over a stretch of time is the box of the values that its variables take then.
// The long-term behaviour of an ODE and of a scheme is told from a sequence of such boxes.

#pragma once

#include <span>

#include "engine/box.hpp"

namespace bifsweep {

Box box_at(std::span<const double> point);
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

/// Whether the last of a sequence of ever longer stretches show an orbit that has come to rest.
/// Neither a slow drift nor a rare species on its way back from near extinction passes for that.
bool is_at_rest(std::span<const Box> extents, std::span<const double> scale);

}  // namespace bifsweep
