#pragma once

#include "engine/continuation/collocation/interval_solver.hpp"
#include "engine/continuation/fixed_points/cycle_equations.hpp"

namespace bifsweep::continuation {

/// The equations of a periodic orbit by orthogonal collocation; `Profile` lays out the point.
///
/// The duration of every interval is an unknown, and each mesh point has a phase condition of its
/// own: it moves as little as it can along the orbit. So the mesh travels with the orbit's fronts,
/// and a step along a branch may shift them by many times their width, which on a fixed mesh it may
/// not. A forced orbit keeps the forcing's time instead, and its mesh is fixed.
class Collocation {
 public:
  /// The field outlives it. Of `setting`, the family is that of the equilibria.
  Collocation(const VectorField& field, Setting setting, Chart chart)
      : field_(&field), setting_(std::move(setting)), chart_(std::move(chart)) {}

  const VectorField& field() const { return *field_; }
  const Setting& setting() const { return setting_; }
  const Chart& chart() const { return chart_; }
  bool is_forced() const { return field_->forcing().has_value(); }

  Profile profile(const Vector& point) const { return {point, chart_}; }
  Vector all_parameters(const Profile& orbit) const;
  /// The unit of each coordinate: its amplitude, unless that is small.
  Vector scale(const Profile& orbit) const;
  /// The amplitude below which a coordinate with this range is small.
  double least_scale(std::size_t i, const Range& range) const;
  /// Lengths in these units are root mean squares over the mesh.
  Vector unit_at(const Vector& point) const;
  IntervalSolver solver(const Profile& orbit) const;

  /// All in units.
  struct Linear {
    Vector change;  ///< Newton's, at right angles to each of the normals.
    /// For each normal, the direction of the solutions that has the product 1 with it, and 0 with
    /// the others.
    std::vector<Vector> directions;
  };
  /// There is a normal for each free parameter. They are in units too.
  Linear linearise(const Vector& point, const Vector& unit,
                   const std::vector<Vector>& normals) const;

  /// At a branch point, the direction at right angles to the tangent in which the equations do not
  /// change. It may leave an invariant plane.
  Vector null_direction(const Node& node) const;

 private:
  const VectorField* field_;
  Setting setting_;
  Chart chart_;
};

}  // namespace bifsweep::continuation
