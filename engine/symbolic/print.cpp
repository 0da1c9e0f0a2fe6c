#include "engine/symbolic/print.hpp"

#include <cmath>
#include <numbers>

#include "engine/numbers.hpp"
#include "engine/symbolic/print_pieces.hpp"

namespace bifsweep {
namespace {

using namespace printing;

std::string bracket(const std::string& text) { return "(" + text + ")"; }

std::string operand(Binding needed, const Piece& piece) { return at_least(needed, piece, bracket); }

Piece number(double value) {
  if (value < 0) return negated(number(-value), bracket);
  if (value == std::numbers::pi) return {"pi"};
  if (!std::isfinite(value)) return {std::isnan(value) ? "(0/0)" : "(1/0)"};
  return {format_number(value)};
}

/// XPPAUT takes no sign after an operator, and a*(b*c) rounds unlike a*b*c: both keep brackets.
Piece product(const Piece& left, const char* sign, const Piece& right) {
  return {operand(Binding::product, left) + sign + operand(Binding::power, right),
          Binding::product};
}

/// Powers and comparisons share XPPAUT's tightest level, and read from left to right.
Piece tight(const Pieces& args, const char* sign, Binding binding) {
  return {operand(Binding::atom, args[0]) + sign + operand(Binding::atom, args[1]), binding};
}

Piece call(std::string_view name, const Pieces& args) {
  return {std::string(name) + bracket(args[0].text + (args.size() > 1 ? ", " + args[1].text : ""))};
}

Piece remainder(const Pieces& args) {
  const Piece size = call("mod", {call("abs", {args[0]}), call("abs", {args[1]})});
  Piece piece = product(call("sign", {args[0]}), "*", size);
  piece.as_modulo = call("mod", args).text;
  return piece;
}

Piece printed(const Expr& node, const Pieces& args) {
  switch (node.op()) {
    case Op::constant: return number(node.value());
    case Op::symbol: return {node.name()};
    case Op::add: return added(args[0], false, args[1], bracket);
    case Op::subtract: return added(args[0], true, args[1], bracket);
    case Op::multiply: return product(args[0], "*", args[1]);
    case Op::divide: return product(args[0], "/", args[1]);
    case Op::negate: return negated(args[0], bracket);
    case Op::fma: return added(product(args[0], "*", args[1]), false, args[2], bracket);
    case Op::power: return tight(args, "^", Binding::power);
    case Op::less: return tight(args, " < ", Binding::comparison);
    case Op::less_equal:
      if (node.arg(0).is(0)) return call("heav", {args[1]});
      return tight(args, " <= ", Binding::comparison);
    case Op::equal: return tight(args, " == ", Binding::comparison);
    case Op::select:
      if (is_modulo(node) && !args[2].as_modulo.empty()) return {args[2].as_modulo};
      return {"if(" + args[0].text + ")then(" + args[1].text + ")else(" + args[2].text + ")"};
    case Op::fmod: return remainder(args);
    case Op::floor: return call("flr", args);
    case Op::log: return call("ln", args);
    default: return call(op_name(node.op()), args);
  }
}

}  // namespace

std::string to_text(const Expr& e) { return assemble(e, printed); }

}  // namespace bifsweep
