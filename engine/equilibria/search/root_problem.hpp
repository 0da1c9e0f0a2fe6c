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
  RootProblem(const System& system, Box search_box);

  State variables;
  State parameters;
  Box box;
  State residual;
  /// The variables whose planes are of that kind and meet the box.
  std::vector<std::size_t> planes;
  /// The residual with those variables' factors taken out, wherever they can be seen.
  State reduced;
  /// The variables under a logarithm or a power that need not be whole.
  std::vector<std::size_t> rough;
  /// Whether `reduced` is linear in the variables, so that a face has at most one isolated root.
  bool has_linear_faces = false;

  std::size_t dimension() const { return variables.size(); }
  bool has_plane(std::size_t variable) const;
};

/// The size of a variable for which nothing else gives one, as at 0.
double unit_size(Range range);

}  // namespace bifsweep
