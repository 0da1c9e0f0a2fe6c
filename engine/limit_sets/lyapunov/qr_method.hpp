#pragma once

#include <optional>

#include "engine/limit_sets/lyapunov/frame_course.hpp"
#include "engine/stepping/ensemble/fate.hpp"
#include "engine/stepping/flow/flow_solver.hpp"
#include "engine/stepping/orbit/variants.hpp"

namespace bifsweep {

/// The growth of a tangent frame for any system, one cell at a time. What is compiled is the system
/// with a single tangent vector, so it stays small; a map's vectors take a lane each. The frame is
/// made orthonormal as seldom as keeps it well conditioned.
class QrMethod {
 public:
  QrMethod(const System& system, Isa isa);

  /// Fills `growth` with the logarithm of each direction's, unless the orbit or a derivative fails.
  OrbitFate grow(std::span<const double> parameters, std::span<const double> start,
                 const FrameCourse& course, std::span<double> growth) const;

 private:
  std::optional<Stepper> map_;
  std::optional<FlowSolver> flow_;
  std::optional<FlowSolver> tangent_flow_;
  std::optional<Tape> linearization_;  ///< The rates and Jacobian of a flow that is not forced.
};

}  // namespace bifsweep
