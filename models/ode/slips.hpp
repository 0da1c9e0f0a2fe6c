#pragma once

#include "models/ode/directives.hpp"

// Models that can be read, but likely do not say what was meant.

namespace bifsweep::ode {

/// One letter, with digits at most: the names that mathematics tells apart by case.
inline bool is_one_letter(std::string_view name) {
  return name.find_first_not_of("0123456789_", 1) == std::string::npos;
}

/// Warns where a name in another letter case is likely another quantity, which was never declared.
void warn_of_letter_case(const Declarations& declared, Messages& messages);

/// Warns of quantities that no formula has used, and whose names suggest a start or an equation.
void warn_of_unused(const Context& context);

/// For an unknown `name`: a hint if a quantity such as dxdt seems meant as its equation, else "".
std::string lost_equation_hint(const std::string& name, const Declarations& declared);

}  // namespace bifsweep::ode
