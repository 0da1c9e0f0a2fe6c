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

/// Splits at each of `separators`.
std::vector<ListEntry> split_list(Snippet list, std::string_view separators = ", ");

/// The number that XPPAUT reads in a value: the one it begins with, else 0. Warns if there is more,
/// as in 8/3 or 100ms, and then gives `advice`. Fails where a number is merely misspelled.
double read_value(const Snippet& value, Messages& messages,
                  const std::string& advice = "write the number out");

}  // namespace bifsweep::ode
