#pragma once

#include <functional>
#include <mutex>
#include <optional>

namespace bifsweep {

/// Calls `work` with each number below `count`, sharing them with any of the sweep's threads that
/// have no tile. It is for analyses whose single cells take milliseconds.
void for_each_in_parallel(std::size_t count, const std::function<void(std::size_t)>& work);

/// A value that is made by the first thread to need it, so that several can be compiled at once.
template <class Value>
class Lazy {
 public:
  template <class... Arguments>
  const Value& get(const Arguments&... arguments) const {
    const std::lock_guard lock(mutex_);
    if (!value_) value_.emplace(arguments...);
    return *value_;
  }

 private:
  mutable std::mutex mutex_;
  mutable std::optional<Value> value_;
};

}  // namespace bifsweep
