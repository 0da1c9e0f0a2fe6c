#pragma once

#include <optional>

#include "engine/audit/audit_cell.hpp"
#include "engine/audit/threshold.hpp"
#include "engine/equilibria/search/local_model.hpp"

namespace bifsweep {

/// The equations that tell a scheme's spurious fixed points.
struct SpuriousEquations {
  SpuriousEquations(const System& flow, const System& map, Box search_box);

  /// Whether the ODE is beyond doubt not at rest anywhere within `radius` of `point`.
  bool is_moving(std::span<const double> parameters, std::span<const double> point,
                 std::span<const double> radius) const;

  Box box;
  Linearizer rate;
  Linearizer residual;
  StabilityAnalyser multipliers;
};

/// A spurious fixed point as it is followed to ever smaller steps, by Newton's method from a
/// secant's prediction. The stride is halved wherever that finds no spurious point in the box, so
/// it closes in on the end of the branch, of whatever kind, and every step it stands on does fail.
class SpuriousBranch {
 public:
  SpuriousBranch(const SpuriousEquations& equations, const AuditCell& cell, double dt,
                 std::span<const double> point);

  /// Goes on until the end is known to a relative `accuracy`, or the step is below `floor`.
  void descend(double accuracy, double floor);

  double dt() const { return path_.back().dt; }
  /// The least step reached, and what happens there.
  Threshold end(double floor) const;

 private:
  struct Node {
    double dt;
    Point point;
  };

  Point predicted(double dt) const;
  /// The spurious point that Newton's method reaches from `guess`, in the box or not.
  std::optional<Point> solved(double dt, Point guess) const;
  /// The least and the greatest modulus of (multiplier - 1)/dt.
  Range rates_at(const Node& node) const;
  Cause cause_of_end() const;

  const SpuriousEquations* equations_;
  const AuditCell* cell_;
  std::vector<Node> path_;
  double stride_ = 1.0 / 64;  ///< Relative to the step.
  int trials_ = 0;
};

}  // namespace bifsweep
