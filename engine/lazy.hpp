#pragma once

#include <mutex>
#include <optional>

namespace bifsweep {

/// A value that is made by the first thread to need it, and never if none does.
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
