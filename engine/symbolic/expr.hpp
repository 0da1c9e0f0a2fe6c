#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "engine/symbolic/op.hpp"

namespace bifsweep {

/// A node of the expression graph: immutable, cheap to copy and safe to share between threads.
/// Two expressions are equal when they have the same structure, up to the order of the operands
/// of + and *. Constants are folded and identities such as x + 0 dropped as it is built.
class Expr {
 public:
  /// A 128-bit digest of the structure, which stands for it in comparisons and tables.
  using Digest = std::array<std::uint64_t, 2>;

  Expr(double value = 0);  // Implicit, so that formulas read as they are written.
  static Expr symbol(std::string name);
  static Expr make(Op op, std::vector<Expr> args);

  Op op() const;
  double value() const;             ///< Of a constant.
  const std::string& name() const;  ///< Of a symbol.
  std::span<const Expr> args() const;
  const Expr& arg(std::size_t index) const { return args()[index]; }
  const Digest& digest() const;
  std::size_t depth() const;  ///< 0 for a constant or a symbol.

  bool is_constant() const { return op() == Op::constant; }
  bool is(double number) const { return is_constant() && value() == number; }
  bool operator==(const Expr& other) const { return digest() == other.digest(); }

 private:
  struct Node;
  explicit Expr(std::shared_ptr<const Node> node) : node_(std::move(node)) {}
  std::shared_ptr<const Node> node_;
};

struct ExprHash {
  std::size_t operator()(const Expr& e) const { return e.digest()[0]; }
};

Expr operator+(const Expr& a, const Expr& b);
Expr operator-(const Expr& a, const Expr& b);
Expr operator*(const Expr& a, const Expr& b);
Expr operator/(const Expr& a, const Expr& b);
Expr operator-(const Expr& a);

Expr pow(const Expr& base, const Expr& exponent);
Expr sqrt(const Expr& a);
Expr abs(const Expr& a);
Expr exp(const Expr& a);
Expr exprel(const Expr& a);
Expr log(const Expr& a);
Expr min(const Expr& a, const Expr& b);
Expr max(const Expr& a, const Expr& b);
Expr less(const Expr& a, const Expr& b);
Expr less_equal(const Expr& a, const Expr& b);
Expr equal(const Expr& a, const Expr& b);
Expr select(const Expr& condition, const Expr& then, const Expr& otherwise);

/// One expression per variable.
using State = std::vector<Expr>;
/// Rows of expressions.
using ExprMatrix = std::vector<State>;

State operator+(const State& a, const State& b);
State operator-(const State& a, const State& b);
State operator*(const Expr& factor, const State& a);
State operator/(const State& a, const Expr& divisor);

/// `a` followed by `b`.
State joined(State a, const State& b);
/// The rows one after another.
State flattened(const ExprMatrix& matrix);
/// Symbols for an algorithm's own use, which no model can name: "#stem0", "#stem1" and so on.
State private_symbols(const std::string& stem, std::size_t count);

}  // namespace bifsweep
