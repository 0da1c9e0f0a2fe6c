#pragma once

#include <map>

#include "engine/symbolic/expr.hpp"

namespace bifsweep {

/// The formula in the language of model files, with the brackets that it needs to read back to the
/// same values there and no others. A graph with much sharing can be exponentially long as text,
/// so here and in `to_latex` a part of more than 250,000 characters is shown as "...".
std::string to_text(const Expr& e);

/// LaTeX for symbols, by their names.
using LatexNames = std::map<std::string, std::string>;

/// The formula for a paper, without dollar signs; `select` needs amsmath. A symbol that is not in
/// `names` is set by `latex_name`, but `dt` as \Delta t if the formula has an h of its own.
std::string to_latex(const Expr& e, const LatexNames& names = {});

/// "lam" as \lambda, "a12" as a_{12}, "dt" as h, "next(x)" as x_{n+1}. An `index` joins the
/// subscript: "x1" with "n" is x_{1,n}.
std::string latex_name(const std::string& name, const std::string& index = "");

}  // namespace bifsweep
