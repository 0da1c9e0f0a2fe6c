#pragma once

#include "sweeps/job/job.hpp"

namespace bifsweep {

/// The cores that this process was granted: the least of its affinity mask, its cgroup's quota and
/// Slurm's grant.
int granted_threads();

/// The cores that the tightest CPU quota allows, of cgroups version 1 or 2. `membership` is the
/// text of /proc/self/cgroup, and `mount` is where the hierarchies are mounted.
std::optional<int> cgroup_cores(const std::string& membership, const std::string& mount);

/// The value of `--shard`: "K/N", or "auto" for what the launcher says. Throws InputError.
Shard read_shard(const Setting& setting);

}  // namespace bifsweep
