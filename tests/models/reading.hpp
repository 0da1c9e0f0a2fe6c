#pragma once

#include <doctest/doctest.h>

#include "engine/errors.hpp"
#include "engine/symbolic/print.hpp"
#include "models/reader.hpp"
#include "models/text.hpp"
#include "tests/support/text.hpp"

namespace bifsweep::testing {

inline Model read(const std::string& text) { return read_model(text, "m.ode"); }

/// The right sides, as "x: -x; y: 1".
inline std::string equations(const Model& model) {
  std::vector<std::string> lines;
  for (std::size_t i = 0; i < model.variables.size(); ++i) {
    lines.push_back(model.variables[i].name + ": " + to_text(model.right_side[i]));
  }
  return listed(lines, "; ");
}

inline std::string equations(const std::string& text) { return equations(read(text)); }

inline double value(const std::string& formula) {
  const Expr rate = read("x'=" + formula).right_side[0];
  REQUIRE(rate.is_constant());
  return rate.value();
}

inline std::vector<double> starts(const std::string& text) {
  std::vector<double> values;
  for (const Variable& variable : read(text).variables) values.push_back(variable.start);
  return values;
}

inline bool warns(const std::string& text, const std::string& place, const std::string& words) {
  const std::vector<std::string> warnings = read(text).warnings;
  return warnings.size() == 1 && warnings[0].starts_with("m.ode:" + place + ": ") &&
         has(warnings[0], words);
}

/// The message with which `reading` fails.
template <class Reading>
std::string refusal_of(Reading reading) {
  try {
    reading();
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

inline std::string refusal(const std::string& text) {
  return refusal_of([&] { read(text); });
}

}  // namespace bifsweep::testing
