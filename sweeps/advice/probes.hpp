#pragma once

#include "engine/stepping/status.hpp"
#include "sweeps/job/job.hpp"

namespace bifsweep {

/// One cell of a result under one scheme.
struct Probe {
  std::vector<double> parameters;
  std::vector<double> start;
  OrbitStatus status;
  std::vector<double> samples;  ///< [sample][variable], where they are steps and not too many.
};

/// Some dozens of cells from all over the grid; those of other shards are left out.
std::vector<Probe> probes_of(const Job& job, const ResultFile& file, std::size_t scheme);

}  // namespace bifsweep
