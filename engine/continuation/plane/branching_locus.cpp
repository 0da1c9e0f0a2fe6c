#include <algorithm>

#include "engine/continuation/fixed_points/normal_form.hpp"
#include "engine/continuation/plane/locus.hpp"

namespace bifsweep::continuation {
namespace {

/// At a branch point the Jacobian, the parameters' columns included, has a left null vector p.
/// That is more conditions than a curve can meet, so one of the cycle's equations, which the
/// model's structure then implies, gives way to one of the parameters' conditions.
class BranchingLocus final : public Locus {
 public:
  using Locus::Locus;

  Family::Linearisation linearise(const Vector& point, const Vector& /*context*/) const override {
    return reduced(point).equations;
  }

  bool admits(const Node& node) const override {
    constexpr double implied = 1e-11;  // In units: the equation that gave way holds to rounding.
    return Locus::admits(node) && reduced(node.point).defect < implied;
  }

  Type type_at(const Vector& point) const override { return branch_point_type(equations(), point); }

 private:
  struct Reduced {
    Family::Linearisation equations;
    double defect;  ///< Of the equation that gave way.
  };

  /// The Jacobian's columns as rows, with everything in units.
  Matrix columns_at(const Vector& point, const Vector& unit) const {
    const Matrix jacobian = with_columns_in(equations().linearise(point).jacobian, unit);
    return with_columns_in(transposed(jacobian), in_units(Vector(jacobian.rows, 1), unit));
  }

  static Matrix square_part(Matrix columns) {
    columns.rows = columns.columns;
    columns.entries.resize(columns.rows * columns.columns);
    return columns;
  }

  Reduced reduced(const Vector& point) const {
    const std::size_t size = equations().size();
    const Vector unit = equations().unit_at(point);
    const Matrix square = square_part(columns_at(point, unit));
    const Vector p = kernel(square)[0];
    const Vector q = kernel(transposed(square))[0];

    // With p continued to nearby points by bordering: its products with the Jacobian's null
    // direction and with the two parameters' columns.
    const auto conditions = [&](const Vector& at) {
      const Matrix columns = columns_at(at, unit);
      const Matrix here = square_part(columns);
      const Vector products = columns * (p - solve_bordered(here, p, q, here * p));
      return Vector{dot(q, products), products[size], products[size + 1]};
    };
    const Vector values = conditions(point);
    const Matrix slopes = difference_jacobian(conditions, point, unit);
    const auto slope = [&](std::size_t i) {
      return part(slopes.entries, i * unit.size(), unit.size());
    };
    const auto steepness = [&](const Vector& row) { return norm(from_units(row, unit)); };
    const std::size_t steeper = steepness(slope(1)) >= steepness(slope(2)) ? 1 : 2;

    Reduced result{equations().linearise(point), 0};
    auto& [residual, jacobian] = result.equations;
    const auto implied = static_cast<std::size_t>(
        std::ranges::max_element(p, {}, [](double entry) { return std::abs(entry); }) - p.begin());
    result.defect = std::abs(residual[implied]) / unit[implied] / steepness(slope(steeper));
    residual[implied] = values[steeper];
    std::ranges::copy(slope(steeper), &jacobian(implied, 0));
    residual.push_back(values[0]);
    jacobian.add_row(slope(0));
    return result;
  }
};

}  // namespace

std::unique_ptr<const Locus> make_branching_locus(const CycleEquations& equations) {
  return std::make_unique<BranchingLocus>(equations);
}

}  // namespace bifsweep::continuation
