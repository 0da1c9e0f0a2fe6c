#pragma once

#include <span>
#include <vector>

namespace bifsweep {

/// A basis of tangent vectors, and the logarithm of how much each has grown.
class Frame {
 public:
  /// Along the axes.
  explicit Frame(std::size_t dimension);

  std::span<double> vector(std::size_t k) { return std::span(vectors_).subspan(k * n_, n_); }
  std::span<double> growth() { return growth_; }

  /// Makes the vectors orthonormal again, by Gram-Schmidt twice over, and adds to their growth.
  /// One that has collapsed gets minus infinity and a new direction, and goes last. Returns the
  /// logarithm of the ratio between the longest and shortest of the lengths met, 1 among them; NaN
  /// if a vector is not finite.
  double orthonormalize();

 private:
  void remove_earlier(std::size_t k);
  void replace(std::size_t k);

  std::size_t n_;
  std::vector<double> vectors_;
  std::vector<double> growth_;
  std::vector<double> terms_;
};

}  // namespace bifsweep
