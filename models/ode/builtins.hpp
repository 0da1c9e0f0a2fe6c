#pragma once

#include <optional>

#include "engine/symbolic/expr.hpp"

namespace bifsweep::ode {

/// A function or operator of the language, with the meaning that XPPAUT gives it.
struct Builtin {
  std::string_view name;
  std::size_t arity;
  Expr (*build)(const State& args);
  bool may_be_redefined = false;  ///< Whether a model may have a function of this name itself.

  /// Whether its value depends on this argument only through a comparison.
  bool compares(std::size_t argument) const;
};

/// By its name in lower case or its sign; null if there is none.
const Builtin* find_builtin(std::string_view name);

std::vector<std::string> builtin_names();

/// The kind of construct, such as "delays", if `name` is a function of XPPAUT's that we refuse.
std::optional<std::string_view> refused_function(std::string_view name);

}  // namespace bifsweep::ode
