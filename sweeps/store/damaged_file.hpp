#pragma once

#include "engine/errors.hpp"

namespace bifsweep {

/// A file's bytes could be read, and are wrong.
class DamagedFile : public InputError {
 public:
  using InputError::InputError;
};

}  // namespace bifsweep
