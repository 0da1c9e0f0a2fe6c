#include "models/sbml/mathml.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <numbers>

#include "engine/errors.hpp"
#include "engine/numbers.hpp"
#include "models/limits.hpp"
#include "models/ode/source.hpp"

namespace bifsweep::sbml {
namespace {

constexpr double avogadro = 6.02214179e23;  // As SBML Level 3 fixes it.
constexpr std::size_t any_number = -1;

struct MathFunction {
  ASTNodeType_t type;
  const char* name;
  const char* formula = nullptr;  ///< In u and v, unless the language has the function itself.
  std::size_t arity = 1;
};

constexpr auto math_functions = std::to_array<MathFunction>({
    {AST_FUNCTION_ABS, "abs"},
    {AST_FUNCTION_CEILING, "ceil"},
    {AST_FUNCTION_FLOOR, "flr"},
    {AST_FUNCTION_EXP, "exp"},
    {AST_FUNCTION_LN, "ln"},
    {AST_FUNCTION_SIN, "sin"},
    {AST_FUNCTION_COS, "cos"},
    {AST_FUNCTION_TAN, "tan"},
    {AST_FUNCTION_SINH, "sinh"},
    {AST_FUNCTION_COSH, "cosh"},
    {AST_FUNCTION_TANH, "tanh"},
    {AST_FUNCTION_ARCSIN, "asin"},
    {AST_FUNCTION_ARCCOS, "acos"},
    {AST_FUNCTION_ARCTAN, "atan"},
    {AST_FUNCTION_SEC, "sec", "1/cos(u)"},
    {AST_FUNCTION_CSC, "csc", "1/sin(u)"},
    {AST_FUNCTION_COT, "cot", "cos(u)/sin(u)"},
    {AST_FUNCTION_SECH, "sech", "1/cosh(u)"},
    {AST_FUNCTION_CSCH, "csch", "1/sinh(u)"},
    {AST_FUNCTION_COTH, "coth", "1/tanh(u)"},
    {AST_FUNCTION_ARCSEC, "asec", "acos(1/u)"},
    {AST_FUNCTION_ARCCSC, "acsc", "asin(1/u)"},
    {AST_FUNCTION_ARCCOT, "acot", "atan(1/u)"},
    {AST_FUNCTION_ARCSINH, "asinh",
     "if(u<0)then(-log1p(u^2/(1 + sqrt(1 + u^2)) - u))else(log1p(u^2/(1 + sqrt(1 + u^2)) + u))"},
    {AST_FUNCTION_ARCCOSH, "acosh", "ln(u + sqrt((u - 1)*(u + 1)))"},
    {AST_FUNCTION_ARCTANH, "atanh", "(log1p(u) - log1p(-u))/2"},
    {AST_FUNCTION_ARCSECH, "asech", "ln((1 + sqrt((1 - u)*(1 + u)))/u)"},
    {AST_FUNCTION_ARCCSCH, "acsch", "sign(u)*log1p((1 + 1/(abs(u) + sqrt(1 + u^2)))/abs(u))"},
    {AST_FUNCTION_ARCCOTH, "acoth", "(log1p(1/u) - log1p(-1/u))/2"},
    {AST_FUNCTION_FACTORIAL, "factorial",
     "if(u==flr(u))then(flr(exp(lgamma(u + 1)) + 0.5))else(exp(lgamma(u + 1)))"},
    {AST_FUNCTION_QUOTIENT, "quotient", "sign(u/v)*flr(abs(u/v))", 2},
    {AST_FUNCTION_REM, "rem", "sign(u)*mod(abs(u), abs(v))", 2},
    {AST_LOGICAL_IMPLIES, "implies", "(not(u))|v", 2},
});

constexpr auto relations = std::to_array<MathFunction>({{AST_RELATIONAL_EQ, "=="},
                                                        {AST_RELATIONAL_NEQ, "!="},
                                                        {AST_RELATIONAL_LT, "<"},
                                                        {AST_RELATIONAL_LEQ, "<="},
                                                        {AST_RELATIONAL_GT, ">"},
                                                        {AST_RELATIONAL_GEQ, ">="}});

/// `parts` between `open` and `close`, with `between` in each gap.
Math enclosed(const std::string& open, const std::vector<Math>& parts, const std::string& between,
              const std::string& close = ")") {
  Math whole{open};
  for (const Math& part : parts) {
    whole.text += (&part == parts.data() ? "" : between) + part.text;
    whole.uses.insert(whole.uses.end(), part.uses.begin(), part.uses.end());
  }
  whole.text += close;
  return whole;
}

Math called(const std::string& name, const std::vector<Math>& args) {
  Math call = enclosed(name + "(", args, ", ");
  call.uses.push_back(name);
  return call;
}

/// Comparisons and logic bind in XPPAUT's own way, so all round them is bracketed.
Math bracketed(std::vector<Math> parts, const std::string& sign) {
  for (Math& part : parts) {
    if (part.binding != Math::Binding::atom) part = enclosed("(", {part}, "");
  }
  return enclosed("(", parts, sign);
}

Math logical_not(const Math& math) { return enclosed("(not(", {math}, "", "))"); }

/// From the left, beginning with `neutral` only where there is nothing else.
template <class Join>
Math folded(const std::vector<Math>& args, double neutral, Join join) {
  if (args.empty()) return number(neutral);
  Math result = args[0];
  for (std::size_t i = 1; i < args.size(); ++i) result = join(std::move(result), args[i]);
  return result;
}

Math piecewise(const std::vector<Math>& args) {
  Math rest = args.size() % 2 == 1 ? args.back() : number(not_a_number);
  for (std::size_t piece = args.size() / 2; piece-- > 0;) {
    const Math choice = enclosed("if(", {args[2 * piece + 1], args[2 * piece]}, ")then(", "");
    rest = enclosed("", {choice, rest}, ")else(");
  }
  return rest;
}

/// libSBML multiplies a mantissa by a power of ten, which rounds twice.
double number_in(const ASTNode_t* node, ASTNodeType_t type) {
  if (type == AST_INTEGER) return static_cast<double>(LIBSBML(ASTNode_getInteger)(node));
  double value = LIBSBML(ASTNode_getReal)(node);
  if (type != AST_REAL_E) return value;
  const std::string text = format_number(LIBSBML(ASTNode_getMantissa)(node)) + "e" +
                           std::to_string(LIBSBML(ASTNode_getExponent)(node));
  if (std::ranges::count(text, 'e') == 1) std::from_chars(text.data(), &text[text.size()], value);
  return value;
}

}  // namespace

Math MathReader::read(const ASTNode_t* tree, const std::string& where, const Locals& locals,
                      bool in_function) {
  where_ = where;
  locals_ = locals;
  in_function_ = in_function;
  return read_node(tree);
}

Math MathReader::read_node(const ASTNode_t* node) {
  switch (const ASTNodeType_t type = LIBSBML(ASTNode_getType)(node)) {
    case AST_INTEGER:
    case AST_REAL:
    case AST_REAL_E:
    case AST_RATIONAL: return number(number_in(node, type));
    case AST_NAME: return named(name_of(node));
    case AST_NAME_TIME: return named("t");
    case AST_NAME_AVOGADRO: return number(avogadro);
    case AST_CONSTANT_E: return {"exp(1)"};
    case AST_CONSTANT_PI: return number(std::numbers::pi);
    case AST_CONSTANT_TRUE: return number(1);
    case AST_CONSTANT_FALSE: return number(0);
    case AST_FUNCTION_DELAY: refuse(where_, "delays", "delay");
    case AST_FUNCTION_RATE_OF: return read_rate(node);
    default: break;
  }
  std::vector<Math> args;
  std::size_t bytes = 0;
  for (unsigned i = 0; i < LIBSBML(ASTNode_getNumChildren)(node); ++i) {
    bytes += args.emplace_back(read_node(LIBSBML(ASTNode_getChild)(node, i))).text.size();
    if (bytes > limits::file_bytes) throw InputError(where_ + ": this formula is too long");
  }
  return read_operation(node, args);
}

Math MathReader::read_operation(const ASTNode_t* node, const std::vector<Math>& args) {
  const auto by = [](char sign) {
    return [sign](Math a, const Math& b) { return combined(std::move(a), sign, b); };
  };
  switch (const ASTNodeType_t type = LIBSBML(ASTNode_getType)(node)) {
    case AST_PLUS: return folded(args, 0, by('+'));
    case AST_TIMES: return folded(args, 1, by('*'));
    case AST_MINUS:
      require_arguments(args, 1, 2);
      return args.size() == 1 ? negated(args[0]) : combined(args[0], '-', args[1]);
    case AST_DIVIDE: require_arguments(args, 2, 2); return combined(args[0], '/', args[1]);
    case AST_POWER:
    case AST_FUNCTION_POWER:
      require_arguments(args, 2, 2);
      return args[0].text == "exp(1)" ? called("exp", {args[1]}) : combined(args[0], '^', args[1]);
    case AST_FUNCTION_ROOT:
      require_arguments(args, 1, 2);
      if (args.size() == 1 || args[0].text == "2") return called("sqrt", {args.back()});
      return combined(args[1], '^', combined(number(1), '/', args[0]));
    case AST_FUNCTION_LOG:
      require_arguments(args, 1, 2);
      if (args.size() == 1 || args[0].text == "10") return called("log10", {args.back()});
      return combined(called("ln", {args[1]}), '/', called("ln", {args[0]}));
    case AST_FUNCTION_MIN:
    case AST_FUNCTION_MAX:
      require_arguments(args, 1, any_number);
      return folded(args, 0, [type](const Math& a, const Math& b) {
        return called(type == AST_FUNCTION_MIN ? "min" : "max", {a, b});
      });
    case AST_FUNCTION_PIECEWISE: return piecewise(args);
    case AST_LOGICAL_AND: return args.empty() ? number(1) : bracketed(args, " & ");
    case AST_LOGICAL_OR: return args.empty() ? number(0) : bracketed(args, " | ");
    case AST_LOGICAL_XOR:
      return folded(args, 0, [](const Math& a, const Math& b) {
        return bracketed({logical_not(a), logical_not(b)}, "!=");
      });
    case AST_LOGICAL_NOT: require_arguments(args, 1, 1); return logical_not(args[0]);
    case AST_FUNCTION:
      if (!placeholders_.contains(name_of(node))) return called(name_of(node), args);
      if (name_of(node) == "rateOf" && args.size() == 1) return read_rate(node);
      refuse(where_, "functions that only another program defines", name_of(node));
    default: return read_function(node, args);
  }
}

Math MathReader::read_function(const ASTNode_t* node, const std::vector<Math>& args) {
  const ASTNodeType_t type = LIBSBML(ASTNode_getType)(node);
  if (const auto relation = std::ranges::find(relations, type, &MathFunction::type);
      relation != relations.end()) {
    require_arguments(args, 2, any_number);
    std::vector<Math> links;
    for (std::size_t i = 1; i < args.size(); ++i) {
      links.push_back(bracketed({args[i - 1], args[i]}, relation->name));
    }
    return links.size() == 1 ? links[0] : bracketed(links, " & ");
  }
  const auto function = std::ranges::find(math_functions, type, &MathFunction::type);
  if (function == math_functions.end()) {
    refuse(where_, "functions beyond those of SBML's core",
           text_of(LIBSBML(ASTNode_getName)(node)));
  }
  require_arguments(args, function->arity, function->arity);
  if (function->formula == nullptr) return called(function->name, args);
  return called(helper(function->name, function->arity, function->formula), args);
}

Math MathReader::read_rate(const ASTNode_t* node) {
  const ASTNode_t* argument = LIBSBML(ASTNode_getChild)(node, 0);
  if (in_function_ || argument == nullptr || LIBSBML(ASTNode_getType)(argument) != AST_NAME) {
    refuse(where_, "rates of change within functions, or of formulas", "rateOf");
  }
  const std::string& name = name_of(argument);
  const auto [entry, is_new] = document_.rate_names.try_emplace(name);
  if (is_new) entry->second = document_.names.fresh(name + "_rate");
  return named(entry->second);
}

const std::string& MathReader::name_of(const ASTNode_t* node) const {
  const std::string id = text_of(LIBSBML(ASTNode_getName)(node));
  const auto local = locals_.find(id);
  if (local != locals_.end() && LIBSBML(ASTNode_getType)(node) == AST_NAME) return local->second;
  const std::string* name = document_.names.find(id);
  if (name == nullptr) throw InputError(where_ + ": nothing has the id " + ode::quoted(id));
  return *name;
}

std::string MathReader::helper(const std::string& name, std::size_t arity,
                               const std::string& formula) {
  const auto [entry, is_new] = helpers_.try_emplace(name);
  if (!is_new) return entry->second;
  entry->second = document_.names.fresh(name);
  NamedMath function{.name = entry->second, .math = {formula}, .arguments = {"u", "v"}};
  function.arguments.resize(arity);
  document_.functions.push_back(std::move(function));
  return entry->second;
}

void MathReader::require_arguments(const std::vector<Math>& args, std::size_t least,
                                   std::size_t most) const {
  if (args.size() >= least && args.size() <= most) return;
  throw InputError(where_ + ": an operation in this formula has too " +
                   (args.size() < least ? "few" : "many") + " arguments");
}

}  // namespace bifsweep::sbml
