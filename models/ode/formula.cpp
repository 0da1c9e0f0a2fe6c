#include "models/ode/formula.hpp"

#include <algorithm>
#include <array>

#include "models/limits.hpp"
#include "models/text.hpp"

namespace bifsweep::ode {
namespace {

/// XPPAUT has three levels of precedence, each read from left to right. A leading minus or `not`
/// stands between the last two.
enum class Level : std::uint8_t { sum, product, power };

struct Operator {
  std::string_view sign;
  Level level;
  std::string_view meaning = sign;  ///< In XPPAUT's spelling.
};

// Longer signs come first, so that the first match is the whole sign.
constexpr auto operators = std::to_array<Operator>({
    {".^", Level::power, "^"},  {".*", Level::product, "*"}, {"./", Level::product, "/"},
    {"÷", Level::product, "/"}, {"&&", Level::product, "&"}, {"||", Level::sum, "|"},
    {"≤", Level::power, "<="},  {"≥", Level::power, ">="},   {"**", Level::power, "^"},
    {"<=", Level::power},       {">=", Level::power},        {"==", Level::power},
    {"!=", Level::power},       {"^", Level::power},         {"<", Level::power},
    {">", Level::power},        {"*", Level::product},       {"/", Level::product},
    {"&", Level::product},      {"+", Level::sum},           {"-", Level::sum},
    {"|", Level::sum},
});

bool is_comparison(std::string_view sign) { return sign.find_first_of("<>=") != sign.npos; }
bool is_logical(std::string_view sign) { return sign == "&" || sign == "|"; }

bool is_bare_comparison(const Formula& formula) {
  return formula.kind == Formula::Kind::chain && !formula.is_bracketed &&
         is_comparison(formula.operands.back().joiner);
}

class Parser {
 public:
  Parser(const Snippet& text, Messages& messages)
      : whole_(text), rest_(text.trimmed()), messages_(messages) {}

  Formula parse() {
    Formula formula = chain(Level::sum);
    if (!rest_.empty()) fail_after_operand();
    return formula;
  }

 private:
  const Operator* operator_ahead() const {
    const auto found = std::ranges::find_if(
        operators, [&](const Operator& op) { return rest_.text().starts_with(op.sign); });
    return found == operators.end() ? nullptr : &*found;
  }

  Formula operand(Level level) {
    return level == Level::sum ? chain(Level::product) : with_signs(level);
  }

  Formula chain(Level level) {
    Formula result{.kind = Formula::Kind::chain, .place = rest_.place()};
    result.operands.push_back(operand(level));
    for (const Operator* op = nullptr; (op = operator_ahead()) != nullptr && op->level == level;) {
      const Place place = rest_.take(op->sign.size()).place();
      if (Snippet ahead = rest_;
          level != Level::sum && lower_case(ahead.take_name().text()) == "not") {
        messages_.warn(rest_.place(),
                       "XPPAUT miscomputes 'not' after this operator; write (not(...))");
      }
      Formula right = operand(level);
      right.joiner = op->meaning;
      warn_of_precedence(result.operands.back(), right, level, place);
      result.operands.push_back(std::move(right));
    }
    if (result.operands.size() == 1) return std::move(result.operands[0]);
    return result;
  }

  void warn_of_precedence(const Formula& left, const Formula& right, Level level, Place place) {
    const bool follows_another = !left.joiner.empty();
    if (level != Level::power) {
      if (is_logical(right.joiner)) return;
      if (is_bare_comparison(left)) warn_of_comparison(left);
      if (is_bare_comparison(right)) warn_of_comparison(right);
    } else if (follows_another && is_comparison(left.joiner)) {
      messages_.warn(place, "as in XPPAUT, a<b" + std::string(right.joiner) + "c means (a<b)" +
                                std::string(right.joiner) + "c; add brackets to say what you mean");
    } else if (follows_another && !is_comparison(right.joiner)) {
      messages_.warn(place, "as in XPPAUT, a^b^c means (a^b)^c; add brackets to say what you mean");
    }
  }

  void warn_of_comparison(const Formula& comparison) {
    messages_.warn(comparison.place,
                   "as in XPPAUT, a comparison binds tighter than arithmetic: a+b<c means a+(b<c) "
                   "and -a<b means -(a<b); add brackets to say what you mean");
  }

  /// XPPAUT allows a sign only at the start of a formula; 2*-x and x^-2 can mean only one thing.
  Formula with_signs(Level level) {
    const Place place = rest_.place();
    if (++depth_ > 2 * limits::brackets + 2) {
      messages_.fail(place, "this formula is nested too deeply; the limit is " +
                                std::to_string(limits::brackets) + " brackets");
    }
    Formula result;
    if (Snippet ahead = rest_; lower_case(ahead.take_name().text()) == "not") {
      rest_ = ahead;
      result = call("not", place);
      result.operands.push_back(with_signs(level));
    } else if (rest_.skip("-")) {
      result = call("~", place);
      result.operands.push_back(with_signs(level));
      if (is_bare_comparison(result.operands[0])) warn_of_comparison(result.operands[0]);
    } else if (rest_.skip("+")) {
      result = with_signs(level);
    } else {
      result = level == Level::power ? with_superscript(primary()) : chain(Level::power);
    }
    --depth_;
    return result;
  }

  Formula with_superscript(Formula base) {
    const Place place = rest_.place();
    const double exponent = rest_.skip("²") ? 2 : rest_.skip("³") ? 3 : 1;
    if (exponent == 1) return base;
    Formula power{.kind = Formula::Kind::chain, .place = base.place, .is_bracketed = true};
    power.operands.push_back(std::move(base));
    power.operands.push_back({.place = place, .value = exponent, .joiner = "^"});
    return power;
  }

  static Formula call(std::string name, Place place) {
    return {.kind = Formula::Kind::call, .place = place, .name = std::move(name)};
  }

  Formula primary() {
    const Place place = rest_.place();
    if (rest_.at(0) == '(') return bracketed();
    if (Snippet ahead = rest_;
        ahead.take(digit_name_length(rest_)).text().size() > 1 && ahead.at(0) != '(') {
      return {Formula::Kind::name, place, 0, rest_.take(digit_name_length(rest_)).string()};
    }
    if (const Snippet number = rest_.take_number(); !number.empty()) {
      return {.place = place, .value = read_number(number.text(), messages_.where(place))};
    }
    const std::string name = rest_.take_name().string();
    if (name.empty()) fail_for_operand();
    const std::string lower = lower_case(name);
    if (lower == "i" && rest_.skip("'")) return {Formula::Kind::name, place, 0, "i'"};
    if (rest_.at(0) != '(') return {Formula::Kind::name, place, 0, name};
    Formula result = call(name, place);
    read_arguments(result);
    if (lower == "if") read_parts(result, 1, {"then", "else"}, "if(A)then(B)else(C)");
    if (lower == "sum") read_parts(result, 2, {"of"}, "sum(FIRST,LAST)of(TERM)");
    return result;
  }

  Formula bracketed() {
    const Place open = rest_.take(1).place();
    Formula inside = chain(Level::sum);
    close(open);
    inside.is_bracketed = true;
    return inside;
  }

  void read_arguments(Formula& result) {
    const Place open = rest_.take(1).place();
    if (rest_.skip(")")) return;
    do {
      const Snippet start = rest_;
      result.operands.push_back(chain(Level::sum));
      if (rest_.at(0) == ',' && result.comma_hint.empty()) result.comma_hint = comma_hint(start);
    } while (rest_.skip(","));
    close(open);
  }

  /// About the comma that comes next, looking back as far as `start`.
  std::string comma_hint(const Snippet& start) const {
    constexpr std::size_t reach = 30;
    const std::size_t comma = start.text().size() - rest_.text().size();
    const std::size_t end = start.text().find_first_not_of("0123456789", comma + 1);
    return decimal_comma_hint(start.before(end).from(comma - std::min(comma, reach)).text());
  }

  void read_parts(Formula& result, std::size_t arguments,
                  std::initializer_list<std::string_view> words, const std::string& form) {
    if (result.operands.size() != arguments) messages_.fail(result.place, "write " + form);
    for (const std::string_view word : words) {
      const Place place = rest_.place();
      if (!rest_.skip(word) || rest_.at(0) != '(') {
        messages_.fail(place, "expected '" + std::string(word) + "(' here; write " + form);
      }
      result.operands.push_back(bracketed());
    }
  }

  void close(Place open) {
    if (rest_.empty()) messages_.fail(open, "this '(' is never closed");
    if (!rest_.skip(")")) fail_after_operand();
  }

  [[noreturn]] void fail_for_operand() const {
    messages_.fail(rest_.place(),
                   "expected a number, a name or '(' " +
                       (rest_.empty() ? "where the formula ends" : "at " + quoted(rest_.text())));
  }

  [[noreturn]] void fail_after_operand() const {
    const char next = rest_.at(0);
    std::string hint;
    if (next == ',') {
      hint = comma_hint(whole_.trimmed());
      if (hint.empty() && rest_.text().find('=') != std::string::npos) {
        hint = "; a list of parameters begins with 'par', and one of starts with 'init'";
      }
    } else if (next == '%') {
      hint = "; a comment begins with #, and a remainder is mod(a,b)";
    } else if (next == '(' || is_digit(next) || name_length(rest_.text()) > 0) {
      hint = "; an operator is missing before it, such as *";
    } else if (next == ')') {
      hint = "; this ')' was never opened";
    } else if (next == '=') {
      hint = "; write one definition on a line, and == to compare";
    } else if (next == '\'') {
      hint = "; a formula cannot use a derivative, so name the rate and use that";
    }
    messages_.fail(rest_.place(), "unexpected " + quoted(rest_.text()) + hint);
  }

  Snippet whole_;
  Snippet rest_;
  Messages& messages_;
  std::size_t depth_ = 0;
};

}  // namespace

Formula parse_formula(const Snippet& text, Messages& messages) {
  return Parser(text, messages).parse();
}

bool mentions(const Formula& formula, std::string_view name) {
  return (formula.kind == Formula::Kind::name && formula.name == name) ||
         std::ranges::any_of(formula.operands,
                             [&](const Formula& operand) { return mentions(operand, name); });
}

}  // namespace bifsweep::ode
