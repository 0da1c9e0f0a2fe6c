#include "sweeps/store/output.hpp"

#include "sweeps/store/output_lock.hpp"

namespace bifsweep {

bool write_result(const std::string& path, const Attributes& attributes, bool force,
                  const std::function<void(ResultFile&)>& fill) {
  const OutputLock lock(path, attributes, force);
  if (lock.is_done()) return false;
  ResultFile file = lock.create_file(attributes);
  fill(file);
  lock.publish(file);
  return true;
}

}  // namespace bifsweep
