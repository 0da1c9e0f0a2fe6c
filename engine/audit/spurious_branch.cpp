#include "engine/audit/spurious_branch.hpp"

#include <algorithm>

#include "engine/errors.hpp"
#include "engine/limit_sets/extent.hpp"

namespace bifsweep {
namespace {

constexpr int trial_limit = 2000;
constexpr int newton_limit = 24;
constexpr double steep_multiplier = 1e4;
/// Shares of the step at a branch's end: far enough before it to show a trend, and just beyond it.
constexpr double trend_share = 1e-6;
constexpr double beyond_share = 1e-8;
/// A point that enters the box is this near its edge, as a share of its width.
constexpr double entering_share = 1e-11;

}  // namespace

SpuriousEquations::SpuriousEquations(const System& flow, const System& map, Box search_box)
    : box(std::move(search_box)),
      rate(flow.increment, flow.variables, flow.parameters),
      residual(pinned_residual(map)),
      multipliers(map) {}

bool SpuriousEquations::is_moving(std::span<const double> parameters, std::span<const double> point,
                                  std::span<const double> radius) const {
  thread_local Linearization local;
  rate.evaluate(point, parameters, local, radius);
  for (std::size_t i = 0; i < point.size(); ++i) {
    const double speed = std::abs(local.value[i]);
    if (speed > 32 * local.value_error[i] && speed > Linearization::underflow) return true;
  }
  return false;
}

SpuriousBranch::SpuriousBranch(const SpuriousEquations& equations, const AuditCell& cell, double dt,
                               std::span<const double> point)
    : equations_(&equations), cell_(&cell), path_{{dt, {point.begin(), point.end()}}} {}

Point SpuriousBranch::predicted(double dt) const {
  Point guess = path_.back().point;
  if (path_.size() < 2) return guess;
  const Node& before = path_[path_.size() - 2];
  const double share = (dt - path_.back().dt) / (path_.back().dt - before.dt);
  for (std::size_t i = 0; i < guess.size(); ++i) guess[i] += share * (guess[i] - before.point[i]);
  return guess;
}

std::optional<Point> SpuriousBranch::solved(double dt, Point guess) const {
  const std::vector<double> parameters = cell_->parameters_at(dt);
  LocalModel model(equations_->residual, equations_->box);
  const std::vector<double> pinned = cell_->pinned_at(dt);
  model.set_parameters(pinned);
  double least = infinity;
  for (int count = 0, setbacks = 0; count < newton_limit && setbacks < 3; ++count) {
    const double misfit = model.move_to(guess);
    if (misfit <= (count == 0 ? 1 : LocalModel::root_misfit)) {
      if (!equations_->is_moving(parameters, guess, model.conditioning().radius)) break;
      return guess;
    }
    if (std::isinf(misfit)) break;
    setbacks += misfit < 0.9 * least ? 0 : 1;
    least = std::min(least, misfit);
    const Point& step = model.step();
    for (std::size_t i = 0; i < guess.size(); ++i) guess[i] += step[i];
  }
  return std::nullopt;
}

void SpuriousBranch::descend(double accuracy, double floor) {
  throw_if_stopped();
  for (bool was_reached = false; stride_ > accuracy && dt() > floor && trials_ < trial_limit;
       ++trials_) {
    const double next = dt() * (1 - stride_);
    std::optional<Point> point = solved(next, predicted(next));
    const bool is_reached = point && holds(equations_->box, *point);
    if (is_reached) path_.push_back({next, std::move(*point)});
    if (!is_reached) stride_ /= 2;
    if (is_reached && was_reached) stride_ = std::min(2 * stride_, 0.25);
    was_reached = is_reached;
  }
}

Range SpuriousBranch::rates_at(const Node& node) const {
  double slowest = infinity;
  const Spectrum spectrum = equations_->multipliers.at(cell_->parameters_at(node.dt), node.point);
  for (const Mode& mode : spectrum.modes) slowest = std::min(slowest, std::norm(mode.rate));
  return {std::sqrt(slowest), fastest_rate(spectrum)};
}

Cause SpuriousBranch::cause_of_end() const {
  const Node& last = path_.back();
  const auto far = std::find_if(path_.rbegin(), path_.rend() - 1, [&](const Node& node) {
    return node.dt > last.dt * (1 + trend_share);
  });
  // Towards an equilibrium, the distance falls with that of the step, or with its square root.
  const Point scale = sizes_of(equations_->box);
  for (std::size_t i = 0; i < cell_->equilibria.size(); ++i) {
    const auto gap = [&](const Node& node) {
      return reach_from(box_at(node.point), cell_->equilibria.point(i), scale);
    };
    if (gap(last) < 0.1 * gap(*far)) return Cause::branches_off;
  }
  const auto beyond = solved(last.dt * (1 - beyond_share), last.point);
  if (beyond && !holds(equations_->box, *beyond)) return Cause::enters_box;
  const Range rates = rates_at(last);
  const Range far_rates = rates_at(*far);
  if (rates.low < 0.1 * far_rates.low) return Cause::born_at_fold;
  // Beside a pole a branch can grow too steep for rounding, though nothing happens at that step.
  const bool is_steep = last.dt * far_rates.high > steep_multiplier;
  const bool blows_up_here = rates.high > 10 * far_rates.high;
  return is_steep && !blows_up_here ? Cause::origin_not_found : Cause::born_at_singularity;
}

Threshold SpuriousBranch::end(double floor) const {
  const Point& point = path_.back().point;
  if (dt() <= floor) return Threshold::at(0, Cause::always_spurious, point);
  Threshold threshold = Threshold::at(dt(), cause_of_end(), point);
  for (std::size_t i = 0; i < point.size() && threshold.cause == Cause::enters_box; ++i) {
    const Range range = equations_->box[i];
    for (const double edge : {range.low, range.high}) {
      if (std::abs(point[i] - edge) < entering_share * range.width()) threshold.point[i] = edge;
    }
  }
  if (trials_ == trial_limit || threshold.cause == Cause::origin_not_found) {
    threshold.leave_undecided(Cause::origin_not_found, point);
  }
  return threshold;
}

}  // namespace bifsweep
