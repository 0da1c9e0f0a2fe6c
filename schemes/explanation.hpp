#pragma once

#include "schemes/scheme.hpp"

namespace bifsweep {

/// The `where` of a formula that states a flow.
inline constexpr const char* flow_formula = "flow";

struct Explanation {
  std::vector<SchemeEquation> formulas;
  /// Whether some term would stand on the other side at other values of the parameters.
  bool depends_on_signs = false;
};

/// A scheme's formulas as a paper would print them, at these values of its parameters.
Explanation explain(const Scheme& scheme, std::span<const double> parameters);

}  // namespace bifsweep
