#include "engine/continuation/fixed_points/codimension_two.hpp"

#include <algorithm>

#include "engine/continuation/normal_forms/reduction.hpp"

namespace bifsweep::continuation {
namespace {

/// For a map, with the map's own terms, which are `step` times those of its increment.
std::vector<Polynomial> reduced(const ReturnMap& map, const std::vector<Complex>& critical,
                                int order) {
  const auto taylor_term = [&](const std::vector<Vector>& path) { return map.taylor_term(path); };
  std::vector<Polynomial> form =
      normal_form({map.jacobian(), map.step(), map.state_unit(), taylor_term}, critical, order);
  for (Polynomial& polynomial : form) {
    for (auto& [powers, value] : polynomial) value *= map.step() == 0 ? 1 : map.step();
  }
  return form;
}

/// The upper eigenvalues of the `count` pairs that are nearest to the axis, the fastest first.
std::vector<Complex> neutral_pairs(const ReturnMap& map, std::size_t count) {
  std::vector<Complex> pairs = map.eigenvalues();
  std::erase_if(pairs, [](Complex z) { return !(z.imag() > 0); });
  std::ranges::sort(pairs, {}, [](Complex z) { return std::abs(z.real()) / z.imag(); });
  pairs.resize(count, {not_a_number, not_a_number});
  std::ranges::sort(pairs, std::greater(), [](Complex z) { return z.imag(); });
  return pairs;
}

std::vector<NamedTerm> zero_hopf_terms(const ReturnMap& map) {
  const Complex pair = neutral_pairs(map, 1)[0];
  auto form = reduced(map, {0, pair}, 2);
  const double b = form[0][{2, 0, 0}].real();
  const double c = form[0][{0, 1, 1}].real();
  const double s = b * c == 0 ? 0 : std::copysign(1, b * c);
  return {{"theta", form[1][{1, 1, 0}].real() / b},
          {"s", s},
          {"B", b},
          {"C", c},
          {"omega", pair.imag()}};
}

std::vector<NamedTerm> double_hopf_terms(const ReturnMap& map) {
  const std::vector<Complex> pairs = neutral_pairs(map, 2);
  auto form = reduced(map, pairs, 3);
  const double p11 = form[0][{2, 1, 0, 0}].real();
  const double p12 = form[0][{1, 0, 1, 1}].real();
  const double p21 = form[2][{1, 1, 1, 0}].real();
  const double p22 = form[2][{0, 0, 2, 1}].real();
  return {{"theta", p12 / p22},
          {"delta", p21 / p11},
          {"p11", p11},
          {"p12", p12},
          {"p21", p21},
          {"p22", p22},
          {"omega1", pairs[0].imag()},
          {"omega2", pairs[1].imag()}};
}

/// (u, v) -> (-u + v, -v + C u^3 + D u^2 v), at a Jordan block, which `normal_form` does not do.
std::vector<NamedTerm> half_turn_terms(const ReturnMap& map) {
  const double step = map.step();
  Matrix lifted = map.jacobian();  // The map's Jacobian, plus 1.
  lifted.entries = step * lifted.entries;
  for (std::size_t i = 0; i < lifted.rows; ++i) lifted(i, i) += 2;
  const Vector q0 = standard_eigenvector(kernel(lifted)[0], map.state_unit());
  Vector p0 = kernel(transposed(lifted))[0];
  const Vector q1 = solve_bordered(lifted, q0, p0, q0);
  p0 = (1 / dot(p0, q1)) * p0;
  Vector p1 = solve_bordered(transposed(lifted), p0, q0, p0);
  p1 = p1 - dot(p1, q1) * p0;

  const auto bend = [&](const Vector& right) {
    return solve(map.jacobian(), {-1 * right}).solutions[0];
  };
  const auto cube = [&](const Vector& q) { return map.along(q)[2]; };
  const Vector h20 = bend(map.second(q0, q0));
  const Vector h11 = bend(map.second(q0, q1) + (1 / step) * h20);
  const double share = norm(q0) / norm(q1);
  const Vector mixed =
      (1 / (6 * share)) * (cube(q0 + share * q1) - cube(q0 - share * q1) - 2 * cube(share * q1));
  const Vector r30 = step * (cube(q0) + 3 * map.second(q0, h20));
  const Vector r21 = step * (mixed + 2 * map.second(q0, h11) + map.second(q1, h20));
  return {{"C", dot(p0, r30) / 6}, {"D", (dot(p0, r21) + dot(p1, r30)) / 2}};
}

std::vector<NamedTerm> rotation_terms(const ReturnMap& map, Type type, Complex eigenvalue) {
  Polynomial form =
      reduced(map, {eigenvalue}, type == Type::bautin || type == Type::chenciner ? 5 : 3)[0];
  if (type == Type::bautin)
    return {{"l2", form[{3, 2}].real() / eigenvalue.imag()}, {"omega", eigenvalue.imag()}};
  const Complex multiplier = 1.0 + map.step() * eigenvalue;
  const Complex d1 = form[{2, 1}] / multiplier;
  if (type == Type::resonance_1_3) {
    const double b = std::abs(form[{0, 2}]);
    return {{"re_C1", 3 * (d1.real() - b * b)}, {"abs_B", b}};
  }
  if (type == Type::resonance_1_4) {
    const double d = std::abs(form[{0, 3}]);
    return {{"re_A", d1.real() / d}, {"im_A", d1.imag() / d}, {"abs_D", d}};
  }
  const double d2 = (form[{3, 2}] / multiplier).real();
  return {{"L2", d2 + d1.imag() * d1.imag() / 2},
          {"re_d2", d2},
          {"im_d1", d1.imag()},
          {"theta", std::arg(multiplier)}};
}

std::vector<NamedTerm> fold_flip_terms(const ReturnMap& map) {
  auto form = reduced(map, {0, -2 / map.step()}, 2);
  const double a = 2 * form[0][{2, 0}].real();
  const double b = 2 * form[0][{0, 2}].real();
  const double e = form[1][{1, 1}].real();
  return {{"a_over_e", a / e}, {"b_times_e", b * e}, {"a1", a}, {"b1", b}, {"e1", e}};
}

}  // namespace

std::vector<NamedTerm> codimension_two_terms(const ReturnMap& map, Type type, Complex eigenvalue) {
  switch (type) {
    case Type::zero_hopf: return zero_hopf_terms(map);
    case Type::double_hopf: return double_hopf_terms(map);
    case Type::resonance_1_2: return half_turn_terms(map);
    case Type::fold_flip: return fold_flip_terms(map);
    case Type::generalised_flip: return {{"c5", reduced(map, {-2 / map.step()}, 5)[0][{5}].real()}};
    default: return rotation_terms(map, type, eigenvalue);
  }
}

}  // namespace bifsweep::continuation
