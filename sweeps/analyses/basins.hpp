#pragma once

#include "engine/limit_sets/classifier.hpp"
#include "sweeps/analyses/analysis.hpp"

namespace bifsweep {

/// Throws InputError if the job's basins cannot be labelled.
void check_basin_job(const Job& job);

/// `end_kind`, `end_period` and `end_state`: what `label_basins` needs to know of each cell.
void declare_ends(SchemaBuilder& schema);
void write_ends(const std::vector<LimitSet>& ends, TileWork& tile, std::size_t scheme);

/// For a scheme's attractors, which under forcing are those of its strobe.
std::unique_ptr<const Classifier> basin_classifier(const Job& job, const Scheme& scheme, Isa isa);

}  // namespace bifsweep
