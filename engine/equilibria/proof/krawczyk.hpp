#pragma once

#include "engine/equilibria/search/root_problem.hpp"
#include "engine/numerics/interval.hpp"
#include "engine/numerics/pivoted_lu.hpp"

namespace bifsweep {

using IntervalBox = std::vector<Interval>;

/// A problem's equations with every factor x_i that shows in their structure taken out, so that
/// each root has, for each such variable, either x_i = 0 or the remaining factor 0.
struct FactoredEquations {
  explicit FactoredEquations(const RootProblem& problem);

  /// The variables that were taken out and can be 0 in the box.
  std::vector<std::size_t> planes;
  /// Both take the variables, the parameters and the number 1, which keeps constants unfolded.
  Tape values;  ///< In two forms, whose enclosures are intersected.
  Tape slopes;
};

/// Interval tests on one face, for one cell. One thread uses it at a time.
class FaceTests {
 public:
  /// `free` lists the variables that are not held at 0.
  FaceTests(const FactoredEquations& equations, std::span<const double> parameters,
            std::vector<std::size_t> free);

  const std::vector<std::size_t>& free() const { return free_; }

  /// Shrinks the box without losing a root. Returns false if it holds none.
  bool contract(IntervalBox& box);
  /// After `contract`: how much of the equations' spread is due to the k-th free variable.
  double blame(const IntervalBox& box, std::size_t k) const;
  /// Whether the box is proved to hold exactly one root (Krawczyk, 1969).
  bool holds_one_root(const IntervalBox& box);

 private:
  void evaluate(const Tape& tape, const IntervalBox& box, std::vector<Interval>& outputs);
  void evaluate_values(const IntervalBox& box);
  bool may_vanish(const IntervalBox& box);
  bool linearize(const IntervalBox& box);
  bool precondition();
  Interval slope(std::size_t i, std::size_t j) const;

  const FactoredEquations& equations_;
  std::vector<std::size_t> free_;
  std::vector<Interval> inputs_, values_, slopes_;
  IntervalBox centre_;
  bool has_slopes_ = false;
  /// The equations at the centre and their slopes, times the inverse of the slopes' middle.
  std::vector<Interval> residual_, matrix_;
  PivotedLu lu_;
};

}  // namespace bifsweep
