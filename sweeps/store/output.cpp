#include "sweeps/store/output.hpp"

#include "sweeps/store/claim.hpp"

namespace bifsweep {

bool write_result(const std::string& path, const Attributes& attributes, bool force,
                  const std::function<void(ResultFile&)>& fill) {
  const Claim claim(path, attributes, force);
  if (claim.is_done()) return false;
  ResultFile file = claim.create_file(attributes);
  fill(file);
  claim.publish(file);
  return true;
}

}  // namespace bifsweep
