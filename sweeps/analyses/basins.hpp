#pragma once

#include "engine/limit_sets/period/orbit_end.hpp"
#include "sweeps/analyses/analysis.hpp"

namespace bifsweep {

/// Throws InputError if the job's basins cannot be labelled.
void check_basin_job(const Job& job);

/// `end_kind`, `end_period` and `end_state`: what `label_basins` needs to know of each cell.
void declare_ends(SchemaBuilder& schema);
void write_ends(const std::vector<OrbitEnd>& ends, TileWork& tile, std::size_t scheme);

}  // namespace bifsweep
