#include "engine/audit/threshold.hpp"

#include <algorithm>
#include <array>
#include <optional>

namespace bifsweep {
namespace {

constexpr double scan_ratio = 1.09;
constexpr int retreat_limit = 12;

double bisected(const Margin& margin, double good, double bad) {
  for (int count = 0; count < 64; ++count) {
    const double middle = (good + bad) / 2;
    if (middle == good || middle == bad) break;
    (margin(middle) > 0 ? bad : good) = middle;
  }
  return bad;
}

/// A step that fails near the one peak between `low` and `high`, by golden-section search.
std::optional<double> failure_at_peak(const Margin& margin, double low, double high) {
  constexpr double share = 0.3819660112501051;
  double best = low + share * (high - low);
  double height = margin(best);
  for (int count = 0; count < 40 && !(height > 0); ++count) {
    const double far = best - low > high - best ? low : high;
    const double trial = best + share * (far - best);
    const double value = margin(trial);
    if (value > height) {
      (trial > best ? low : high) = best;
      best = trial;
      height = value;
    } else {
      (trial > best ? high : low) = trial;
    }
  }
  return height > 0 ? std::optional(best) : std::nullopt;
}

bool may_hide_failure(const std::array<double, 3>& values) {
  const double rise = values[1] - std::min(values[0], values[2]);
  const bool is_peak = values[1] >= values[0] && values[1] >= values[2];
  return is_peak && rise > 1e-12 && values[1] + 2 * rise > 0;
}

}  // namespace

Threshold Threshold::at(double step, Cause cause, std::span<const double> point) {
  return {step, step, cause, {point.begin(), point.end()}};
}

void Threshold::leave_undecided(Cause reason, std::span<const double> where) {
  if (at_most > 0) *this = {not_a_number, at_most, reason, {where.begin(), where.end()}};
}

double first_crossing(const Margin& margin, Range steps) {
  double good = std::min(steps.low, steps.high);
  for (int retreat = 0; margin(good) > 0; ++retreat) {
    if (retreat == retreat_limit) return 0;
    good /= 8;
  }
  std::array<double, 3> values = {0, not_a_number, margin(good)};
  for (double earlier = good; good < steps.high && good * scan_ratio > good;) {
    const double next = std::min(good * scan_ratio, steps.high);
    values = {values[1], values[2], margin(next)};
    if (values[2] > 0) return bisected(margin, good, next);
    if (may_hide_failure(values)) {
      if (const auto bad = failure_at_peak(margin, earlier, next)) {
        return bisected(margin, earlier, *bad);
      }
    }
    earlier = good;
    good = next;
  }
  return infinity;
}

double sharpened(const Margin& margin, double failing) {
  for (const double reach : {1e-12, 1e-9, 1e-6, 1e-3}) {
    const double step = failing * (1 - reach);
    if (margin(step) <= 0) return bisected(margin, step, failing);
  }
  return failing;
}

}  // namespace bifsweep
