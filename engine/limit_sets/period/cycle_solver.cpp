#include "engine/limit_sets/period/cycle_solver.hpp"

#include <algorithm>
#include <cmath>

#include "engine/numbers.hpp"
#include "engine/stepping/orbit/stepping.hpp"
#include "engine/symbolic/derivative.hpp"

namespace bifsweep {
namespace {

constexpr int most_iterations = 80;  // Enough for the slow way to a multiple root.
constexpr double rounding = 1e-15;
constexpr double last_correction = 1e-12;
constexpr double furthest_move = 0.2;

bool is_finite(std::span<const double> values) {
  return std::ranges::all_of(values, [](double value) { return std::isfinite(value); });
}

}  // namespace

Kernel cycle_kernel(const System& system, Isa isa) {
  KernelSpec spec{.inputs = system.parameters, .state = system.variables, .next = system.variables};
  if (!system.is_flow()) spec = stepping_spec(system);
  const State results =
      joined(system.increment,
             flattened(jacobian(differentiable(system, system.increment), system.variables)));
  spec.state = joined(spec.state, private_symbols("result", results.size()));
  spec.next = joined(spec.next, results);
  spec.watched = 0;
  return Kernel(spec, isa, Kernel::Lanes::one);
}

CycleSolver::CycleSolver(const Kernel& kernel, std::size_t dimension)
    : kernel_(kernel),
      workspace_(kernel.workspace()),
      n_(dimension),
      product_(n_ * n_),
      correction_(n_) {}

void CycleSolver::set_parameters(std::span<const double> parameters, double step) {
  workspace_.set_inputs(0, parameters);
  kernel_.prepare(workspace_);
  step_ = step;
}

const Cycle* CycleSolver::solve(std::span<const double> guess, int period,
                                std::span<const double> scales) {
  if (!converge(guess, period, scales)) return nullptr;
  if (const int least = least_period(scales); least < period && !converge(guess, least, scales))
    return nullptr;
  classify();
  return &cycle_;
}

bool CycleSolver::converge(std::span<const double> guess, int period,
                           std::span<const double> scales) {
  point_.assign(guess.begin(), guess.end());
  for (int turn = 0; turn < most_iterations; ++turn) {
    go_around(period);
    if (!is_finite(residual_)) return false;
    const auto is_rounding = [](double value, double limit) {
      return value == 0 || (std::abs(value) <= limit && std::isfinite(limit));
    };
    if (std::ranges::equal(residual_, rounding_, is_rounding)) return true;
    if (!is_finite(slope_)) return false;

    lu_.factor(n_, n_, [&](std::size_t i, std::size_t j) { return slope_[i * n_ + j]; });
    lu_.solve(residual_, rounding_, 1e5 * std::ranges::max(slope_rounding_), correction_);
    double size = 0;
    for (std::size_t i = 0; i < n_; ++i) {
      size = std::max(size, std::abs(correction_[i]) / scales[i]);
      point_[i] -= correction_[i];
    }
    for (std::size_t i = 0; i < n_; ++i) {  // What is below the correction's rounding is 0.
      if (std::abs(point_[i]) <= 1e-13 * size * scales[i]) point_[i] = 0;
    }
    if (!is_finite(point_) || scaled_distance(point_, guess, scales) > furthest_move) return false;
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
  doubt = std::fmin(10 * (doubt / lu_.pivot(n_ - 1) + last_correction), 1e-3);
  for (int period = 1; period < cycle_.period; ++period) {
    bool repeats = cycle_.period % period == 0;
    for (std::size_t i = 0; repeats && i < n_; ++i) {
      const double value = cycle_.points[i];
      repeats = std::abs(cycle_.points[period * n_ + i] - value) <=
                1e-8 * std::abs(value) + doubt * scales[i];
    }
    if (repeats) return period;
  }
  return cycle_.period;
}

void CycleSolver::classify() {
  eigenvalues(slope_, slope_rounding_, rates_);
  const double least_margin = 100 * std::ranges::max(slope_rounding_);
  cycle_.kind = EndKind::stable;
  cycle_.slowest_turn = infinity;
  for (const auto& [rate, error, worst_error] : rates_) {
    const double growth = rate.real() + step_ * std::norm(rate) / 2;  // (|multiplier|^2 - 1)/2 step
    const double margin = least_margin + error;
    if (growth < -margin) continue;
    cycle_.kind = std::max(cycle_.kind, growth > margin ? EndKind::saddle : EndKind::neutral);
    if (rate.imag() == 0) continue;
    const double angle = apply(Op::atan2, step_ * std::abs(rate.imag()), 1 + step_ * rate.real());
    cycle_.slowest_turn = std::min(cycle_.slowest_turn, angle);
  }
}

}  // namespace bifsweep
