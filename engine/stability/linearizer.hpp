#pragma once

#include "engine/expr/expr.hpp"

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

  std::size_t operation_count() const { return row_of_.size(); }

 private:
  /// One operation. A row is a place in the table of gradients; row 0 is that of all constants.
  struct Step {
    Op op;
    std::uint32_t slot;
    std::array<std::uint32_t, 3> operands;
    std::uint32_t row;
    std::array<std::uint32_t, 3> operand_rows;
    double constant;
  };
  struct Tables;

  Tables& tables_for(std::span<const double> parameters) const;
  template <std::size_t Width>
  void run(const std::vector<Step>& steps, Tables& tables, bool is_careful) const;
  bool gather(const Tables& tables, Linearization& result) const;

  std::size_t dimension_;
  std::uint64_t identity_;
  std::vector<Step> fixed_;  ///< Those that depend on the parameters alone.
  std::vector<Step> moving_;
  std::vector<std::uint32_t> outputs_;
  std::vector<std::uint32_t> row_of_;
  std::uint32_t row_count_ = 1;
};

}  // namespace bifsweep
