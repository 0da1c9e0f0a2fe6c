#include "engine/continuation/collocation/rule.hpp"

#include <cmath>

#include "engine/numerics/bracketing.hpp"

namespace bifsweep::continuation {
namespace {

double legendre_at(std::size_t order, double s) {
  return std::legendre(static_cast<unsigned>(order), 2 * s - 1);
}

/// 0, then the roots of a polynomial between 0 and 1. If one is missing, it is 1.
Weights roots_of(const std::function<double(double)>& f) {
  constexpr int cells = 997;
  Weights roots;
  roots.fill(1);
  roots[0] = 0;
  for (std::size_t found = 0, k = 1; k < cells; ++k) {
    const Bracket cell{static_cast<double>(k - 1) / cells, static_cast<double>(k) / cells};
    const auto is_beyond = [&](double s) { return (f(s) > 0) != (f(cell.before) > 0); };
    if (is_beyond(cell.beyond)) roots.at(++found) = bisect(cell, is_beyond).middle();
  }
  return roots;
}

}  // namespace

Rule::Rule(const Weights& places) : points(places) {
  for (std::size_t k = 0; k <= degree; ++k) {
    leading[k] = 1;
    for (std::size_t l = 0; l <= degree; ++l) leading[k] /= l == k ? 1 : points[k] - points[l];
  }
  for (std::size_t i = 0; i <= degree; ++i) {
    for (std::size_t k = 0; k <= degree; ++k) {
      if (k == i) continue;
      slopes[i][k] = leading[k] / leading[i] / (points[i] - points[k]);
      slopes[i][i] -= slopes[i][k];
    }
  }
  end = at(1);
}

Weights Rule::at(double s) const {
  Weights weights = leading;
  double before = 1;
  double after = 1;
  for (std::size_t k = 0; k <= degree; ++k) {
    weights[k] *= before;
    weights[degree - k] *= after;
    before *= s - points[k];
    after *= s - points[degree - k];
  }
  return weights;
}

const Rule& gauss_rule() {
  static const Rule rule(roots_of([](double s) { return legendre_at(degree, s); }));
  return rule;
}

const Rule& radau_rule() {
  static const Rule rule(
      roots_of([](double s) { return legendre_at(degree, s) - legendre_at(degree - 1, s); }));
  return rule;
}

const Weights& gauss_weights() {
  static const Weights weights = [] {
    Weights result{};
    for (std::size_t k = 1; k <= degree; ++k) {
      const double s = gauss_rule().points[k];
      result[k] = 4 * s * (1 - s) / std::pow(degree * legendre_at(degree - 1, s), 2);
    }
    return result;
  }();
  return weights;
}

const std::array<Weights, 2>& legendre_tail() {
  static const std::array<Weights, 2> tail = [] {
    const double own_leading = std::tgamma(2 * degree + 1) / std::pow(std::tgamma(degree + 1), 2);
    std::array<Weights, 2> result{};
    for (std::size_t k = 0; k <= degree; ++k) {
      result[0][k] = gauss_rule().leading[k] / own_leading;
      result[1][k] =
          (2 * degree - 1) * gauss_weights()[k] * legendre_at(degree - 1, gauss_rule().points[k]);
    }
    return result;
  }();
  return tail;
}

}  // namespace bifsweep::continuation
