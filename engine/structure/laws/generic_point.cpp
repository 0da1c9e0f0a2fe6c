#include "engine/structure/laws/generic_point.hpp"

#include <cmath>

namespace bifsweep {

bool SizedValue::vanishes() const {
  // Room for the roundings of a long elimination, and far below any typed difference.
  constexpr double rounding_share = 1e-12;
  return std::abs(value) <= rounding_share * size && std::isfinite(size);
}

void GenericPoint::bind(const Expr& symbol, double value) {
  known_[symbol] = {value, std::abs(value)};
}

SizedValue GenericPoint::of(const Expr& e) {
  if (!known_.contains(e)) known_.emplace(e, evaluate(e));
  return known_.at(e);
}

SizedValue GenericPoint::sum_of(const State& parts) {
  SizedValue sum;
  for (const Expr& part : parts) {
    const SizedValue each = of(part);
    sum = {sum.value + each.value, sum.size + each.size};
  }
  return sum;
}

SizedValue GenericPoint::evaluate(const Expr& e) {
  switch (e.op()) {
    case Op::constant: return {e.value(), std::abs(e.value())};
    case Op::negate: return {-of(e.arg(0)).value, of(e.arg(0)).size};
    case Op::add:
    case Op::subtract:
    case Op::multiply:
    case Op::divide: {
      const SizedValue a = of(e.arg(0));
      const SizedValue b = of(e.arg(1));
      const double size = e.op() == Op::multiply ? a.size * b.size
                          : e.op() == Op::divide ? a.size / std::abs(b.value)
                                                 : a.size + b.size;
      return {apply(e.op(), a.value, b.value), size};
    }
    case Op::select: {
      const double share = of(equal(e.arg(0), 0)).value;
      const SizedValue then = of(e.arg(1));
      const SizedValue otherwise = of(e.arg(2));
      return {(1 - share) * then.value + share * otherwise.value,
              (1 + share) * (then.size + otherwise.size)};
    }
    case Op::power:
      if (const Expr& n = e.arg(1); n.is_constant() && n.value() == std::floor(n.value())) {
        const SizedValue base = of(e.arg(0));
        const double value = std::pow(base.value, n.value());
        return {value, n.value() > 0 ? std::pow(base.size, n.value()) : std::abs(value)};
      }
      [[fallthrough]];
    default: {
      const double value = values_.next();
      return {value, value};
    }
  }
}

}  // namespace bifsweep
