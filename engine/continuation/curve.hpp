#pragma once

#include <optional>

#include "engine/continuation/cycle_equations.hpp"

namespace bifsweep::continuation {

/// A point of a curve, with the direction of travel.
struct Node {
  Vector point;
  Vector tangent;
  bool is_critical = false;  ///< Whether it is a bifurcation point.
};

/// A special point that was met on a curve. Those with an eigenvalue 0 on a branch are only told
/// apart as `fold` or `branch_point` so far.
struct Finding {
  Node node;
  Type type = Type::fold;
  Complex eigenvalue;    ///< The critical one.
  int multiplicity = 1;  ///< The number of its eigenvectors.
  /// Whether it is known to be degenerate whatever its coefficient, as where nothing crosses.
  bool is_degenerate = false;
  /// Of a branch point: whether just one other branch crosses there, at an angle.
  bool is_simple_crossing = false;
  double error = 3e-9;  ///< A generous bound on that of its position, in units.
  Vector doubt;         ///< A close estimate of it, for each coordinate.
  End end = End::none;  ///< Set if the curve stops here.
};

class Segment;

/// A set of solutions of N equations in N + 1 coordinates. Following a new kind of solution, such
/// as limit cycles, takes a new curve and nothing else.
class Curve {
 public:
  explicit Curve(CycleEquations equations)
      : equations_(std::move(equations)), bounds_(equations_.bounds()) {}
  Curve(const Curve&) = delete;
  Curve& operator=(const Curve&) = delete;
  virtual ~Curve() = default;

  /// These lay out the coordinates, and give their units.
  const CycleEquations& equations() const { return equations_; }
  const Box& bounds() const { return bounds_; }

  virtual Family::Linearisation linearise(const Vector& point) const = 0;
  /// Whether a solution of the equations is one of those that are meant.
  virtual bool admits(const Vector& point) const = 0;
  /// The special points of one step, in order; nothing if the step does not follow the curve.
  virtual std::optional<std::vector<Finding>> inspect(const Segment& step) const = 0;

 private:
  CycleEquations equations_;
  Box bounds_;
};

/// The cubic through two nodes with their tangents, for s from 0 to 1.
class Segment {
 public:
  Segment(const Curve& curve, Node from, Node to);

  const Node& from() const { return from_; }
  const Node& to() const { return to_; }
  const Vector& unit() const { return unit_; }
  double length() const { return length_; }
  Node at(double s) const;

 private:
  Node from_;
  Node to_;
  Vector unit_;
  double length_;
};

/// Keller's pseudo-arclength corrector: Newton's method from `guess.point`, within the plane at
/// right angles to `guess.tangent`.
std::optional<Node> correct(const Curve& curve, const Node& guess);

/// The sign of the determinant of the Jacobian with the tangent as its last row. It changes where
/// another curve crosses.
int orientation(const Curve& curve, const Node& node);

/// The directions in which the equations change least at `point`.
std::vector<Vector> flat_directions(const Curve& curve, const Vector& point, std::size_t count);

/// A regular node a little way from `point`, along `direction` or against it.
std::optional<Node> step_off(const Curve& curve, const Vector& point, const Vector& direction);
/// The same in the direction in which the equations change least.
std::optional<Node> step_off(const Curve& curve, const Vector& point);

/// Whether the curve passes through `point` between two nodes.
bool passes_through(const Curve& curve, const Node& from, const Node& to, const Vector& point,
                    const Vector& unit);

}  // namespace bifsweep::continuation
