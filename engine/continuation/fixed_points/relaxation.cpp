#include "engine/continuation/fixed_points/relaxation.hpp"

#include <algorithm>

#include "engine/numbers.hpp"
#include "engine/numerics/newton.hpp"

namespace bifsweep::continuation {
namespace {

constexpr int most_damped_steps = 30;
constexpr int most_halvings = 12;
constexpr int most_euler_steps = 400;
constexpr int euler_steps_between_trials = 40;
/// The relative error of one implicit Euler step: it need only stay in the same basin.
constexpr double euler_error = 0.1;
/// A variable is small, and its error no longer relative, below this share of its largest value.
constexpr double small_share = 1e-6;
/// From a relative change this small, Newton's method needs no damping.
constexpr double undamped_change = 1e-3;

/// One orbit or iteration, with the sizes that it has shown its variables to have.
class Relaxation {
 public:
  Relaxation(const Family& family, const Vector& parameters, const Vector& stage)
      : family_(family),
        parameters_(parameters),
        stage_(stage),
        here_(family.linearise(stage, parameters)),
        at_start_(stage.size()) {
    for (std::size_t i = 0; i < stage.size(); ++i) at_start_[i] = std::abs(stage[i]);
    largest_ = at_start_;
  }

  std::optional<Vector> solve_damped() {
    largest_ = at_start_;  // Beside the values of an orbit that has run away, any change is small.
    for (int step = 0; step < most_damped_steps; ++step) {
      const Vector change = change_for(here_, here_.values, infinity);
      if (!is_finite(change)) break;
      const Vector unit = unit_for(stage_ - change);
      const double size = norm(change, unit);
      if (size < undamped_change) return solve_undamped(unit);
      const auto comes_closer = [&](double share) {
        const Vector next = stage_ - share * change;
        Family::Linearisation there = family_.linearise(next, parameters_);
        if (!(norm(change_for(here_, there.values, infinity), unit) < size)) return false;
        move_to(next, std::move(there));
        return true;
      };
      int halvings = 0;
      while (!comes_closer(std::ldexp(1, -halvings))) {
        if (++halvings > most_halvings) return std::nullopt;
      }
    }
    return std::nullopt;
  }

  /// Takes a step of `time` if that is accurate enough, and returns the time to try next.
  double euler_step(double time) {
    const Vector next = stage_ - change_for(here_, here_.values, time);
    Family::Linearisation there = family_.linearise(next, parameters_);
    const Vector error = change_for(here_, there.values - here_.values, time);
    const double size = norm(error, unit_for(next)) / 2;
    if (!(size < euler_error)) return time / 4;
    move_to(next, std::move(there));
    for (std::size_t i = 0; i < next.size(); ++i)
      largest_[i] = std::max(largest_[i], std::abs(next[i]));
    return time * (size < euler_error / 4 ? 2 : 1);
  }

  /// No eigenvalue's modulus is much more, whatever the units of the variables.
  double fastest_rate() const {
    double sum = 0;
    for (std::size_t i = 0; i < family_.dimension(); ++i) {
      for (std::size_t j = 0; j <= i; ++j)
        sum += std::abs(here_.jacobian(i, j) * here_.jacobian(j, i));
    }
    return std::sqrt(sum);
  }

 private:
  void move_to(const Vector& stage, Family::Linearisation linear) {
    stage_ = stage;
    here_ = std::move(linear);
  }

  Vector unit_for(const Vector& next) const {
    Vector unit(next.size());
    for (std::size_t i = 0; i < unit.size(); ++i) {
      unit[i] = std::max({std::abs(stage_[i]), std::abs(next[i]), small_share * largest_[i]});
      // A variable that starts at 0 has shown no size yet, and its first change counts little.
      if (largest_[i] == 0) unit[i] = unit[i] == 0 ? 1 : unit[i] / euler_error;
    }
    return unit;
  }

  /// (J - I/time)^-1 values, where I leaves out the unknowns of an implicit map.
  Vector change_for(const Family::Linearisation& linear, const Vector& values, double time) const {
    Matrix square(values.size(), values.size());
    for (std::size_t i = 0; i < square.rows; ++i) {
      for (std::size_t j = 0; j < square.rows; ++j) square(i, j) = linear.jacobian(i, j);
      if (i < family_.dimension()) square(i, i) -= 1 / time;
    }
    return solve(square, {values}).solutions[0];
  }

  std::optional<Vector> solve_undamped(Vector unit) const {
    for (std::size_t i = 0; i < unit.size(); ++i) unit[i] = std::max(unit[i], largest_[i]);
    const std::optional<Vector> root = newton(stage_, unit, [&](const Vector& at) {
      const Family::Linearisation linear = family_.linearise(at, parameters_);
      return in_units(change_for(linear, linear.values, infinity), unit);
    });
    if (!root) return std::nullopt;
    return part(without_rounding(*root, unit), 0, family_.dimension());
  }

  const Family& family_;
  const Vector& parameters_;
  Vector stage_;
  Family::Linearisation here_;
  Vector at_start_;
  Vector largest_;
};

}  // namespace

std::optional<Vector> fixed_point_near(const Family& family, const Vector& parameters,
                                       const Vector& start) {
  return Relaxation(family, parameters, family.stage_at_rest(start, parameters)).solve_damped();
}

std::optional<Vector> fixed_point_after(const Family& family, const Vector& parameters,
                                        const Vector& start) {
  Relaxation orbit(family, parameters, family.stage_at_rest(start, parameters));
  double time = euler_error / orbit.fastest_rate();
  if (!std::isnormal(time)) time = 1;
  for (int step = 1; step <= most_euler_steps; ++step) {
    time = orbit.euler_step(time);
    if (step % euler_steps_between_trials != 0) continue;
    if (auto root = Relaxation(orbit).solve_damped()) return root;
  }
  return std::nullopt;
}

}  // namespace bifsweep::continuation
