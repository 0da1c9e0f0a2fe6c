#pragma once

#include <functional>

#include "engine/symbolic/expr.hpp"

/// What the printers of text and LaTeX share.
namespace bifsweep::printing {

/// How tightly a piece of a formula holds together, loosest first.
enum class Binding : std::uint8_t { comparison, sum, product, power, atom };

struct Piece {
  std::string text;
  Binding binding = Binding::atom;
  std::string as_modulo;  ///< Of an `fmod`: how to print the `mod` that may be built on it.

  /// Whether it is a product or less with a minus in front.
  bool is_negative() const { return binding >= Binding::product && text.starts_with('-'); }
};

using Pieces = std::vector<Piece>;
/// Puts brackets round a text.
using Bracket = std::string (*)(const std::string&);

/// Prints from the leaves up, without recursion; `rule` gets a node and its printed operands.
std::string assemble(const Expr& root, const std::function<Piece(const Expr&, Pieces)>& rule);

/// The text, in brackets unless it binds at least as tightly as `needed`.
std::string at_least(Binding needed, Piece piece, Bracket bracket);

Piece negated(Piece piece, Bracket bracket);

/// `left + right` or `left - right`, with a minus in front of `right` folded into the operator.
Piece added(Piece left, bool subtracts, Piece right, Bracket bracket);

/// Whether `node` is the remainder made positive, as the `mod` of model files builds it.
bool is_modulo(const Expr& node);

}  // namespace bifsweep::printing
