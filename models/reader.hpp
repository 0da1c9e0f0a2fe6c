#pragma once

#include <string_view>

#include "models/model.hpp"

namespace bifsweep {

/// Reads the bytes of an .ode or SBML file; `source` names it in messages. The tables and files
/// that it names must be part of it. Throws InputError.
Model read_model(std::string_view bytes, const std::string& source);

/// Reads a model's file and those that it names, which become part of the model's text.
Model read_model_file(const std::string& path);

/// Reads a formula in the model's names, as in `--scheme nsfd:q=2*r` or `--record section:x-y`.
Expr read_expression(std::string_view text, const Model& model, const std::string& source);

}  // namespace bifsweep
