#include "engine/structure/signs/ranges.hpp"

#include <algorithm>
#include <cmath>

#include "engine/numbers.hpp"
#include "engine/numerics/interval.hpp"
#include "engine/symbolic/system.hpp"
#include "engine/symbolic/traversal.hpp"

namespace bifsweep {
namespace {

constexpr Range whole_line = {-infinity, infinity};

/// Stands for some number from 0 to 1.
Expr share_symbol() { return Expr::symbol("#share"); }

/// By the mean value theorem exprel(z) is exp(share * z), which shows its sign.
State without_exprel(const State& outputs) {
  return rewrite(outputs, [](const Expr& node, State args) {
    return node.op() == Op::exprel ? exp(share_symbol() * args[0]) : rebuilt(node, std::move(args));
  });
}

State symbols_under(const State& outputs) {
  State symbols = nodes_in_order(outputs);
  std::erase_if(symbols, [](const Expr& node) { return node.op() != Op::symbol; });
  return symbols;
}

Range range_product(Range a, Range b) {
  const auto times = [](double x, double y) { return x == 0 || y == 0 ? 0 : x * y; };
  const auto [low, high] = std::minmax(
      {times(a.low, b.low), times(a.low, b.high), times(a.high, b.low), times(a.high, b.high)});
  return {low, high};
}

Range range_inverse(Range a) {
  if (a.low >= 0 && a.high > 0) return {1 / a.high, 1 / std::abs(a.low)};
  if (a.high <= 0 && a.low < 0) return {-1 / std::abs(a.high), 1 / a.low};
  return whole_line;
}

Range range_after(Op op, Range a, Range b, Range c) {
  const auto rising_from = [&](double least) {
    return Range{apply(op, std::max(a.low, least)), apply(op, a.high)};
  };
  switch (op) {
    case Op::add: return {a.low + b.low, a.high + b.high};
    case Op::subtract: return {a.low - b.high, a.high - b.low};
    case Op::multiply: return range_product(a, b);
    case Op::divide: return range_product(a, range_inverse(b));
    case Op::exp:
    case Op::expm1:
    case Op::atan:
    case Op::sinh:
    case Op::tanh:
    case Op::erf: return rising_from(-infinity);
    case Op::sqrt:
    case Op::log:
    case Op::log10: return rising_from(0);
    case Op::log1p: return rising_from(-1);
    default: {
      const Interval result = enclose(op, {a.low, a.high}, {b.low, b.high}, {c.low, c.high});
      return result.is_empty() ? whole_line : Range{result.low, result.high};
    }
  }
}

}  // namespace

// Written so that an end that is NaN says nothing.
Range overlap(Range a, Range b) {
  return {b.low > a.low ? b.low : a.low, b.high < a.high ? b.high : a.high};
}

RangeTape::RangeTape(const State& outputs)
    : symbols_(symbols_under(without_exprel(outputs))),
      tape_(symbols_, without_exprel(outputs)),
      widest_(tape_.instructions().size(), whole_line) {
  for (std::size_t i = 0; i < symbols_.size(); ++i) {
    if (symbols_[i] == time_symbol()) widest_[i] = {0, infinity};
    if (symbols_[i] == share_symbol()) widest_[i] = {0, 1};
  }
}

void RangeTape::reset(std::vector<Range>& slots) const { slots = widest_; }

void RangeTape::narrow(std::vector<Range>& slots) const {
  const auto& instructions = tape_.instructions();
  for (std::size_t i = symbols_.size(); i < instructions.size(); ++i) {
    const Op op = instructions[i].op;
    const auto& operands = instructions[i].operands;
    const double constant = instructions[i].constant;
    const auto operand = [&](int k) { return k < arity(op) ? slots[operands[k]] : Range(); };
    Range range = op == Op::constant ? Range{constant, constant}
                                     : range_after(op, operand(0), operand(1), operand(2));
    if (op == Op::multiply && operands[0] == operands[1]) range.low = std::max(range.low, 0.0);
    if (op == Op::divide && instructions[operands[1]].op == Op::add) {
      // A part of a sum over the sum, as in a Hill function, is at most 1.
      const auto& parts = instructions[operands[1]].operands;
      const bool is_part = operands[0] == parts[0] || operands[0] == parts[1];
      if (is_part && slots[parts[0]].low >= 0 && slots[parts[1]].low >= 0) {
        range = overlap({0, 1}, range);
      }
    }
    // Where the suppositions leave a value no room they are not all true, so it proves nothing.
    range = overlap(slots[i], range);
    slots[i] = range.low <= range.high ? range : overlap(whole_line, slots[i]);
  }
}

}  // namespace bifsweep
