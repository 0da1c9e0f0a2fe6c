#include "engine/symbolic/print_pieces.hpp"

#include "engine/symbolic/primitives.hpp"
#include "engine/symbolic/traversal.hpp"

namespace bifsweep::printing {

std::string assemble(const Expr& root, const std::function<Piece(const Expr&, Pieces)>& rule) {
  constexpr std::size_t longest_text = 250'000;
  const State nodes = nodes_in_order({root});
  ExprMap<std::size_t> uses;
  for (const Expr& node : nodes) {
    for (const Expr& arg : node.args()) ++uses[arg];
  }
  ExprMap<Piece> printed;
  for (const Expr& node : nodes) {
    Pieces args;
    for (const Expr& arg : node.args()) {
      args.push_back(printed.at(arg));
      if (--uses[arg] == 0) printed.erase(arg);
    }
    Piece piece = is_exponent_cap(node) ? args.front() : rule(node, std::move(args));
    printed[node] = piece.text.size() > longest_text ? Piece{"..."} : std::move(piece);
  }
  return printed.at(root).text;
}

std::string at_least(Binding needed, Piece piece, Bracket bracket) {
  return piece.binding >= needed ? std::move(piece.text) : bracket(piece.text);
}

Piece negated(Piece piece, Bracket bracket) {
  if (piece.is_negative()) return {piece.text.substr(1), Binding::product};
  return {"-" + at_least(Binding::product, std::move(piece), bracket), Binding::product};
}

Piece added(Piece left, bool subtracts, Piece right, Bracket bracket) {
  const bool flips = right.is_negative();
  if (flips) right.text.erase(0, 1);
  return {at_least(Binding::sum, std::move(left), bracket) + (subtracts == flips ? " + " : " - ") +
              at_least(Binding::product, std::move(right), bracket),
          Binding::sum};
}

bool is_modulo(const Expr& node) {
  if (node.op() != Op::select || node.arg(2).op() != Op::fmod) return false;
  const Expr& remainder = node.arg(2);
  return node.arg(0) == less(remainder, 0) && node.arg(1) == remainder + remainder.arg(1);
}

}  // namespace bifsweep::printing
