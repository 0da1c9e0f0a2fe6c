#include "engine/continuation/locus.hpp"

#include <algorithm>

#include "engine/continuation/return_map.hpp"
#include "engine/continuation/zeros.hpp"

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

  Family::Linearisation linearise(const Vector& point) const final {
    const auto condition = [&](const Vector& at) { return Vector{condition_of(map_at(at))}; };
    Family::Linearisation result = equations().linearise(point);
    result.values.push_back(condition(point)[0]);
    result.jacobian.add_row(
        difference_jacobian(condition, point, equations().unit_at(point)).entries);
    return result;
  }

  bool admits(const Vector& point) const override { return !equations().repeats_itself(point); }
  Type type_at(const Vector& /*point*/) const final { return type_; }
  Complex eigenvalue_at(const Vector& /*point*/) const override { return 0; }

 protected:
  ReturnMap map_at(const Vector& point) const { return {equations(), point}; }
  virtual double condition_of(const ReturnMap& map) const = 0;

 private:
  Type type_;
};

class FoldLocus final : public SpectralLocus {
 public:
  using SpectralLocus::SpectralLocus;

  std::optional<std::vector<Finding>> inspect(const Segment& step) const override {
    // Null vectors have no sign of their own; they take that of the step's first.
    const Matrix first = map_at(step.from().point).jacobian();
    const Vector first_q = kernel(first)[0];
    const Vector first_p = kernel(transposed(first))[0];
    const auto zeros = find_zeros(*this, step, [&](const Node& node) {
      const ReturnMap map = map_at(node.point);
      const Vector q = kernel(map.jacobian())[0];
      Vector p = kernel(transposed(map.jacobian()))[0];
      p = std::copysign(1, dot(p, first_p)) * p;
      const Vector square = map.along(q)[1];
      return Tests{{dot(p, square), 1e-10 * std::sqrt(dot(square, square))},
                   {std::copysign(1, dot(q, first_q)) * dot(p, q), 1e-12}};
    });
    if (!zeros) return std::nullopt;

    std::vector<Finding> findings;
    for (const auto& [test, node, crosses] : *zeros) {
      Finding& finding = findings.emplace_back(Finding{.node = node, .is_degenerate = !crosses});
      finding.type = test == 0 ? Type::cusp : Type::bogdanov_takens;
      // At a true cusp the curve stands still in the plane of the parameters.
      const Vector drift = equations().free_parameters(in_units(node.tangent, step.unit()));
      finding.is_degenerate |= test == 0 && dot(drift, drift) > 1e-8;
      if (equations().repeats_itself(node.point)) finding.end = End::half_period;
    }
    return findings;
  }

 private:
  double condition_of(const ReturnMap& map) const override {
    return real_condition(map.eigenvalues(), 0);
  }
};

class FlipLocus final : public SpectralLocus {
 public:
  using SpectralLocus::SpectralLocus;

  std::optional<std::vector<Finding>> inspect(const Segment& step) const override {
    if (!is_smooth(*this, step)) return std::nullopt;
    return std::vector<Finding>{};
  }

 private:
  double condition_of(const ReturnMap& map) const override {
    return real_condition(map.eigenvalues(), -2 / map.step());
  }
};

/// Of Hopf or Neimark-Sacker points. It ends where the pair turns real, at 1 or at -1.
class OscillationLocus final : public SpectralLocus {
 public:
  using SpectralLocus::SpectralLocus;

  bool admits(const Vector& point) const override {
    const auto is_positive = [](const Test& test) { return test.value > 0; };
    return SpectralLocus::admits(point) && std::ranges::all_of(margins(point), is_positive);
  }

  Complex eigenvalue_at(const Vector& point) const override {
    return most_neutral_pair(map_at(point)).upper;
  }

  std::optional<std::vector<Finding>> inspect(const Segment& step) const override {
    const auto zeros = find_zeros(*this, step, [&](const Node& node) { return margins(node.point); });
    if (!zeros) return std::nullopt;
    for (const auto& [test, node, crosses] : *zeros) {
      if (!crosses) continue;
      const End end = test == 0 ? End::bogdanov_takens : End::resonance;
      return std::vector<Finding>{{.node = node, .type = Type::bogdanov_takens, .end = end}};
    }
    if (!admits(step.to().point)) return std::nullopt;
    return std::vector<Finding>{};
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
};

}  // namespace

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
