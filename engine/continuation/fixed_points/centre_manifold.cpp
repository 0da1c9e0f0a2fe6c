#include "engine/continuation/fixed_points/centre_manifold.hpp"

#include <algorithm>

#include "engine/continuation/normal_forms/reduction.hpp"

namespace bifsweep::continuation {
namespace {

/// Unit null vectors, left and right, that overlap by less belong to a Jordan block.
constexpr double least_overlap = 1e-12;

struct RealMode {
  Vector q;
  Vector p;
};

RealMode real_mode(const ReturnMap& map, double eigenvalue) {
  Matrix singular = map.jacobian();
  for (std::size_t i = 0; i < singular.rows; ++i) singular(i, i) -= eigenvalue;
  const Vector q = standard_eigenvector(kernel(singular)[0], map.state_unit());
  const Vector p = kernel(transposed(singular))[0];
  // At a Jordan block, as where a centre turns into a saddle, the manifold is not a curve.
  const double overlap = dot(p, q);
  return {q, (std::abs(overlap) > least_overlap ? 1 / overlap : not_a_number) * p};
}

struct ComplexVector {
  Vector re;
  Vector im;

  explicit ComplexVector(const Vector& stacked)
      : re(part(stacked, 0, stacked.size() / 2)), im(part(stacked, re.size(), re.size())) {}
  ComplexVector(Vector real, Vector imaginary) : re(std::move(real)), im(std::move(imaginary)) {}
};

/// Without conjugation.
Complex product(const ComplexVector& a, const ComplexVector& b) {
  return {dot(a.re, b.re) - dot(a.im, b.im), dot(a.re, b.im) + dot(a.im, b.re)};
}

ComplexVector second(const ReturnMap& map, const ComplexVector& u, const ComplexVector& v) {
  return {map.second(u.re, v.re) - map.second(u.im, v.im),
          map.second(u.re, v.im) + map.second(u.im, v.re)};
}

/// C(q, q, conj q), by polarisation.
ComplexVector third(const ReturnMap& map, const ComplexVector& q) {
  const Vector sum = map.along(q.re + q.im)[2];
  const Vector difference = map.along(q.re - q.im)[2];
  return {(1.0 / 6) * (4 * map.along(q.re)[2] + sum + difference),
          (1.0 / 6) * (4 * map.along(q.im)[2] + sum - difference)};
}

/// (shift - A)^-1 right.
ComplexVector resolved(const ReturnMap& map, Complex shift, const ComplexVector& right) {
  const Vector stacked = -1 * followed_by(right.re, right.im);
  return ComplexVector(solve(shifted(map.jacobian(), shift), {stacked}).solutions[0]);
}

}  // namespace

Vector null_direction(const ReturnMap& map) {
  Vector q = real_mode(map, 0).q;
  const double length = norm(q);
  for (double& entry : q) entry = std::abs(entry) > least_eigenvector_entry * length ? entry : 0;
  return from_units(std::move(q), map.state_unit());
}

double quadratic_term(const ReturnMap& map) {
  const auto [q, p] = real_mode(map, 0);
  return dot(p, map.along(q)[1]) / 2;
}

double cubic_term(const ReturnMap& map) {
  const auto [q, p] = real_mode(map, 0);
  const Family::Jet jet = map.along(q);
  const Vector bend = solve_bordered(map.jacobian(), p, q, jet[1]);
  return dot(p, jet[2] - 3 * map.second(q, bend)) / 6;
}

double branching_discriminant(const ReturnMap& map) {
  const auto [q, p] = real_mode(map, 0);
  const Vector by_parameter = map.along(followed_by(Vector(map.dimension()), {1}))[0];
  const Vector across = followed_by(q, {0});
  const Vector along = followed_by(-1 * solve_bordered(map.jacobian(), p, q, by_parameter), {1});
  const double mixed = dot(p, map.second(across, along));
  return mixed * mixed - dot(p, map.along(across)[1]) * dot(p, map.along(along)[1]);
}

double flip_term(const ReturnMap& map) {
  const auto [q, p] = real_mode(map, -2 / map.step());
  const Family::Jet jet = map.along(q);
  const Vector bend = solve(map.jacobian(), {jet[1]}).solutions[0];
  return dot(p, jet[2] - 3 * map.second(q, bend)) / 6;
}

double oscillatory_term(const ReturnMap& map, Complex eigenvalue) {
  const Vector stacked = kernel(shifted(map.jacobian(), eigenvalue))[0];
  const Vector unit = followed_by(map.state_unit(), map.state_unit());
  const ComplexVector q((1 / norm(from_units(stacked, unit))) * stacked);
  const ComplexVector q_bar(q.re, -1 * q.im);
  const ComplexVector p(kernel(shifted(transposed(map.jacobian()), eigenvalue))[0]);

  // The square of the multiplier, less 1, over the step: twice the eigenvalue for a flow.
  const Complex overtone = eigenvalue * (2.0 + map.step() * eigenvalue);
  const ComplexVector mean = resolved(map, 0, second(map, q, q_bar));
  const ComplexVector harmonic = resolved(map, overtone, second(map, q, q));
  const Complex sum = product(p, third(map, q)) + 2.0 * product(p, second(map, q, mean)) +
                      product(p, second(map, q_bar, harmonic));
  const Complex multiplier = 1.0 + map.step() * eigenvalue;
  return (std::conj(multiplier) * sum / product(p, q)).real() / 2;
}

std::pair<double, double> double_zero_terms(const ReturnMap& map) {
  // The Jordan chains A q1 = q0 and A^T p0 = p1, with <p0, q0> = <p1, q1> = 1 and <p0, q1> = 0.
  const Matrix& a = map.jacobian();
  const Vector q0 = standard_eigenvector(kernel(a)[0], map.state_unit());
  Vector p1 = kernel(transposed(a))[0];
  const Vector q1 = solve_bordered(a, q0, p1, q0);
  p1 = (1 / dot(p1, q1)) * p1;
  Vector p0 = solve_bordered(transposed(a), p1, q0, p1);
  p0 = p0 - dot(p0, q1) * p1;
  const Vector square = map.along(q0)[1];
  return {dot(p1, square) / 2, dot(p0, square) + dot(p1, map.second(q0, q1))};
}

}  // namespace bifsweep::continuation
