#pragma once

#include <span>
#include <string_view>

#include "engine/box.hpp"

namespace bifsweep {

struct Attractor {
  enum class Kind {
    fixed_point,
    cycle,
    invariant_curve,  ///< Or torus.
    chaotic,
    neutral  ///< A point, cycle or curve that neither attracts nor repels to first order.
  };

  Kind kind = Kind::fixed_point;
  int period = 0;             ///< 0 where there is none, or it is longer than was sought.
  std::vector<double> state;  ///< A point on it.
  Box box;
  std::vector<double> outline;  ///< [point][variable]: some of its points, if it has no period.
};

std::string_view kind_name(Attractor::Kind kind);

/// The least box around `points`, which is [point][variable].
Box box_around(std::span<const double> points, std::size_t dimension);

/// The widths of a box, but none far below the largest.
std::vector<double> units_of(const Box& box);

/// Whether two points agree within `tolerance` of their size, or near 0 of `unit`.
bool is_same_point(std::span<const double> a, std::span<const double> b, double tolerance,
                   double unit);

/// Whether attractors of two schemes, or at two values of the parameters, count as one: a point or
/// cycle within `tolerance`, any other set within a twentieth of its size.
bool is_same_attractor(const Attractor& a, const Attractor& b, double tolerance, double unit);

}  // namespace bifsweep
