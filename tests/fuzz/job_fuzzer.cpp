#include <array>

#include "engine/errors.hpp"
#include "models/catalogue.hpp"
#include "sweeps/job/job.hpp"

namespace bifsweep {

/// Two small models in place of the catalogue, so that the time goes into the job.
std::span<const EmbeddedFile> catalogue_files() {
  static constexpr std::array<EmbeddedFile, 2> files = {{
      {"flow.ode", "par r=1, K=2\nf(u)=u/K\nx'=r*x*(1-f(x))-x*y\ny'=x*y-y\naux sum=x+y"},
      {"map.ode", "par r=3\nx(t+1)=r*x*(1-x)\n#: box x=0:1"},
  }};
  return files;
}

}  // namespace bifsweep

/// Any bytes give a job or an InputError.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace bifsweep;
  try {
    Options options = read_job_text({reinterpret_cast<const char*>(data), size}, "jobs/fuzz.ini");
    // No path that the fuzzer invents is ever opened.
    if (options.value("model") != "map") options.add("model", "flow");
    resolve_job(options, static_cast<Purpose>(size % 3));
  } catch (const InputError&) {
  }
  return 0;
}
