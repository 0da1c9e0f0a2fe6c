#pragma once

#include "engine/box.hpp"
#include "engine/symbolic/system.hpp"

namespace bifsweep {

/// A system's fixed points as equations to be solved in a box.
///
/// Where equation i holds all over the plane x_i = 0, as it does for a population, a root either
/// lies on that plane or solves the equation with the factor x_i taken out. Each choice of planes
/// is a face, with a smaller and milder problem of its own.
struct RootProblem {
  RootProblem(const System& system, Box search_box, const std::vector<bool>& is_guessed = {});

  State variables;
  State parameters;
  Box box;
  /// Where a root may lie at all: the box, but for guessed ranges and whole turns of an angle.
  Box limits;
  /// For each variable, whether its range is guessed and the roots beyond it can all be listed.
  std::vector<bool> has_few_far_roots;
  /// For an angle, the turn in which its roots are listed; else an empty range.
  Box turns;
  State residual;
  /// The variables whose planes are of that kind and meet the box.
  std::vector<std::size_t> planes;
  /// The residual with those variables' factors taken out, wherever they can be seen.
  State reduced;
  /// The variables under a logarithm or a power that need not be whole.
  std::vector<std::size_t> rough;
  /// Whether `reduced` is linear in the variables, so that a face has at most one isolated root.
  bool has_linear_faces = false;
  /// How deeply divisions are nested, as they are in the stages of a Runge-Kutta map.
  std::size_t pole_depth = 0;

  std::size_t dimension() const { return variables.size(); }
  bool has_plane(std::size_t variable) const;
  /// Whether a point lies on a face that has just one free variable, of several.
  bool is_on_axis(std::span<const double> point) const;
  bool is_angle(std::size_t variable) const {
    return !turns.empty() && turns[variable].width() > 0;
  }
  /// Makes a variable an angle, whose box is this one turn.
  void take_as_angle(std::size_t variable, Range turn);
  /// Whether nested poles may wall roots in. Only in one variable can they be located.
  bool has_walls() const { return pole_depth > 1 && dimension() > 1; }
  /// Whether a point, or one coordinate of it, is in the box or only just outside.
  bool contains(std::span<const double> point) const;
  bool contains(std::span<const double> point, std::size_t variable) const;
  /// Brings the angles into their turns.
  void wrap(std::span<double> point) const;
};

/// A run may end this share of a coordinate beyond the edge that its root lies on.
inline constexpr double edge_slack = 1e-3;

/// The size of a variable for which nothing else gives one, as at 0.
double unit_size(Range range);

}  // namespace bifsweep
