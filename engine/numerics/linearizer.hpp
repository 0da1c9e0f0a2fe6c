#pragma once

#include "engine/symbolic/expr.hpp"

namespace bifsweep {

struct Rounded;
class Tape;

/// Functions and their Jacobian at a point, with bounds on what rounding may have done to them.
/// Matrices lie row after row.
struct Linearization {
  std::vector<double> value;
  std::vector<double> value_error;  ///< Infinite within rounding of a pole.
  std::vector<double> jacobian;
  std::vector<double> jacobian_error;
  /// How many operations are within rounding of where they change from one piece to another.
  std::size_t ties = 0;
  /// Set by an owner who gives it to one linearizer alone, and writes no entry that is always 0.
  /// Then those are cleared only once.
  bool keeps_zeros = false;

  /// An error that is above 0 and below this marks a result that was lost to underflow.
  static constexpr double underflow = 1e-250;
};

/// Whether an operation is made of smooth pieces, which meet at a kink or a jump.
constexpr bool has_pieces(Op op) {
  return op == Op::abs || op == Op::min || op == Op::max || op == Op::less ||
         op == Op::less_equal || op == Op::floor || op == Op::ceil;
}

/// Forward differentiation with a running error bound (Higham, Accuracy and Stability of Numerical
/// Algorithms, section 3.3). It builds no graph of the Jacobian, so it is ready at once for any
/// number of variables, and those that share no function are differentiated together. At a kink the
/// derivative is that of the branch in force. Where a function is 0 because it divides by 1/0, as a
/// positive scheme does at x = 0, its slopes are those just above.
class Linearizer {
 public:
  Linearizer(const State& functions, const State& variables, const State& parameters);

  /// `radius`, unless empty, is how far off each coordinate may be. Safe in several threads.
  void evaluate(std::span<const double> point, std::span<const double> parameters,
                Linearization& result, std::span<const double> radius = {}) const;
  /// The same, but each tie goes to the piece that is in force at `beside`. Returns false if the
  /// functions have no value there.
  bool evaluate_towards(std::span<const double> beside, std::span<const double> point,
                        std::span<const double> parameters, Linearization& result,
                        std::span<const double> radius) const;

  /// Whether some sum has a term with all its digits that the other's error drowns.
  bool has_swamped_term(std::span<const double> point, std::span<const double> parameters) const;

  /// Those in which a function's slope may be other than 0.
  std::span<const std::uint32_t> variables_of(std::size_t function) const {
    return variables_of_[function];
  }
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
    bool can_tie = false;
    bool is_cap = false;  ///< Of an exponent: the slopes beyond it are minute, and not truly 0.
  };
  struct Tables;

  void colour_variables(const Tape& tape);
  std::vector<Step> live_steps(const Rounded* numbers) const;
  void evaluate_plainly(std::span<const double> point, std::span<const double> radius,
                        Tables& tables, Linearization& result) const;
  void take_slopes_above_zero(std::span<const double> point, Tables& tables,
                              Linearization& result) const;
  Tables& tables_for(std::span<const double> parameters) const;
  template <std::size_t Width>
  void run(const std::vector<Step>& steps, Tables& tables, bool is_careful) const;
  static const Rounded* deciding_numbers(const Step& step, Tables& tables);
  bool gather(const Tables& tables, Linearization& result) const;

  std::size_t dimension_;
  /// Variables of one colour share an entry of each gradient, which thus has `width_` entries.
  std::vector<std::uint32_t> colour_of_;
  std::size_t width_ = 0;
  std::vector<std::vector<std::uint32_t>> variables_of_;  ///< Those that each function may use.
  std::uint64_t identity_;
  std::vector<Step> fixed_;  ///< Those that depend on the parameters alone.
  std::vector<Step> moving_;
  std::vector<std::uint32_t> conditions_;  ///< The slots by which parameters choose branches.
  std::vector<std::uint32_t> outputs_;
  std::vector<std::uint32_t> row_of_;
  std::uint32_t row_count_ = 1;
};

}  // namespace bifsweep
