#pragma once

#include <cstdint>

namespace bifsweep {

/// The way of a tangent frame. It sets out along the axes at `first_step`, turns towards the
/// directions of growth for `aligning` steps, and has its growth measured for `measuring` more.
struct FrameCourse {
  std::int64_t first_step = 0;
  std::int64_t aligning = 0;
  std::int64_t measuring = 0;
  double bound = 0;
};

}  // namespace bifsweep
