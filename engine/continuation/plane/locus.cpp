#include "engine/continuation/plane/locus.hpp"

#include <algorithm>

#include "engine/continuation/fixed_points/normal_form.hpp"
#include "engine/continuation/fixed_points/return_map.hpp"

namespace bifsweep::continuation {
namespace {

/// A function that vanishes where an eigenvalue is `target`. It is the determinant but for its
/// large factors; two are kept, so that it stays smooth where two eigenvalues meet.
double real_condition(std::vector<Complex> eigenvalues, double target) {
  for (Complex& eigenvalue : eigenvalues) eigenvalue -= target;
  std::ranges::sort(eigenvalues, {}, [](Complex z) { return std::norm(z); });
  double product = 1;
  for (std::size_t i = 0; i < eigenvalues.size(); ++i) {
    if (i < 2) product *= std::abs(eigenvalues[i]);
    if (eigenvalues[i].imag() == 0 && eigenvalues[i].real() < 0) product = -product;
  }
  return product;
}

/// Two eigenvalues, real or conjugate.
struct Pair {
  /// Their sum; for a map, the product of their multipliers, less 1, over the step.
  double condition = not_a_number;
  double product = not_a_number;  ///< Negative at a neutral saddle.
  Complex upper;
};

Pair most_neutral_pair(const ReturnMap& map) {
  const std::vector<Complex> eigenvalues = map.eigenvalues();
  Pair best;
  for (std::size_t i = 0; i < eigenvalues.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      const Complex a = eigenvalues[i];
      const Complex b = eigenvalues[j];
      if (a != std::conj(b) && (a.imag() != 0 || b.imag() != 0)) continue;
      const double product = (a * b).real();
      const double condition = (a + b).real() + map.step() * product;
      if (!(std::abs(best.condition) <= std::abs(condition))) {
        best = {condition, product, {a.real(), std::abs(a.imag())}};
      }
    }
  }
  return best;
}

/// A locus on which one condition on the eigenvalues joins the cycle's equations.
class SpectralLocus : public Locus {
 public:
  SpectralLocus(const CycleEquations& equations, Type type) : Locus(equations), type_(type) {}

  Family::Linearisation linearise(const Vector& point, const Vector& /*context*/) const final {
    const auto condition = [&](const Vector& at) { return Vector{condition_of(map_at(at))}; };
    Family::Linearisation result = equations().linearise(point);
    result.values.push_back(condition(point)[0]);
    result.jacobian.add_row(
        difference_jacobian(condition, point, equations().unit_at(point)).entries);
    return result;
  }

  Type type_at(const Vector& /*point*/) const final { return type_; }

 protected:
  ReturnMap map_at(const Vector& point) const { return {equations(), point}; }
  virtual double condition_of(const ReturnMap& map) const = 0;

 private:
  Type type_;
};

class FoldLocus final : public SpectralLocus {
 public:
  using SpectralLocus::SpectralLocus;

 private:
  double condition_of(const ReturnMap& map) const override {
    return real_condition(map.eigenvalues(), 0);
  }

  /// The quadratic term vanishes at a cusp, and the product of the null vectors at a double zero.
  Tests tests_at(const Node& node, const Segment& step) const override {
    const Matrix first = map_at(step.from().point).jacobian();
    const auto null_vector = [](const Matrix& here, const Matrix& reference) {
      const Vector direction = kernel(here)[0];
      return std::copysign(1, dot(direction, kernel(reference)[0])) * direction;
    };
    const ReturnMap map = map_at(node.point);
    const Vector q = null_vector(map.jacobian(), first);
    const Vector p = null_vector(transposed(map.jacobian()), transposed(first));
    const Vector square = map.along(q)[1];
    return {{dot(p, square), 1e-10 * norm(square)}, {dot(p, q), 1e-12}};
  }

  std::optional<Finding> finding_at(const Zero& zero) const override {
    Finding finding{
        .node = zero.node, .type = Type::bogdanov_takens, .is_degenerate = !zero.crosses};
    if (zero.test == 0) {
      const Vector& point = zero.node.point;
      // At a true cusp the curve stands still in the plane of the parameters.
      const Vector drift =
          equations().free_parameters(in_units(zero.node.tangent, equations().unit_at(point)));
      finding.type = Type::cusp;
      finding.is_degenerate |=
          dot(drift, drift) > 1e-8 || coefficient_vanishes(equations(), point, Type::cusp);
    }
    return finding;
  }
};

class FlipLocus final : public SpectralLocus {
 public:
  using SpectralLocus::SpectralLocus;

 private:
  double condition_of(const ReturnMap& map) const override {
    return real_condition(map.eigenvalues(), -2 / map.step());
  }
};

/// Of Hopf or Neimark-Sacker points. It ends where the pair turns real, at 1 or at -1.
class OscillationLocus final : public SpectralLocus {
 public:
  using SpectralLocus::SpectralLocus;

  bool admits(const Node& node) const override {
    const auto is_positive = [](const Test& test) { return test.value > 0; };
    return Locus::admits(node) && std::ranges::all_of(margins(node.point), is_positive);
  }

  Complex eigenvalue_at(const Vector& point) const override {
    return most_neutral_pair(map_at(point)).upper;
  }

 private:
  double condition_of(const ReturnMap& map) const override {
    return most_neutral_pair(map).condition;
  }

  /// With multipliers exp(+-i theta), step^2 times the pair's product is 2 - 2 cos theta.
  Tests margins(const Vector& point) const {
    const ReturnMap map = map_at(point);
    const double product = most_neutral_pair(map).product;
    return {{product, 1e-10 * std::abs(product)}, {4 - map.step() * map.step() * product, 1e-10}};
  }

  Tests tests_at(const Node& node, const Segment& /*step*/) const override {
    return margins(node.point);
  }

  std::optional<Finding> finding_at(const Zero& zero) const override {
    if (!zero.crosses) return std::nullopt;
    const End end = zero.test == 0 ? End::bogdanov_takens : End::resonance;
    return Finding{.node = zero.node, .type = Type::bogdanov_takens, .end = end};
  }
};

}  // namespace

std::optional<std::vector<Finding>> Locus::special_points(const Segment& step) const {
  // The last test changes sign where a cycle's halves pass through each other.
  const Vector first_split = equations().split(step.from().point);
  std::size_t split_test = 0;
  const auto zeros = find_zeros(*this, step, [&](const Node& node) {
    Tests tests = tests_at(node, step);
    split_test = tests.size();
    tests.push_back({.value = dot(equations().split(node.point), first_split)});
    return tests;
  });
  if (!zeros) return std::nullopt;

  std::vector<Finding> findings;
  for (const Zero& zero : *zeros) {
    if (equations().repeats_itself(zero.node.point, 1e-4)) {
      findings.push_back({.node = zero.node, .end = End::joins});
    } else if (zero.test != split_test) {
      if (const auto finding = finding_at(zero)) {
        findings.push_back(*finding);
        findings.back().doubt = zero.doubt;
      }
    }
    if (!findings.empty() && findings.back().end != End::none) return findings;
  }
  if (!admits(step.to())) return std::nullopt;
  return findings;
}

std::unique_ptr<const Locus> make_locus(const CycleEquations& equations, Type type) {
  switch (type) {
    case Type::fold: return std::make_unique<FoldLocus>(equations, type);
    case Type::flip: return std::make_unique<FlipLocus>(equations, type);
    case Type::hopf:
    case Type::neimark_sacker: return std::make_unique<OscillationLocus>(equations, type);
    default: return make_branching_locus(equations);
  }
}

Matrix difference_jacobian(const std::function<Vector(const Vector&)>& conditions,
                           const Vector& point, const Vector& unit) {
  Matrix slopes;
  for (std::size_t j = 0; j < point.size(); ++j) {
    Vector above = point;
    Vector below = point;
    above[j] += 1e-6 * unit[j];
    below[j] -= 1e-6 * unit[j];
    Vector high = conditions(above);
    Vector low = conditions(below);
    // At the edge of a function's domain there is only one side.
    if (!is_finite(high)) high = conditions(above = point);
    if (!is_finite(low)) low = conditions(below = point);
    slopes.columns = high.size();
    slopes.add_row((1 / (above[j] - below[j])) * (high - low));
  }
  return transposed(slopes);
}

}  // namespace bifsweep::continuation
