#include "sweeps/advice/probes.hpp"

#include <algorithm>

#include "engine/limit_sets/extent.hpp"
#include "sweeps/job/initial_values.hpp"
#include "sweeps/store/result_file.hpp"

namespace bifsweep {
namespace {

constexpr std::size_t most_probes = 24;
/// So many samples were asked for by someone who knows what they want.
constexpr std::int64_t most_probed_samples = 1024;

}  // namespace

std::vector<Probe> probes_of(const Job& job, const ResultFile& file, std::size_t scheme) {
  std::size_t cell_count = 1;
  for (const Axis& axis : job.axes) cell_count *= axis.size;
  const std::size_t count = std::min(cell_count, most_probes);
  const bool has_samples = file.has("orbit") && job.record.kind == Record::Kind::steps &&
                           job.keep <= most_probed_samples;
  std::vector<Probe> probes;
  for (std::size_t k = 0; k < count; ++k) {
    const double share = (static_cast<double>(k) + scattered_share(k)) / static_cast<double>(count);
    auto cell = static_cast<std::size_t>(share * static_cast<double>(cell_count));
    Probe probe{job.parameters, job.start};
    Slab slab{std::vector(job.axes.size() + 1, scheme),
              std::vector<std::size_t>(job.axes.size() + 1, 1)};
    for (std::size_t a = job.axes.size(); a-- > 0; cell /= job.axes[a].size) {
      const Axis& axis = job.axes[a];
      slab.offset[a + 1] = cell % axis.size;
      (axis.is_start ? probe.start[axis.slot - job.parameters.size()]
                     : probe.parameters[axis.slot]) = axis.at(cell % axis.size);
    }
    Cells cell_alone(probe.parameters.size(), probe.start.size());
    cell_alone.add(probe.parameters, probe.start);
    apply_initial_values(job.model, cell_alone);
    std::ranges::copy(cell_alone.parameters(0), probe.parameters.begin());
    std::ranges::copy(cell_alone.start(0), probe.start.begin());
    probe.status = static_cast<OrbitStatus>(file.read("status", slab).front());
    if (probe.status == OrbitStatus::not_computed) continue;
    if (job.schemes[scheme].has_automatic_q())
      probe.parameters[job.q_slot()] = file.read("q", slab).front();
    slab.offset.insert(slab.offset.end(), {0, 0});
    slab.count.insert(slab.count.end(), {static_cast<std::size_t>(job.keep), job.start.size()});
    if (has_samples) probe.samples = file.read("orbit", slab);
    probes.push_back(std::move(probe));
  }
  return probes;
}

}  // namespace bifsweep
