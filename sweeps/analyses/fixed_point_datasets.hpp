#pragma once

#include "sweeps/analyses/analysis.hpp"

namespace bifsweep {

void declare_equilibria(SchemaBuilder& schema, const Job& job);
void declare_fixed_points(SchemaBuilder& schema, const Job& job);
void declare_feasible(SchemaBuilder& schema, bool has_equilibria);
void declare_proof(SchemaBuilder& schema);
void declare_q(SchemaBuilder& schema, const Job& job);

}  // namespace bifsweep
