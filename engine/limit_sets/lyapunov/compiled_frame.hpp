#pragma once

#include "engine/limit_sets/lyapunov/frame_course.hpp"
#include "engine/limit_sets/lyapunov/lyapunov.hpp"
#include "engine/stepping/orbit/variants.hpp"

namespace bifsweep {

/// A map and its whole tangent frame in one kernel, a cell in each lane. The vectors are kept
/// orthogonal but not of unit length: they carry their own growth, and a step takes no root and
/// no logarithm. Up to three variables, the determinant stands in for the last vector.
class CompiledFrame {
 public:
  enum class Scaling {
    seldom,     ///< The vectors are normalised every few dozen steps, which is fastest.
    every_step  ///< By powers of two. It bears far greater rates, and singular steps.
  };

  /// Null for a flow, and where the kernel would be too large.
  static std::unique_ptr<const CompiledFrame> if_small(const System& system, Isa isa,
                                                       const State& uniform, Scaling scaling);
  CompiledFrame(const System& map, const KernelSpec& spec, Isa isa);

  /// Puts the logarithm of each direction's growth in `spectra.exponents`, and extends the fates.
  /// It does so for the bounded cells that have NaN there, and leaves that if a vector collapses or
  /// overflows.
  void grow(const Cells& cells, const FrameCourse& course, Spectra& spectra) const;

 private:
  std::size_t vector_row(std::size_t k) const { return first_row_ + k * (n_ + 1); }
  double log_length(std::span<const double> rows, std::size_t k) const;
  void begin_measuring(std::span<double> rows, std::span<double> baseline) const;
  bool end_measuring(std::span<const double> rows, std::span<double> growth) const;

  std::size_t n_;
  std::size_t vector_count_;
  /// From here on: each vector and the logarithm of what was scaled away, then likewise the volume.
  std::size_t first_row_;
  std::size_t renewed_rows_;
  Stepper stepper_;
};

}  // namespace bifsweep
