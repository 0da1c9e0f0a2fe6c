#include "engine/equilibria/search/root_refiner.hpp"

#include <algorithm>
#include <cmath>

#include "engine/equilibria/search/root_problem.hpp"
#include "engine/numbers.hpp"
#include "engine/numerics/bracketing.hpp"

namespace bifsweep {
namespace {

constexpr double root_misfit = LocalModel::root_misfit;
/// The misfit up to which points count as the same multiple root.
constexpr double flat_misfit = 4 * root_misfit;
/// Roots that go on for this share of a variable's size are a continuum.
constexpr double continuum_length = 0.05;
/// A variable is taken to be at least this share of its unit when such a length is measured.
constexpr double least_length_scale = 1e-4;
/// Kantorovich's condition: a root is alone if the Jacobian changes by less across its radius.
constexpr double simple_variation = 0.25;
/// A Jacobian that rounding changes by less is small, and not singular.
constexpr double plateau_rounding = 1e-6;
/// A step that leaves more of the misfit is a setback.
constexpr double polish_ratio = 0.95;
/// The least radius of a multiple root, as a share of each coordinate.
constexpr double least_blur = 1e-14;
/// Shares of a variable's unit, from where Newton's method loses sight of a root down to where
/// products underflow.
constexpr std::array minute_shares = {1e-9, 1e-18, 1e-36, 1e-72, 1e-140};

/// `value` to six significant digits.
double shortened(double value) {
  if (value == 0) return 0;
  const int places = 5 - static_cast<int>(std::floor(apply(Op::log10, std::abs(value))));
  const double scale = apply(Op::power, 10, std::abs(places));
  return places >= 0 ? std::round(value * scale) / scale : std::round(value / scale) * scale;
}

}  // namespace

double RootRefiner::clamped(double value, std::size_t variable) const {
  return std::clamp(value, limits_[variable].low, limits_[variable].high);
}

/// Where a huge factor blurs one term by more than the others amount to, as exp(y) does in
/// (1 - x) exp(y) - y, the equations seem to hold all around. That is no evidence of a root.
/// A minute coordinate, which may only be on its way to 0, is not held against the point.
bool RootRefiner::is_lost_in_rounding(const Point& point) {
  Point cleared = point;
  for (std::size_t i = 0; i < point.size(); ++i) {
    if (std::abs(point[i]) < minute_shares[0] * unit_size(model_.box()[i])) cleared[i] = 0;
  }
  return model_.has_swamped_term(point) && model_.has_swamped_term(cleared);
}

/// Sets to 0 the coordinates that are within `factor * reach` of it, if that gives a root. Newton's
/// method only ever comes near such a root, and the misfit, being relative, does not fall. The
/// model is left at the last point tried.
bool RootRefiner::try_zeros(Point& point, const Point& reach, double factor) {
  const auto is_near_zero = [&](std::size_t i) {
    return point[i] != 0 && std::abs(point[i]) <= factor * std::abs(reach[i]) &&
           limits_[i].contains(0);
  };
  Point trial;
  for (std::size_t i = 0; i < point.size(); ++i) {
    if (!is_near_zero(i)) continue;
    if (trial.empty()) trial = point;
    trial[i] = 0;
  }
  if (trial.empty()) return false;
  const bool is_root = model_.move_to(trial) <= root_misfit;
  if (is_root) point = trial;
  return is_root;
}

/// Stays in the box. Where the equations end at 0, as log(x) does, a step that would get there is
/// taken in the logarithm, since a root of any smallness may lie before it.
void RootRefiner::take_step(Point& point, const Point& step) {
  Point short_of_zero;
  const Point before = point;
  for (std::size_t i = 0; i < point.size(); ++i) {
    point[i] = clamped(point[i] + step[i], i);
  }
  for (std::size_t i = 0; i < point.size(); ++i) {
    if (before[i] == 0 || point[i] / before[i] > 0) continue;
    if (short_of_zero.empty()) short_of_zero = point;
    short_of_zero[i] = before[i] * apply(Op::exp, step[i] / before[i]);
  }
  if (!short_of_zero.empty() && std::isinf(model_.move_to(point))) point = short_of_zero;
}

/// Leaves the model at the point.
bool RootRefiner::polish(Point& point) {
  constexpr int step_limit = 100;
  constexpr int setback_limit = 4;
  double least = infinity;
  Point step;
  for (int count = 0, setbacks = 0; count < step_limit && setbacks < setback_limit; ++count) {
    const double misfit = model_.move_to(point);
    if (misfit <= (count == 0 ? 1 : root_misfit)) return true;
    step = model_.step();
    if (misfit > root_misfit && try_zeros(point, step, 16)) return true;
    if (std::isinf(misfit)) return false;  // From a pole, the steps lead away and no more.
    if (!(misfit < polish_ratio * least)) ++setbacks;
    least = std::min(least, misfit);
    if (!std::ranges::all_of(step, [](double entry) { return std::isfinite(entry); })) return false;
    take_step(point, step);
  }
  return false;
}

Finding RootRefiner::refine(std::span<const double> candidate,
                            const std::function<bool(const Point&)>& wants_test, bool is_placed) {
  Point point(candidate.begin(), candidate.end());
  for (std::size_t i = 0; i < point.size(); ++i) {
    const double inside = clamped(point[i], i);
    if (std::abs(point[i] - inside) > edge_slack * std::abs(inside)) return {};
    point[i] = inside;
  }
  if (!polish(point)) return {};
  LocalModel::Conditioning conditioning = model_.conditioning();
  const auto is_simple = [&] { return conditioning.variation < simple_variation; };
  if (is_simple() && try_zeros(point, conditioning.radius, 1)) conditioning = model_.conditioning();
  if (is_simple()) {
    return {Finding::Kind::simple, std::move(point), std::move(conditioning.radius),
            std::move(conditioning.soft_direction)};
  }
  if (is_lost_in_rounding(point)) return {};
  if (!wants_test(point)) return {Finding::Kind::untested};
  return refine_singular(std::move(point), conditioning, is_placed);
}

std::vector<Point> RootRefiner::crossings_above_zero(std::span<const double> root,
                                                     std::size_t variable) {
  const double unit = std::min(unit_size(model_.box()[variable]), model_.box()[variable].high);
  Point point(root.begin(), root.end());
  const auto sign_at = [&](double size) {
    point[variable] = size;
    if (std::isinf(model_.move_to(point))) return 0;
    const double residual = model_.residual(variable);
    return residual > 0 ? 1 : residual < 0 ? -1 : 0;
  };
  std::vector<Point> crossings;
  double upper = minute_shares[0] * unit;
  int upper_sign = unit > 0 ? sign_at(upper) : 0;
  for (const double share : std::span(minute_shares).subspan(1)) {
    const int sign = upper_sign == 0 ? 0 : sign_at(share * unit);
    if (sign == 0) break;
    if (!model_.has_sign(variable)) continue;
    if (sign != upper_sign) {
      bisect({apply(Op::log, share * unit), apply(Op::log, upper)},
             [&](double level) { return sign_at(apply(Op::exp, level)) != sign; });
      crossings.push_back(point);
    }
    upper = share * unit;
    upper_sign = sign;
  }
  return crossings;
}

/// The point at which `variable` has moved by `distance` and the others have followed, if the
/// equations hold there within `misfit`.
std::optional<Point> RootRefiner::walk(const Point& from, std::size_t variable, double distance,
                                       double misfit) {
  constexpr int step_limit = 8;
  Point point = from;
  point[variable] += distance;
  const bool has_absent = std::ranges::count(from, 0.0) > 0;
  double last = infinity;
  for (int count = 0; count < step_limit; ++count) {
    const double now = model_.move_to(point);
    if (now <= misfit) return point;
    // The others have followed as far as they can. An absent species would hide their progress.
    if (!has_absent && step_limit * std::abs(last - now) < now - misfit) break;
    last = now;
    const Point step = model_.step(variable);
    const Point before = point;
    for (std::size_t i = 0; i < point.size(); ++i) point[i] += step[i];
    if (point == before) break;
  }
  // Rounding takes absent species off 0, where no rate of theirs is negligible.
  const Point end = point;
  for (std::size_t i = 0; i < point.size(); ++i) {
    if (from[i] == 0 && i != variable) point[i] = 0;
  }
  if (point != end && model_.move_to(point) <= misfit) return point;
  return std::nullopt;
}

/// How far one can walk towards `farthest`, whose sign gives the direction, to a relative
/// `accuracy`.
double RootRefiner::flat_distance(const Point& from, std::size_t variable, double farthest,
                                  double misfit, double accuracy) {
  constexpr double least_level = -39;  // The logarithm of a share that moves no coordinate.
  const auto is_steep = [&](double level) {
    return !walk(from, variable, apply(Op::exp, level) * farthest, misfit);
  };
  return apply(Op::exp, bisect({least_level, 0}, is_steep, accuracy).before) * farthest;
}

/// Rounding blurs a multiple root into a stretch of roots. Its place is found far more exactly as
/// the middle between the two points at which the residual has risen well above rounding.
void RootRefiner::centre(Finding& root, std::size_t variable, double farthest) {
  constexpr double clear_misfit = 1e5;
  constexpr double accuracy = 3e-6;
  const double offset = (flat_distance(root.point, variable, farthest, clear_misfit, accuracy) +
                         flat_distance(root.point, variable, -farthest, clear_misfit, accuracy)) /
                        2;
  if (const auto middle = walk(root.point, variable, offset, root_misfit)) root.point = *middle;
}

void RootRefiner::measure_blur(Finding& root, std::size_t variable, double farthest) {
  constexpr double accuracy = 0.01;
  double width = 0;
  for (const double side : {farthest, -farthest}) {
    const double distance = flat_distance(root.point, variable, side, flat_misfit, accuracy);
    const Point end = walk(root.point, variable, distance, flat_misfit).value_or(root.point);
    width = std::max(width, std::abs(distance));
    for (std::size_t i = 0; i < end.size(); ++i) {
      root.radius[i] = std::max(root.radius[i], std::abs(end[i] - root.point[i]));
    }
  }
  root.soft_direction[variable] = farthest / continuum_length;
  root.radius[variable] = std::max(root.radius[variable], width);
}

Finding RootRefiner::refine_singular(Point point, const LocalModel::Conditioning& conditioning,
                                     bool is_placed) {
  const std::size_t n = point.size();
  // Along a continuum the Jacobian is singular. On a plateau, as of 1 - tanh(x), it is just small.
  const bool is_plateau = conditioning.rounding < plateau_rounding || model_.is_saturated();
  Point farthest(n);
  for (std::size_t i = 0; i < n; ++i) {
    farthest[i] = continuum_length *
                  std::max(model_.size(i), least_length_scale * unit_size(model_.box()[i]));
  }
  for (const std::size_t variable : conditioning.weak) {
    for (const double side : {farthest[variable], -farthest[variable]}) {
      std::optional<Point> reached = point;
      for (int leg = 0; leg < 4 && reached; ++leg) {
        reached = walk(*reached, variable, side / 4, flat_misfit);
      }
      if (!reached) continue;
      const bool is_evidence = !is_plateau && !model_.has_swamped_term(*reached);
      return {is_evidence ? Finding::Kind::continuum : Finding::Kind::nothing};
    }
  }

  Finding root{Finding::Kind::multiple, std::move(point), Point(n), Point(n)};
  for (const std::size_t variable : conditioning.weak) {
    if (!is_placed) centre(root, variable, farthest[variable]);
    measure_blur(root, variable, farthest[variable]);
  }
  // Of the points that are equally good, take the simplest in the box.
  Point simplest = root.point;
  for (std::size_t i = 0; i < n; ++i) {
    double& x = root.point[i];
    root.radius[i] += least_blur * std::abs(x);
    if (std::abs(shortened(x) - x) <= root.radius[i] / 16) simplest[i] = shortened(x);
    if (std::abs(x) <= root.radius[i]) simplest[i] = 0;
  }
  if (model_.move_to(simplest) <= std::max(1.0, model_.move_to(root.point))) root.point = simplest;
  for (std::size_t i = 0; i < n; ++i) {
    root.point[i] = clamped(root.point[i], i);
  }
  return root;
}

}  // namespace bifsweep
