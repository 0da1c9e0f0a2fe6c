#pragma once

#include "engine/expr/tape.hpp"

namespace bifsweep {

/// Functions and their Jacobian at a point, with bounds on what rounding may have done to them.
/// Matrices lie row after row.
struct Linearization {
  std::vector<double> value;
  std::vector<double> value_error;  ///< Infinite within rounding of a pole.
  std::vector<double> jacobian;
  std::vector<double> jacobian_error;

  /// An error that is above 0 and below this marks a result that was lost to underflow.
  static constexpr double underflow = 1e-250;
};

/// Forward differentiation with a running error bound (Higham, Accuracy and Stability of Numerical
/// Algorithms, section 3.3). It builds no graph of the Jacobian, so it is ready at once for any
/// number of variables. At a kink the derivative is that of the branch in force.
class Linearizer {
 public:
  Linearizer(const State& functions, const State& variables, const State& parameters);

  /// `radius`, unless empty, is how far off each coordinate may be. Safe in several threads.
  void evaluate(std::span<const double> point, std::span<const double> parameters,
                Linearization& result, std::span<const double> radius = {}) const;

  std::size_t operation_count() const { return tape_.instructions().size(); }

 private:
  Tape tape_;
  std::size_t dimension_;
  /// For each slot, its row in the table of derivatives. Row 0 is that of all constants.
  std::vector<std::uint32_t> row_of_;
  std::uint32_t row_count_ = 1;
};

}  // namespace bifsweep
