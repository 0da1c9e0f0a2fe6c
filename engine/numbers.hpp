#pragma once

#include <limits>
#include <string>

namespace bifsweep {

inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();
inline constexpr double infinity = std::numeric_limits<double>::infinity();
inline constexpr double machine_epsilon = std::numeric_limits<double>::epsilon();

/// The shortest text that reads back as exactly `value`, whatever the locale.
std::string format_number(double value);

/// `value` rounded to `digits` significant digits, for people.
std::string format_number(double value, int digits);

}  // namespace bifsweep
