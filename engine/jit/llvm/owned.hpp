#pragma once

#include <memory>
#include <type_traits>

namespace bifsweep {

template <auto Dispose>
struct Disposer {
  void operator()(auto* handle) const { Dispose(handle); }
};

/// A handle of LLVM's C API with the function that frees it.
template <class Handle, auto Dispose>
using Owned = std::unique_ptr<std::remove_pointer_t<Handle>, Disposer<Dispose>>;

}  // namespace bifsweep
