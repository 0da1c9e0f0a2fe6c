// Formulas as text.

#include <cmath>

#include "engine/numbers.hpp"
#include "models/sbml/document.hpp"

namespace bifsweep::sbml {
namespace {

std::string as_operand(const Math& math, Math::Binding needed) {
  return math.binding >= needed && !math.text.starts_with('-') ? math.text : "(" + math.text + ")";
}

}  // namespace

Math number(double value) {
  if (value < 0) return negated(number(-value));
  if (!std::isfinite(value)) return {std::isnan(value) ? "(0/0)" : "(1/0)"};
  return {format_number(std::abs(value))};
}

Math named(const std::string& name) { return {.text = name, .uses = {name}}; }

Math combined(Math left, char sign, const Math& right) {
  using Binding = Math::Binding;
  const bool is_sum = sign == '+' || sign == '-';
  const Binding level = is_sum ? Binding::sum : sign == '^' ? Binding::power : Binding::product;
  const Binding on_right = sign == '-'   ? Binding::product
                           : sign == '/' ? Binding::power
                           : sign == '^' ? Binding::atom
                                         : level;
  if (!is_sum) left.text = as_operand(left, sign == '^' ? Binding::atom : level);
  left.text += is_sum ? std::string{' ', sign, ' '} : std::string{sign};
  left.text += as_operand(right, on_right);
  left.binding = level;
  left.uses.insert(left.uses.end(), right.uses.begin(), right.uses.end());
  return left;
}

Math negated(const Math& math) {
  return {"-" + as_operand(math, Math::Binding::product), Math::Binding::sum, math.uses};
}

}  // namespace bifsweep::sbml
