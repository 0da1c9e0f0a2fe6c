#pragma once

#include "models/ode/source.hpp"

namespace bifsweep::ode {

/// A formula as written, before its names mean anything.
struct Formula {
  enum class Kind : std::uint8_t {
    number,
    name,
    call,  ///< Also a sign ("~"), `not`, `if` and `sum`, with their parts as operands.
    chain  ///< Operands joined from left to right, which keeps a long sum shallow.
  };

  Kind kind = Kind::number;
  Place place;
  double value = 0;
  std::string name;  ///< As spelled. Of a call, the function's.
  std::vector<Formula> operands;
  std::string_view joiner;  ///< In a chain, the operator before this operand.
  std::string comma_hint;   ///< Of a call, in case it turns out to have too many arguments.
  bool is_bracketed = false;
};

/// Reads all of `text` with XPPAUT's precedence, and warns where that is likely to surprise.
Formula parse_formula(const Snippet& text, Messages& messages);

/// Whether `formula` holds a name with this very spelling.
bool mentions(const Formula& formula, std::string_view name);

}  // namespace bifsweep::ode
