#include "engine/limit_sets/cycle_solver.hpp"

#include <algorithm>
#include <cmath>

#include "engine/limit_sets/circles.hpp"
#include "engine/limit_sets/extent.hpp"
#include "engine/stepping/maps/map_step.hpp"
#include "engine/symbolic/derivative.hpp"

namespace bifsweep {
namespace {

constexpr int most_iterations = 80;  // Enough for the slow way to a multiple root.
/// Of each term of the increments and their slopes.
constexpr double rounding = 1e-15;
// The rest are shares of each variable's scale.
/// A correction this small leaves nothing but rounding.
constexpr double last_correction = 1e-12;
/// A cycle further from the guess than this is not the one that the orbit is near.
constexpr double furthest_move = 0.2;
/// What a correction leaves of a coordinate, below this share of the correction, is 0.
constexpr double correction_rounding = 1e-13;
/// Two points of a cycle are one within this share of themselves, and never beyond the second.
constexpr Range same_point = {1e-8, 1e-3};
/// A pivot or a growth within so many roundings of the slope is as good as 0.
constexpr double weak_pivot = 1e5;
constexpr double weak_growth = 50;

bool are_finite(std::span<const double> values) {
  return std::ranges::all_of(values, [](double value) { return std::isfinite(value); });
}

KernelSpec cycle_spec(const System& system) {
  KernelSpec spec{.inputs = system.parameters, .state = system.variables, .next = system.variables};
  if (!system.is_flow()) spec = stepping_spec(system);
  const State results =
      joined(system.increment,
             flattened(jacobian(differentiable(system, system.increment), system.variables)));
  spec.state = joined(spec.state, private_symbols("result", results.size()));
  spec.next = joined(spec.next, results);
  return spec;
}

}  // namespace

CycleKernel::CycleKernel(const System& system, Isa isa)
    : kernel(cycle_spec(system), isa, Kernel::Lanes::one), totals(system) {}

CycleSolver::CycleSolver(const CycleKernel& kernel, const System& system)
    : kernel_(kernel.kernel),
      totals_(kernel.totals),
      workspace_(kernel_.workspace()),
      n_(system.dimension()),
      periods_(system.periods),
      product_(n_ * n_),
      correction_(n_) {}

void CycleSolver::set_parameters(std::span<const double> parameters, double step) {
  workspace_.set_inputs(0, parameters);
  kernel_.prepare(workspace_);
  step_ = step;
  if (!totals_.is_idle()) parameters_.assign(parameters.begin(), parameters.end());
}

const Cycle* CycleSolver::solve(std::span<const double> guess, int period,
                                std::span<const double> scales) {
  if (!converge(guess, period, scales)) return nullptr;
  if (const int least = least_period(scales); least < period && !converge(guess, least, scales))
    return nullptr;
  judge();
  return &cycle_;
}

bool CycleSolver::converge(std::span<const double> guess, int period,
                           std::span<const double> scales) {
  point_.assign(guess.begin(), guess.end());
  for (int turn = 0; turn < most_iterations; ++turn) {
    go_around(period);
    if (!are_finite(residual_)) return false;
    const auto is_rounding = [](double value, double limit) {
      return value == 0 || (std::abs(value) <= limit && std::isfinite(limit));
    };
    if (std::ranges::equal(residual_, rounding_, is_rounding)) return true;
    if (!are_finite(slope_)) return false;

    lu_.factor(n_, n_, [&](std::size_t i, std::size_t j) { return slope_[i * n_ + j]; });
    lu_.solve(residual_, rounding_, weak_pivot * std::ranges::max(slope_rounding_), correction_);
    double size = 0;
    for (std::size_t i = 0; i < n_; ++i) {
      size = std::max(size, std::abs(correction_[i]) / scales[i]);
      point_[i] -= correction_[i];
    }
    for (std::size_t i = 0; i < n_; ++i) {
      if (std::abs(point_[i]) <= correction_rounding * size * scales[i]) point_[i] = 0;
    }
    if (!are_finite(point_) || scaled_distance(point_, guess, scales) > furthest_move) return false;
    if (size > last_correction) continue;
    // A singular matrix gives no correction, but leaves the residual.
    for (std::size_t i = 0; i < n_; ++i) {
      double explained = rounding_[i];
      for (std::size_t j = 0; j < n_; ++j)
        explained += 2 * std::abs(slope_[i * n_ + j]) * last_correction * scales[j];
      if (std::abs(residual_[i]) > explained) return false;
    }
    std::ranges::copy(point_, cycle_.points.begin());
    return true;
  }
  return false;
}

void CycleSolver::go_around(int period) {
  residual_.assign(n_, 0);
  rounding_.assign(n_, 0);
  slope_.assign(n_ * n_, 0);
  slope_rounding_.assign(n_ * n_, 0);
  cycle_.period = period;
  cycle_.points.clear();
  workspace_.set_state(0, point_);
  for (int k = 0; k < period; ++k) {
    for (std::size_t i = 0; i < n_; ++i) cycle_.points.push_back(workspace_.state(i)[0]);
    kernel_.advance(workspace_, 1);
    add_step();
  }
  // A cycle may wind round an angle any number of times.
  onto_one_turn(std::span(cycle_.points).subspan(n_), periods_);
  for (std::size_t i = 0; i < periods_.size() && step_ > 0; ++i) {
    if (periods_[i] > 0) residual_[i] = std::remainder(residual_[i], periods_[i] / step_);
  }
  totals_.constrain(parameters_, slope_, residual_);
}

// With J the increment's Jacobian, the slope S becomes S + J (I + step S).
void CycleSolver::add_step() {
  const double* increment = workspace_.state(n_).data();
  const double* jacobian = increment + n_;
  const std::span<const double> from = std::span(cycle_.points).last(n_);
  std::ranges::fill(product_, 0);
  for (std::size_t i = 0; i < n_; ++i) {
    residual_[i] += increment[i];
    rounding_[i] += rounding * std::abs(increment[i]);
    for (std::size_t k = 0; k < n_; ++k) {
      const double entry = jacobian[i * n_ + k];
      if (entry == 0) continue;
      rounding_[i] += rounding * std::abs(entry * from[k]);
      slope_rounding_[i * n_ + k] += rounding * std::abs(entry);
      product_[i * n_ + k] += entry;
      for (std::size_t j = 0; j < n_; ++j)
        product_[i * n_ + j] += entry * step_ * slope_[k * n_ + j];
    }
  }
  for (std::size_t at = 0; at < slope_.size(); ++at) slope_[at] += product_[at];
}

// Around a fixed point that is about to lose its stability, whole small rings solve the equations
// to within rounding. So points count as one if they are closer than the solution is certain.
int CycleSolver::least_period(std::span<const double> scales) {
  if (cycle_.period == 1) return 1;
  lu_.factor(n_, n_, [&](std::size_t i, std::size_t j) {
    return slope_[i * n_ + j] * scales[j] / scales[i];
  });
  double doubt = 0;
  for (std::size_t i = 0; i < n_; ++i) doubt = std::max(doubt, rounding_[i] / scales[i]);
  doubt = std::fmin(10 * (doubt / lu_.pivot(n_ - 1) + last_correction), same_point.high);
  for (int period = 1; period < cycle_.period; ++period) {
    bool repeats = cycle_.period % period == 0;
    for (std::size_t i = 0; repeats && i < n_; ++i) {
      const double value = cycle_.points[i];
      repeats = std::abs(cycle_.points[period * n_ + i] - value) <=
                same_point.low * std::abs(value) + doubt * scales[i];
    }
    if (repeats) return period;
  }
  return cycle_.period;
}

void CycleSolver::judge() {
  totals_.restrict(parameters_, slope_, slope_rounding_);
  eigenvalues(slope_, slope_rounding_, rates_);
  totals_.drop_lost(rates_);
  cycle_.modes.clear();
  for (Eigenvalue rate : rates_) {
    rate.error += weak_growth * std::ranges::max(slope_rounding_);
    cycle_.modes.push_back(map_mode(rate, step_));
  }
  cycle_.stability = stability_of(cycle_.modes);
  if (cycle_.stability == Stability::undefined) cycle_.stability = Stability::non_hyperbolic;
}

}  // namespace bifsweep
