#pragma once

#include "engine/symbolic/expr.hpp"

namespace bifsweep {

/// The conditions of the `select`s under `roots` that depend on `parameters` alone.
State parameter_conditions(const State& roots, const State& parameters);

/// `roots` with only the branches that these values of the parameters take.
State resolve_branches(const State& roots, const State& parameters, std::span<const double> values);

}  // namespace bifsweep
