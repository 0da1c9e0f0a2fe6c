#include <algorithm>
#include <cmath>
#include <numbers>

#include "engine/numbers.hpp"
#include "engine/symbolic/print.hpp"
#include "engine/symbolic/print_pieces.hpp"
#include "engine/symbolic/traversal.hpp"

namespace bifsweep {
namespace {

using namespace printing;

constexpr std::size_t none = std::string::npos;
constexpr std::string_view digits = "0123456789";

/// A name without its subscript.
std::string latex_stem(const std::string& stem) {
  constexpr std::string_view greek =
      " alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
      "upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega ";
  static const LatexNames short_forms = {{"lam", "lambda"}, {"Lam", "Lambda"},
                                         {"gam", "gamma"},  {"sig", "sigma"},
                                         {"om", "omega"},   {"eps", "varepsilon"}};
  if (greek.find(" " + stem + " ") != none) return "\\" + stem;
  if (short_forms.contains(stem)) return "\\" + short_forms.at(stem);
  if (stem.size() == 1 || stem.find_first_not_of(digits) == none) return stem;
  return "\\mathrm{" + stem + "}";
}

bool is_tall(const std::string& text) {
  return text.find("\\frac") != none || text.find("\\begin") != none;
}

std::string fenced(const std::string& open, const std::string& text, const std::string& close) {
  return is_tall(text) ? "\\left" + open + text + "\\right" + close : open + text + close;
}

std::string latex_bracket(const std::string& text) { return fenced("(", text, ")"); }

std::string latex_operand(Binding needed, const Piece& piece) {
  return at_least(needed, piece, latex_bracket);
}

Piece latex_number(double value) {
  if (value < 0) return negated(latex_number(-value), latex_bracket);
  if (value == std::numbers::pi) return {"\\pi"};
  if (!std::isfinite(value)) return {std::isnan(value) ? "\\mathrm{NaN}" : "\\infty"};
  const std::string text = format_number(value);
  const std::size_t e = text.find('e');
  if (e == none) return {text};
  const std::string power = "10^{" + std::to_string(std::stoi(text.substr(e + 1))) + "}";
  if (text.starts_with("1e")) return {power, Binding::power};
  return {text.substr(0, e) + " \\times " + power, Binding::product};
}

/// `combine` of the operands without their minus signs, which go to the front.
template <class Combine>
Piece with_sign_in_front(Piece a, Piece b, Combine combine) {
  const bool is_negative = a.is_negative() != b.is_negative();
  if (a.is_negative()) a.text.erase(0, 1);
  if (b.is_negative()) b.text.erase(0, 1);
  return {(is_negative ? "-" : "") + combine(a, b), Binding::product};
}

Piece latex_product(const Piece& left, const Piece& right) {
  return with_sign_in_front(left, right, [](const Piece& a, const Piece& b) {
    const std::string second = latex_operand(Binding::product, b);
    const bool looks_mixed =
        a.text.find_first_not_of(digits) == none && second.starts_with("\\frac");
    const bool needs_dot = looks_mixed || second.find_first_of(digits) == 0;
    const std::string first = latex_operand(Binding::product, a);
    // A name of several letters would run into its neighbour.
    const bool needs_space = second.starts_with("\\mathrm") ||
                             first.substr(first.rfind(' ') + 1).starts_with("\\mathrm");
    return first + (needs_dot ? " \\cdot " : needs_space ? " \\, " : " ") + second;
  });
}

Piece fraction(const Piece& above, const Piece& below) {
  return with_sign_in_front(above, below, [](const Piece& a, const Piece& b) {
    return "\\frac{" + a.text + "}{" + b.text + "}";
  });
}

/// On paper a + (b - c) needs no brackets.
Piece sum(const Piece& left, Piece right) {
  if (right.binding == Binding::sum) right.binding = Binding::product;
  return added(left, false, right, latex_bracket);
}

/// A call binds like a power, so that its square is set as (\sin(x))^2.
Piece latex_call(const std::string& name, const Pieces& args) {
  return {name + latex_bracket(args[0].text + (args.size() > 1 ? ", " + args[1].text : "")),
          Binding::power};
}

Piece exponential(const Piece& exponent, bool e_is_taken) {
  if (e_is_taken || is_tall(exponent.text)) return latex_call("\\exp", {exponent});
  return {"e^{" + exponent.text + "}", Binding::power};
}

/// A comparison is 1 or 0, which is what Iverson's bracket means.
Piece comparison(const Pieces& args, const char* sign) {
  return {fenced("[", args[0].text + sign + args[1].text, "]")};
}

Piece cases(const Expr& node, const Pieces& args) {
  const Op test = node.arg(0).op();
  std::string condition = args[0].text + " \\ne 0";
  if ((test == Op::less || test == Op::less_equal || test == Op::equal) && args[0].text != "...") {
    const bool tall = is_tall(args[0].text);
    condition = args[0].text.substr(tall ? 6 : 1, args[0].text.size() - (tall ? 13 : 2));
  }
  return {"\\begin{cases} " + args[1].text + " & \\text{if } " + condition + " \\\\ " +
              args[2].text + " & \\text{otherwise} \\end{cases}",
          Binding::comparison};
}

Piece function(Op op, const Pieces& args) {
  const std::string name(op_name(op));
  switch (op) {
    case Op::sqrt: return {"\\sqrt{" + args[0].text + "}", Binding::power};
    case Op::abs: return {fenced("|", args[0].text, "|")};
    case Op::floor: return {fenced("\\lfloor ", args[0].text + " ", "\\rfloor")};
    case Op::ceil: return {fenced("\\lceil ", args[0].text + " ", "\\rceil")};
    case Op::log: return latex_call("\\ln", args);
    case Op::log1p: return latex_call("\\ln", {sum({"1"}, args[0])});
    case Op::log10: return latex_call("\\log_{10}", args);
    case Op::asin:
    case Op::acos:
    case Op::atan: return latex_call("\\arc" + name.substr(1), args);
    case Op::atan2:
    case Op::erf:
    case Op::erfc: return latex_call("\\operatorname{" + name + "}", args);
    case Op::fmod:
      return {latex_call("\\operatorname{fmod}", args).text, Binding::power,
              latex_call("\\operatorname{mod}", args).text};
    default: return latex_call("\\" + name, args);
  }
}

Piece latex_printed(const Expr& node, const Pieces& args, bool e_is_taken) {
  switch (node.op()) {
    case Op::constant: return latex_number(node.value());
    case Op::add: return sum(args[0], args[1]);
    case Op::subtract: return added(args[0], true, args[1], latex_bracket);
    case Op::multiply:
      return node.arg(1).is_constant() ? latex_product(args[1], args[0])
                                       : latex_product(args[0], args[1]);
    case Op::divide: return fraction(args[0], args[1]);
    case Op::negate: return negated(args[0], latex_bracket);
    case Op::fma: return sum(latex_product(args[0], args[1]), args[2]);
    case Op::power:
      return {latex_operand(Binding::atom, args[0]) + "^{" + args[1].text + "}", Binding::power};
    case Op::exp: return exponential(args[0], e_is_taken);
    case Op::less: return comparison(args, " < ");
    case Op::less_equal: return comparison(args, " \\le ");
    case Op::equal: return comparison(args, " = ");
    case Op::select:
      if (is_modulo(node) && !args[2].as_modulo.empty()) return {args[2].as_modulo, Binding::power};
      return cases(node, args);
    default: return function(node.op(), args);
  }
}

/// factor (e^z - 1)/z, cancelled if z has that factor: h exprel(-q h) is (1 - e^{-q h})/q.
Expr times_exprel(const Expr& factor, const Expr& z) {
  const bool decays = z.op() == Op::negate;
  const Expr size = decays ? z.arg(0) : z;
  const Expr change = decays ? 1 - exp(z) : exp(z) - 1;
  if (size == factor) return change;
  if (size.op() == Op::multiply && size.arg(0) == factor) return change / size.arg(1);
  if (size.op() == Op::multiply && size.arg(1) == factor) return change / size.arg(0);
  return factor * (change / size);
}

/// Without the functions that exist only for accuracy.
Expr as_on_paper(const Expr& e) {
  const State cancelled = rewrite({e}, [](const Expr& node, State args) {
    const bool is_product = node.op() == Op::multiply;
    if (is_product && args[1].op() == Op::exprel) return times_exprel(args[0], args[1].arg(0));
    if (is_product && args[0].op() == Op::exprel) return times_exprel(args[1], args[0].arg(0));
    const bool is_loss = node.op() == Op::negate && args[0].op() == Op::expm1;
    return is_loss ? 1 - exp(args[0].arg(0)) : rebuilt(node, std::move(args));
  });
  return rewrite(cancelled, [](const Expr& node, State args) {
    if (node.op() == Op::expm1) return exp(args[0]) - 1;
    return node.op() == Op::exprel ? times_exprel(1, args[0]) : rebuilt(node, std::move(args));
  })[0];
}

}  // namespace

std::string latex_name(const std::string& name, const std::string& index) {
  if (name.starts_with("next(")) return latex_name(name.substr(5, name.size() - 6), "n+1");
  if (name.starts_with('#')) return latex_name(name.substr(1), index);
  if (name == "dt") return latex_name("h", index);
  std::string text;
  std::string subscript;
  for (std::size_t start = 0; start < name.size();) {
    const std::size_t end = std::min(name.find('_', start), name.size());
    std::string part = name.substr(start, end - start);
    start = end + 1;
    if (text.empty() && !part.empty()) {
      const std::size_t letters = part.find_last_not_of(digits) + 1;
      text = latex_stem(part.substr(0, letters));
      part.erase(0, letters);
    }
    if (!part.empty()) subscript += "," + latex_stem(part);
  }
  if (!index.empty()) subscript += "," + index;
  if (text.empty()) text = "\\_";
  return subscript.empty() ? text : text + "_{" + subscript.substr(1) + "}";
}

std::string to_latex(const Expr& e, const LatexNames& names) {
  const auto has = [&](const char* name) { return depends_on(e, {Expr::symbol(name)}); };
  LatexNames chosen = names;
  if (has("h") && !names.contains("h")) chosen.emplace("dt", "\\Delta t");
  const bool e_is_taken = has("e");
  return assemble(as_on_paper(e), [&](const Expr& node, const Pieces& args) -> Piece {
    if (node.op() != Op::symbol) return latex_printed(node, args, e_is_taken);
    const auto found = chosen.find(node.name());
    const std::string text = found == chosen.end() ? latex_name(node.name()) : found->second;
    return {text, text.find('^') == none ? Binding::atom : Binding::power};
  });
}

}  // namespace bifsweep
