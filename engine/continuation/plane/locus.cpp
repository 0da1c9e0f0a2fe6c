#include "engine/continuation/plane/locus.hpp"

#include <algorithm>

namespace bifsweep::continuation {
namespace {

/// The relative error of an eigenvalue at a node, and its share of the size of the whole Jacobian.
constexpr double eigenvalue_noise = 1e-10;
constexpr double jacobian_noise = 1e-13;
/// A pair with a smaller frequency, beside the Jacobian's size, is a double real eigenvalue.
constexpr double least_frequency = 1e-5;
/// In units: a cycle whose halves are this near has merged, as seen on a locus.
constexpr double merged_halves = 1e-4;
/// In units: the step of central differences.
constexpr double difference_width = 1e-6;

/// The type of a point at which an eigenvalue of another kind than the `own` becomes critical.
std::optional<Type> type_of_meeting(const ReturnMap& map, Complex own, Complex other) {
  const auto is_pair = [&](Complex z) {
    return std::abs(z.imag()) > least_frequency * norm(map.jacobian().entries);
  };
  if (map.step() == 0) {
    if (is_pair(own) && is_pair(other)) return Type::double_hopf;
    if (is_pair(own) || is_pair(other)) return Type::zero_hopf;
    return std::nullopt;
  }
  const auto is_flip = [&](Complex z) { return map.step() * z.real() < -1; };
  if (own.imag() == 0 && other.imag() == 0 && is_flip(own) != is_flip(other))
    return Type::fold_flip;
  return std::nullopt;
}

}  // namespace

std::vector<Complex> Locus::other_eigenvalues(const ReturnMap& map, const Vector& context) const {
  std::vector<Complex> others = map.eigenvalues();
  for (const Complex critical : critical_eigenvalues(map, context)) {
    others.erase(
        std::ranges::min_element(others, {}, [&](Complex z) { return std::abs(z - critical); }));
  }
  if (std::ranges::all_of(others, [](Complex z) { return std::isfinite(std::abs(z)); })) {
    std::ranges::stable_sort(others, std::greater(), [&](Complex z) { return map.growth(z); });
  }
  return others;
}

std::optional<Finding> Locus::meeting_at(const Zero& zero, std::size_t rank) const {
  const ReturnMap map(equations(), zero.node.point);
  const std::optional<Type> type =
      type_of_meeting(map, critical_eigenvalues(map, zero.node.context)[0],
                      other_eigenvalues(map, zero.node.context)[rank]);
  if (!type || !zero.crosses) return std::nullopt;
  return Finding{.node = zero.node, .type = *type};
}

std::optional<std::vector<Finding>> Locus::special_points(const Segment& step) const {
  // After the locus's own tests: one that changes sign where a cycle's halves pass through each
  // other, and the growth rate of each further eigenvalue.
  const Reader own_tests = tests_on(step);
  const Vector first_split = equations().split(step.from().point);
  std::size_t split_test = 0;
  const auto zeros = find_zeros(*this, step, [&](const Node& node) {
    const ReturnMap map(equations(), node.point);
    Tests tests = own_tests ? own_tests(map, node) : Tests();
    split_test = tests.size();
    tests.push_back({.value = dot(equations().split(node.point), first_split)});
    const double noise = jacobian_noise * norm(map.jacobian().entries);
    for (const Complex other : other_eigenvalues(map, node.context)) {
      tests.push_back({map.growth(other), noise + eigenvalue_noise * std::abs(other)});
    }
    return tests;
  });
  if (!zeros) return std::nullopt;

  std::vector<Finding> findings;
  for (const Zero& zero : *zeros) {
    if (equations().repeats_itself(zero.node.point, merged_halves)) {
      findings.push_back({.node = zero.node, .end = End::joins});
    } else if (zero.test != split_test) {
      auto finding =
          zero.test < split_test ? finding_at(zero) : meeting_at(zero, zero.test - split_test - 1);
      if (!finding) continue;
      // The two of a pair cross together.
      if (!findings.empty() && findings.back().type == finding->type &&
          equations().is_same_place(findings.back().node.point, zero.node.point)) {
        continue;
      }
      finding->doubt = zero.doubt;
      findings.push_back(*finding);
    }
    if (!findings.empty() && findings.back().end != End::none) return findings;
  }
  if (!admits(step.to())) return std::nullopt;
  return findings;
}

Matrix difference_jacobian(const std::function<Vector(const Vector&)>& conditions,
                           const Vector& point, const Vector& unit) {
  Matrix slopes;
  for (std::size_t j = 0; j < point.size(); ++j) {
    Vector above = point;
    Vector below = point;
    above[j] += difference_width * unit[j];
    below[j] -= difference_width * unit[j];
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
