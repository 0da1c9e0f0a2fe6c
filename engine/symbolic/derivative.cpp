#include "engine/symbolic/derivative.hpp"

#include <map>
#include <numbers>
#include <stdexcept>

#include "engine/symbolic/primitives.hpp"
#include "engine/symbolic/traversal.hpp"

namespace bifsweep {
namespace {

Expr applied(Op op, const Expr& a) { return Expr::make(op, {a}); }

/// The slope of `f`, a function of one argument.
Expr slope(const Expr& f) {
  const Expr& a = f.arg(0);
  switch (f.op()) {
    case Op::negate: return -1;
    case Op::sqrt: return 0.5 / f;
    case Op::abs: return select(less(a, 0), -1, 1);
    case Op::recall:
    case Op::floor:
    case Op::ceil: return 0;
    case Op::exprel: {
      const Expr z = Expr::symbol("#exprel");
      return substitute(derivative(expanded_exprel(z), z), {z}, {a});
    }
    case Op::exp: return f;
    case Op::expm1: return exp(a);
    case Op::log: return 1 / a;
    case Op::log1p: return 1 / (1 + a);
    case Op::log10: return std::numbers::log10e / a;
    case Op::sin: return applied(Op::cos, a);
    case Op::cos: return -applied(Op::sin, a);
    case Op::tan: return 1 + f * f;
    case Op::asin: return 1 / sqrt((1 - a) * (1 + a));
    case Op::acos: return -(1 / sqrt((1 - a) * (1 + a)));
    case Op::atan: return 1 / (1 + a * a);
    case Op::sinh: return applied(Op::cosh, a);
    case Op::cosh: return applied(Op::sinh, a);
    case Op::tanh:  // Far out, the slopes of this quotient would be 0 times infinity.
      return select(less(largest_exponent * largest_exponent, 4 * a * a), 0,
                    1 / pow(applied(Op::cosh, a), 2));
    case Op::erf: return 2 * std::numbers::inv_sqrtpi * exp(-(a * a));
    case Op::erfc: return -2 * std::numbers::inv_sqrtpi * exp(-(a * a));
    default: throw std::logic_error("no slope for " + std::string(op_name(f.op())));
  }
}

/// The chain rule at `f`, whose operands change at the rates `d`.
Expr chain(const Expr& f, const State& d) {
  if (d.size() == 1) return slope(f) * d[0];
  const Expr& a = f.arg(0);
  const Expr& b = f.arg(1);
  switch (f.op()) {
    case Op::add: return d[0] + d[1];
    case Op::subtract: return d[0] - d[1];
    case Op::multiply: return d[0] * b + a * d[1];
    case Op::fma: return d[0] * b + a * d[1] + d[2];
    case Op::divide: return (d[0] - f * d[1]) / b;
    case Op::min: return select(less(a, b), d[0], d[1]);
    case Op::max: return select(less(b, a), d[0], d[1]);
    case Op::select: return select(a, d[1], d[2]);
    case Op::power: {
      // The guards give the limits at a base of 0, where the plain formulas give 0 * infinity.
      const Expr by_base = select(equal(b, 0), 0, b * pow(a, b - 1));
      const Expr by_exponent = select(equal(f, 0), 0, f * log(a));
      return by_base * d[0] + by_exponent * d[1];
    }
    case Op::fmod: return d[0] - (a - f) / b * d[1];
    case Op::atan2: return (b * d[0] - a * d[1]) / (a * a + b * b);
    default: return 0;  // A comparison, or a value from outside the state.
  }
}

State differentiate(const State& functions, const State& order, const State& symbols,
                    const State& direction) {
  const Expr zero;
  ExprMap<Expr> rate;
  for (std::size_t i = 0; i < symbols.size(); ++i) rate.emplace(symbols[i], direction[i]);
  const auto rates_of = [&](std::span<const Expr> nodes) {
    State rates;
    for (const Expr& node : nodes) {
      const auto found = rate.find(node);
      rates.push_back(found == rate.end() ? zero : found->second);
    }
    return rates;
  };
  for (const Expr& node : order) {
    bool moves = false;
    for (const Expr& arg : node.args()) moves = moves || rate.contains(arg);
    if (!moves) continue;
    if (Expr change = chain(node, rates_of(node.args())); !change.is(0)) {
      rate.emplace(node, std::move(change));
    }
  }
  return rates_of(functions);
}

/// A node's slopes in the sources that it is made from, by their numbers.
using Slopes = std::map<std::size_t, Expr>;

Slopes chain_each(const Expr& node, const ExprMap<Slopes>& known) {
  std::map<std::size_t, State> rates;
  for (std::size_t k = 0; k < node.args().size(); ++k) {
    const auto found = known.find(node.arg(k));
    if (found == known.end()) continue;
    for (const auto& [source, rate] : found->second)
      rates.try_emplace(source, node.args().size()).first->second[k] = rate;
  }
  Slopes slopes;
  for (const auto& [source, operand_rates] : rates) {
    if (Expr change = chain(node, operand_rates); !change.is(0)) slopes[source] = std::move(change);
  }
  return slopes;
}

/// The slopes in the symbols, given those of each source.
Slopes in_symbols(const Slopes& slopes, const std::vector<Slopes>& sources) {
  Slopes total;
  for (const auto& [source, outer] : slopes) {
    for (const auto& [symbol, inner] : sources[source])
      total[symbol] = total[symbol] + outer * inner;
  }
  return total;
}

}  // namespace

State directional_derivative(const State& functions, const State& symbols, const State& direction) {
  return differentiate(functions, nodes_in_order(functions), symbols, direction);
}

State derivative(const State& functions, const Expr& symbol) {
  return directional_derivative(functions, {symbol}, {1});
}

Expr derivative(const Expr& function, const Expr& symbol) {
  return derivative(State{function}, symbol).front();
}

ExprMatrix jacobian(const State& functions, const State& symbols) {
  const State order = nodes_in_order(functions);
  ExprMatrix matrix(functions.size());
  for (const Expr& symbol : symbols) {
    const State column = differentiate(functions, order, {symbol}, {1});
    for (std::size_t i = 0; i < column.size(); ++i) matrix[i].push_back(column[i]);
  }
  return matrix;
}

ExprMatrix jacobian_by_stages(const State& functions, const State& symbols) {
  const State order = nodes_in_order(functions);
  ExprMap<int> uses;
  for (const Expr& node : order) {
    for (const Expr& arg : node.args()) ++uses[arg];
  }
  ExprMap<Slopes> known;
  std::vector<Slopes> sources;
  for (const Expr& symbol : symbols) {
    sources.push_back({{sources.size(), 1}});
    known[symbol] = sources.back();
  }
  for (const Expr& node : order) {
    Slopes slopes = chain_each(node, known);
    // What several nodes use becomes a source, so that each of them carries one slope for it.
    if (slopes.size() > (uses[node] > 1 ? 1 : symbols.size())) {
      sources.push_back(in_symbols(slopes, sources));
      slopes = {{sources.size() - 1, 1}};
    }
    if (!slopes.empty()) known[node] = std::move(slopes);
  }
  ExprMatrix matrix(functions.size(), State(symbols.size()));
  for (std::size_t i = 0; i < functions.size(); ++i) {
    for (const auto& [j, entry] : in_symbols(known[functions[i]], sources)) matrix[i][j] = entry;
  }
  return matrix;
}

}  // namespace bifsweep
