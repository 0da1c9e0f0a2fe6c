#pragma once

#include <string_view>

#include "models/model.hpp"

namespace bifsweep {

/// Reads the bytes of an .ode file; `source` names it in messages. Throws InputError.
Model read_model(std::string_view bytes, const std::string& source);

/// Reads a formula in the model's names, as in `--scheme nsfd:q=2*r` or `--record section:x-y`.
Expr read_expression(std::string_view text, const Model& model, const std::string& source);

}  // namespace bifsweep
