#include "engine/errors.hpp"
#include "sweeps/driver/resources.hpp"
#include "sweeps/job/values.hpp"

namespace bifsweep {
namespace {

Isa read_isa(const Setting& setting) {
  const auto isa =
      static_cast<Isa>(read_choice(setting.value, {"baseline", "avx2", "avx512"}, setting.where));
  if (!is_supported(isa)) {
    throw InputError(setting.where + ": this CPU cannot run " + setting.value +
                     "; the best it has is " + std::string(isa_name(best_isa())));
  }
  return isa;
}

int read_small_count(const Setting& setting, int least, int most) {
  return static_cast<int>(read_count(setting.value, setting.where, least, most));
}

}  // namespace

Execution resolve_execution(const Options& options) {
  Execution execution{.output = options.value("output").value_or(""),
                      .every_step = options.flag("every-step"),
                      .force = options.flag("force"),
                      .quiet = options.flag("quiet"),
                      .dry_run = options.flag("dry-run")};
  const Setting* threads = options.find("threads");
  execution.threads = threads != nullptr ? read_small_count(*threads, 1, 4096) : granted_threads();
  if (const Setting* shard = options.find("shard")) execution.shard = read_shard(*shard);
  if (const Setting* isa = options.find("isa")) execution.isa = read_isa(*isa);
  if (const Setting* level = options.find("compress"))
    execution.compression = read_small_count(*level, 0, 9);
  return execution;
}

}  // namespace bifsweep
