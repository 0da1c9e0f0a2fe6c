#pragma once

#include <cmath>

#include "engine/box.hpp"
#include "engine/numerics/linearizer.hpp"
#include "engine/numerics/pivoted_lu.hpp"

namespace bifsweep {

using Point = std::vector<double>;

/// One cell's equations near a point. Everything is measured against the rounding errors of
/// evaluating them, so no tolerance depends on the model's units.
class LocalModel {
 public:
  /// A point is a root if its misfit is no larger.
  static constexpr double root_misfit = 4;
  /// A pivot below this, relative to the terms of its row, is nearly 0.
  static constexpr double weak_pivot = 1e-6;
  static constexpr std::size_t no_variable = -1;

  LocalModel(const Linearizer& residual, const Box& box) : residual_(residual), box_(box) {}

  void set_parameters(std::span<const double> parameters) { parameters_ = parameters; }
  const Box& box() const { return box_; }

  /// Moves to `point` and returns its misfit: the largest residual, in rounding errors. That is
  /// infinite outside the equations' domain, at a pole, and where a residual has underflowed.
  double move_to(const Point& point);
  double residual(std::size_t equation) const { return local_.value[equation]; }
  /// Whether rounding leaves no doubt of its sign.
  bool has_sign(std::size_t equation) const {
    return std::abs(local_.value[equation]) > local_.value_error[equation];
  }
  /// Newton's step from there, which leaves alone the variable `fixed`.
  const Point& step(std::size_t fixed = no_variable);

  struct Conditioning {
    Point radius;  ///< How far from the point the root may be.
    /// Bounds on the relative change of the Jacobian: by rounding alone, and across `radius`.
    double rounding = 0;
    double variation = 0;
    std::vector<std::size_t> weak;  ///< The variables that the equations fix least, if any.
    Point soft_direction;           ///< Where the equations change least.
  };
  Conditioning conditioning();

  bool is_singular(std::span<const double> point, std::span<const double> radius);
  /// Whether some equation's slopes have all underflowed, as on the far flank of a sigmoid.
  bool is_saturated() const;
  bool has_swamped_term(std::span<const double> point) const {
    return residual_.has_swamped_term(point, parameters_);
  }
  /// The size against which a variable's changes are measured.
  double size(std::size_t variable) const;

 private:
  void find_free_variables();
  void factor(std::size_t fixed);
  double amplified(const std::vector<double>& inverse, const std::vector<double>& error) const;

  const Linearizer& residual_;
  const Box& box_;
  std::span<const double> parameters_;
  Point point_;
  Linearization local_{.keeps_zeros = true};
  Linearization widened_{.keeps_zeros = true};
  /// All variables but those that are exactly 0 and that their equations keep so.
  std::vector<std::size_t> free_;
  std::vector<std::size_t> columns_;
  std::vector<char> is_free_;
  Point sizes_, row_scale_, right_, right_error_, solution_, step_;
  std::vector<std::size_t> column_of_;  ///< For each variable; `no_variable` if it has none.
  std::vector<MatrixEntry> entries_;
  PivotedLu lu_;
};

}  // namespace bifsweep
