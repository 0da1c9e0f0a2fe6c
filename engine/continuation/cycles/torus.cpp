#include "engine/continuation/cycles/torus.hpp"

#include <algorithm>

#include "engine/continuation/collocation/mesh.hpp"
#include "engine/continuation/normal_forms/reduction.hpp"
#include "engine/numerics/dense/eigenvalues.hpp"

namespace bifsweep::continuation {
namespace {

/// In the orbit's scale: the steps of the differences for the Jacobian, and for the cubic terms.
constexpr double jacobian_step = 1e-6;
constexpr std::array cubic_steps = {0.1, 0.03, 0.01, 3e-3, 1e-3, 3e-4, 1e-4};
/// Two estimates of the coefficient agree if they differ by less than this share.
constexpr double agreeing_share = 0.1;
/// So near to a third or fourth root of unity, the normal form does not hold.
constexpr double resonant_gap = 1e-4;
constexpr int landing_iterations = 6;

/// The return to the plane across the flow at the orbit's start; of a forced model, after a period.
class PoincareMap {
 public:
  PoincareMap(const Collocation& equations, const Vector& point)
      : orbit_(equations.profile(point)),
        solver_(equations.solver(orbit_)),
        normal_(orbit_.dimension()) {
    if (equations.is_forced()) return;
    for (std::size_t i = 0; i < normal_.size(); ++i) normal_[i] = orbit_.slope(0, i) / scale()[i];
    speed_ = norm(normal_);
    normal_ = (1 / speed_) * normal_;
  }

  const Vector& scale() const { return solver_.scale(); }

  /// Where an offset from the orbit's start goes, less itself; both in the scale.
  Vector increment(const Vector& offset) {
    const Vector start = orbit_.at(0, 0);
    Vector state = start + from_units(offset, scale());
    const auto step = [&](double duration, Range phases) {
      const std::optional<Vector> interval = solver_.step(state, duration, phases);
      state = interval ? solver_.end_of(*interval) : Vector(state.size(), not_a_number);
    };
    for (std::size_t j = 0; j < orbit_.intervals(); ++j) {
      step(orbit_.duration(j), {orbit_.phase(j, 0), orbit_.phase(j, 1)});
    }
    const auto image = [&] { return in_units(state - start - orbit_.chart().winding, scale()); };
    for (int iteration = 0; speed_ > 0 && iteration < landing_iterations; ++iteration) {
      const double duration = -dot(image(), normal_) / speed_;
      if (duration != 0) step(duration, {});
    }
    return image() - offset;
  }

 private:
  Profile orbit_;
  IntervalSolver solver_;
  Vector normal_;
  double speed_ = 0;
};

/// The second or third Taylor coefficient of the increment along a path, from five values.
Vector taylor_term_of(PoincareMap& map, const std::vector<Vector>& path, double step) {
  const auto at = [&](double multiple) {
    Vector offset(path[0].size());
    for (std::size_t k = path.size(); k-- > 0;) offset = (multiple * step) * (offset + path[k]);
    return map.increment(offset);
  };
  if (path.size() == 2) {
    return (1 / (24 * step * step)) * (16 * (at(1) + at(-1)) - at(2) - at(-2) - 30 * at(0));
  }
  return (1 / (12 * step * step * step)) * (at(2) - at(-2) - 2 * (at(1) - at(-1)));
}

}  // namespace

Criticality torus_criticality(const Collocation& equations, const Vector& point,
                              Complex multiplier) {
  if (std::min(std::abs(multiplier.real()), std::abs(multiplier.real() + 0.5)) < resonant_gap) {
    return Criticality::degenerate;
  }
  const Profile orbit = equations.profile(point);
  const Vector finer = orbit.resampled(halved_mesh(orbit), {}).point;
  PoincareMap map(equations, finer);
  const std::size_t n = orbit.dimension();
  Matrix columns(0, n);
  for (std::size_t j = 0; j < n; ++j) {
    Vector offset(n);
    offset[j] = jacobian_step;
    columns.add_row((0.5 / jacobian_step) * (map.increment(offset) - map.increment(-1 * offset)));
  }
  LocalDynamics dynamics{.jacobian = transposed(columns), .step = 1, .unit = Vector(n, 1)};
  const Complex rate = std::ranges::min(eigenvalues(dynamics.jacobian.entries), {},
                                        [&](Complex z) { return std::abs(1.0 + z - multiplier); });
  if (!(rate.imag() > 0)) return Criticality::undetermined;

  double last = not_a_number;
  for (const double step : cubic_steps) {
    dynamics.taylor_term = [&](const std::vector<Vector>& path) {
      return taylor_term_of(map, path, step);
    };
    const Complex critical = (1.0 + rate) / std::abs(1.0 + rate);
    const double growth = (normal_form(dynamics, {critical - 1.0}, 3)[0][{2, 1}] / critical).real();
    if (std::abs(growth - last) < agreeing_share * std::abs(growth)) {
      return growth < 0 ? Criticality::supercritical : Criticality::subcritical;
    }
    last = growth;
  }
  return Criticality::undetermined;
}

}  // namespace bifsweep::continuation
