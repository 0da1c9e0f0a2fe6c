#pragma once

#include <optional>

#include "models/ode/source.hpp"

namespace bifsweep::ode {

/// One entry of a list such as `a=1, b=2 c`.
struct ListEntry {
  Snippet name;
  std::optional<Snippet> value;  ///< With a decimal comma and its digits, if it has one.
  bool is_spaced = false;        ///< Whether a space stands beside the `=`.
};

/// Splits at commas and spaces.
std::vector<ListEntry> split_list(Snippet list);

/// The number that XPPAUT reads in a value: the one it begins with. Warns if a formula goes on
/// from there, as in 8/3, and fails if anything else does.
double read_value(const Snippet& value, Messages& messages);

}  // namespace bifsweep::ode
