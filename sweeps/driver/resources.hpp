#pragma once

#include "sweeps/job/job.hpp"

namespace bifsweep {

/// The cores that this process was granted: the least of its affinity mask, its cgroup's quota and
/// Slurm's grant.
int granted_threads();

/// The value of `--shard`: "K/N", or "auto" for what the launcher says. Throws InputError.
Shard read_shard(const Setting& setting);

}  // namespace bifsweep
