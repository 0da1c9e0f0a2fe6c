#include "tools/plot/data/limits.hpp"

#include <algorithm>
#include <cmath>
#include <span>

#include "engine/errors.hpp"
#include "engine/numbers.hpp"

namespace bifsweep::plot {
namespace {

constexpr double padding = 0.04;
constexpr double most_decades = 18;  // Below that much, a value is rounding error or as good as 0.
constexpr double largest = 1e290;    // gnuplot takes what is much larger for undefined.
constexpr double runaway_factor = 10;  // Over the size of the orbits that have settled.
constexpr double dwarfing_factor = 30;
constexpr std::size_t many_orbits = 50;

/// As a share of their size. Closer limits have too few numbers between them.
constexpr double narrowest_limits = 1e-13;

/// Values that spread by less than this share of their size differ by rounding alone.
constexpr double constant_spread = 1e-9;

/// As a share of the start. What is left of a decay to 0 is not worth magnifying.
constexpr double decayed_size = 1e-12;

/// The least range that holds all that was added; NaN is passed over.
struct Hull {
  Range range{infinity, -infinity};

  bool is_empty() const { return range.low > range.high; }
  double size() const { return is_empty() ? 0 : std::max(-range.low, range.high); }
  void add(double value) { range = {std::min(range.low, value), std::max(range.high, value)}; }
  void add(std::span<const double> values, Range within = {-largest, largest}) {
    for (const double value : values) {
      if (within.contains(value)) add(value);
    }
  }
};

double size_of(std::span<const double> values) {
  Hull hull;
  hull.add(values);
  return hull.size();
}

/// The size beyond which an orbit that cannot be seen to settle is taken for a runaway.
double usual_size(const std::vector<const Trace*>& traces, double typical) {
  std::vector<double> sizes;
  for (const Trace* trace : traces) {
    if (!trace->has_failed) sizes.push_back(size_of(trace->values));
  }
  if (sizes.size() < many_orbits) return largest;
  return std::min(2 * std::max(typical, quantile(sizes, 0.97)),
                  1e3 * std::max(typical, quantile(sizes, 0.5)));
}

bool is_growing(const Trace& trace, double usual) {
  const std::span values(trace.values);
  if (values.size() < 4) return size_of(values) > usual;
  const std::size_t late = values.size() - values.size() / 4;
  return size_of(values.subspan(late)) > 1.01 * size_of(values.first(late));
}

/// Where orbits that all fail spend their time before they do.
Hull before_failure(const std::vector<const Trace*>& traces, double typical) {
  double first = infinity;
  for (const Trace* trace : traces) {
    if (!trace->values.empty() && !trace->is_landmark)
      first = std::min(first, std::abs(trace->values.front()));
  }
  const double reach = std::min(largest, runaway_factor * std::max(typical, first));
  Hull hull;
  for (const Trace* trace : traces) hull.add(trace->values, {-reach, reach});
  return hull;
}

/// What is shown of `traces`, and of the `outsized` ones beside them.
Hull shown_part(std::vector<const Trace*> traces, const std::vector<const Trace*>& outsized,
                double typical) {
  const double usual = usual_size(traces, typical);
  Hull hull;
  for (const Trace* trace : traces) {
    if (!trace->has_failed && !is_growing(*trace, usual)) hull.add(trace->values);
  }
  const double reach =
      hull.is_empty() ? largest : std::min(usual, runaway_factor * std::max(hull.size(), typical));
  for (const Trace* trace : traces) {
    if (!trace->has_failed && size_of(trace->values) <= reach) hull.add(trace->values);
  }
  if (hull.is_empty()) {
    hull = before_failure(traces, typical);
  } else {
    const double margin = 0.5 * std::max(hull.range.width(), typical);
    const Range near{hull.range.low - margin, hull.range.high + margin};
    traces.insert(traces.end(), outsized.begin(), outsized.end());
    for (const Trace* trace : traces) hull.add(trace->values, near);
  }
  for (const Trace* trace : traces) {
    if (trace->is_landmark) hull.add(trace->values);
  }
  return hull;
}

std::vector<const Trace*> pointers_to(const std::vector<Trace>& traces) {
  std::vector<const Trace*> pointers;
  for (const Trace& trace : traces) pointers.push_back(&trace);
  return pointers;
}

/// A logarithmic scale has room for a runaway orbit, as long as that does not fail.
Scale logarithmic_scale(const ScaleRequest& wanted, const std::string& label,
                        const std::vector<std::vector<Trace>>& groups) {
  Hull hull;
  for (const bool takes_failed : {false, true}) {
    for (const std::vector<Trace>& traces : groups) {
      for (const Trace& trace : traces) {
        if (trace.has_failed == takes_failed) hull.add(trace.values, {1 / largest, largest});
      }
    }
    if (!hull.is_empty()) break;
  }
  for (const std::vector<Trace>& traces : groups) {
    for (const Trace& trace : traces) {
      if (trace.is_landmark) hull.add(trace.values, {1 / largest, largest});
    }
  }
  return fitted_scale(wanted, label, {hull.range.low, hull.range.high});
}

Range checked(const ScaleRequest& wanted, bool is_log) {
  const Range limits = *wanted.limits;
  if (is_log && limits.low <= 0)
    throw InputError(wanted.option + ": the limits of a logarithmic scale must be above 0");
  const double size = std::max(-limits.low, limits.high);
  if (size > largest || limits.width() < std::max(narrowest_limits * size, 1 / largest))
    throw InputError(wanted.option + ": these limits are too large or too close to be drawn");
  return limits;
}

}  // namespace

Scale fitted_scale(const ScaleRequest& wanted, const std::string& label,
                   const std::vector<double>& values, bool is_log) {
  const bool reaches_zero = wanted.limits && wanted.limits->low <= 0;
  Scale scale{.label = label, .is_log = wanted.is_log.value_or(is_log && !reaches_zero)};
  if (wanted.limits) {
    scale.range = checked(wanted, scale.is_log);
    return scale;
  }
  Hull hull;
  hull.add(values, {scale.is_log ? 1 / largest : -largest, largest});
  if (hull.is_empty()) hull.add(scale.is_log ? 1 : 0);
  auto [low, high] = hull.range;
  if (scale.is_log) low = std::max(low, high * std::pow(10.0, -most_decades));
  if (high - low > std::max(constant_spread * hull.size(), scale.is_log ? 0 : 1 / largest)) {
    scale.range = {low, high};
    scale.range = {scale.at(-padding), scale.at(1 + padding)};
  } else if (scale.is_log) {
    scale.range = {low / 3, high * 3};
  } else {
    const double margin = hull.size() > 1 / largest ? 0.1 * hull.size() : 1;
    scale.range = {low - margin, high + margin};
  }
  return scale;
}

double quantile(std::vector<double> values, double share) {
  std::erase_if(values, [](double value) { return !std::isfinite(value); });
  if (values.empty()) return not_a_number;
  const auto place = values.begin() + std::lround(share * static_cast<double>(values.size() - 1));
  std::ranges::nth_element(values, place);
  return *place;
}

std::vector<double> without_outliers(std::vector<double> values) {
  const Range bulk{quantile(values, 0.03), quantile(values, 0.97)};
  const double margin = bulk.width() > 0 ? 0.75 * bulk.width() : largest;
  std::erase_if(values, [&](double value) {
    return !Range{bulk.low - margin, bulk.high + margin}.contains(value);
  });
  return values;
}

OrbitScales orbit_scales(const ScaleRequest& wanted, const std::string& label,
                         const std::vector<std::vector<Trace>>& groups, double typical) {
  if (wanted.is_log.value_or(false)) {
    const Scale scale = logarithmic_scale(wanted, label, groups);
    return {scale, std::vector(groups.size(), scale)};
  }
  const auto scale_for = [&](Hull hull) {
    if (hull.size() < decayed_size * typical) hull.range = {-typical, typical};
    return fitted_scale(wanted, label, {hull.range.low, hull.range.high});
  };
  std::vector<Hull> hulls;
  double least_size = infinity;
  for (const std::vector<Trace>& traces : groups) {
    hulls.push_back(shown_part(pointers_to(traces), {}, typical));
    if (std::ranges::all_of(traces, &Trace::has_failed)) {
      hulls.back() = {};
    } else {
      least_size = std::min(least_size, std::max(typical, hulls.back().size()));
    }
  }
  const auto is_outsized = [&](std::size_t group) {
    return hulls[group].size() > dwarfing_factor * least_size;
  };
  std::vector<const Trace*> ordinary;
  std::vector<const Trace*> outsized;
  for (std::size_t group = 0; group < groups.size(); ++group) {
    for (const Trace& trace : groups[group])
      (is_outsized(group) ? outsized : ordinary).push_back(&trace);
  }
  OrbitScales scales{scale_for(shown_part(ordinary, outsized, typical))};
  for (std::size_t group = 0; group < groups.size(); ++group)
    scales.own.push_back(is_outsized(group) ? scale_for(hulls[group]) : scales.shared);
  return scales;
}

}  // namespace bifsweep::plot
