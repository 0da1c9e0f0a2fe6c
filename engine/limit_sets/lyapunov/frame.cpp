#include "engine/limit_sets/lyapunov/frame.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/numbers.hpp"
#include "engine/symbolic/op.hpp"

namespace bifsweep {
namespace {

/// Of the terms that were taken from a component, twice over.
constexpr double rounding_share = 4e-15;

double dot(std::span<const double> a, std::span<const double> b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

/// Returns the logarithm of the length that it had. No square overflows or underflows.
double normalize(std::span<double> vector) {
  double largest = 0;
  for (const double value : vector) largest = std::max(largest, std::abs(value));
  if (largest == 0) return -infinity;
  for (double& value : vector) value /= largest;
  const double length = std::sqrt(dot(vector, vector));
  for (double& value : vector) value /= length;
  return apply(Op::log, largest * length);
}

}  // namespace

Frame::Frame(std::size_t dimension) : n_(dimension), vectors_(n_ * n_), growth_(n_), terms_(n_) {
  for (std::size_t k = 0; k < n_; ++k) vector(k)[k] = 1;
}

// A component of which only rounding is left becomes 0, so that a collapse is seen as one.
void Frame::remove_earlier(std::size_t k) {
  const std::span<double> own = vector(k);
  std::ranges::fill(terms_, 0);
  for (std::size_t turn = 0; turn < 2 * k; ++turn) {
    const std::span<const double> other = vector(turn % k);
    const double share = dot(own, other);
    for (std::size_t i = 0; i < n_; ++i) {
      own[i] -= share * other[i];
      terms_[i] += std::abs(share * other[i]);
    }
  }
  for (std::size_t i = 0; i < n_; ++i) {
    if (std::abs(own[i]) < rounding_share * terms_[i]) own[i] = 0;
  }
}

// From the axis that the earlier vectors cover least.
void Frame::replace(std::size_t k) {
  std::ranges::fill(terms_, 0);
  for (std::size_t at = 0; at < k * n_; ++at) terms_[at % n_] += vectors_[at] * vectors_[at];
  vector(k)[std::ranges::min_element(terms_) - terms_.begin()] = 1;
  remove_earlier(k);
  normalize(vector(k));
}

double Frame::orthonormalize() {
  if (!std::ranges::all_of(vectors_, [](double value) { return std::isfinite(value); }))
    return not_a_number;
  double longest = 0;
  double shortest = 0;
  std::size_t alive = n_;
  for (std::size_t k = 0; k < alive;) {
    const double whole = normalize(vector(k));
    remove_earlier(k);
    const double own = whole + normalize(vector(k));
    longest = std::max(longest, whole);
    shortest = std::min(shortest, own);
    growth_[k] += own;
    if (own > -infinity) {
      ++k;
      continue;
    }
    std::rotate(vector(k).data(), vector(k).data() + n_, vectors_.data() + n_ * n_);
    std::rotate(&growth_[k], &growth_[k] + 1, growth_.data() + n_);
    --alive;
  }
  for (std::size_t k = alive; k < n_; ++k) replace(k);
  return longest - shortest;
}

}  // namespace bifsweep
