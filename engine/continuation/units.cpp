#include "engine/continuation/units.hpp"

#include <algorithm>
#include <numbers>

namespace bifsweep::continuation {
namespace {

constexpr double unit_per_size = 4;
/// The longest step then changes a value by half of itself.
constexpr double logarithmic_unit_per_size = 32;

bool excludes_zero(const Range& range) { return range.low > 0 || range.high < 0; }
double least_size(const Range& range) {
  return std::min(std::abs(range.low), std::abs(range.high));
}

}  // namespace

double Extent::unit_at(double value) const {
  const double size = std::abs(value);
  double unit = std::min(std::max(unit_per_size * size, least_unit), range.width());
  if (is_logarithmic && size > 0) unit = std::min(unit, logarithmic_unit_per_size * size);
  return std::max(unit, 1e-5 * size);  // Any less, and the tolerances would be below rounding.
}

bool Extent::is_minute(double value) const {
  return value != 0 && std::abs(value) < 1e-9 * least_unit;
}

Extent parameter_extent(const Range& range) {
  if (!excludes_zero(range)) return {range, range.width() / 16};
  return {range, std::max(unit_per_size * least_size(range), 1e-9 * range.width())};
}

Extent variable_extent(const Range& range, Vector values) {
  for (double& value : values) value = std::abs(value);
  std::erase_if(values, [&](double size) { return size <= 1e-13 * range.width(); });
  // A few values near zero may be the rounding of a multiple root.
  if (values.size() < 8) return {range, range.width() / 16};
  std::ranges::sort(values);
  return {range, unit_per_size * values[values.size() / 4]};
}

Vector sample_values(const Range& range, int count) {
  constexpr double offset = std::numbers::phi - 1;
  Vector values;
  for (int i = 0; i < count; ++i)
    values.push_back(range.low + range.width() * (i + offset) / count);

  // The even spacing puts few values near zero, where a wide range has most of its decades.
  const double least = excludes_zero(range) ? least_size(range) : 1e-4 * range.width();
  const double most = range.width() / 8;
  const int more = least < most / 4 ? count / 4 : 0;
  for (int i = 0; i < more; ++i) {
    const double size = least * std::pow(most / least, (i + offset) / more);
    for (const double value : {size, -size}) {
      if (range.contains(value)) values.push_back(value);
    }
  }
  values.insert(values.end(), {range.low, range.high});
  return values;
}

}  // namespace bifsweep::continuation
