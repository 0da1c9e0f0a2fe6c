// The Radau IIA method of seven stages and order 13 (Hairer and Wanner, Solving Ordinary
// Differential Equations II, sections IV.5 and IV.8).

#pragma once

#include <array>

namespace bifsweep {

/// A value at each of a step's seven stages, and then at a probe between two of them.
using Stages = std::array<double, 8>;

/// Four complex numbers: one for the method's real eigenvalue, and one for each of its pairs.
struct Modes {
  static constexpr std::size_t count = 4;
  std::array<double, count> re{};
  std::array<double, count> im{};

  friend Modes operator*(const Modes& a, const Modes& b) {
    Modes product;
    for (std::size_t k = 0; k < count; ++k) {
      product.re[k] = a.re[k] * b.re[k] - a.im[k] * b.im[k];
      product.im[k] = a.re[k] * b.im[k] + a.im[k] * b.re[k];
    }
    return product;
  }
  friend Modes reciprocal(const Modes& a) {
    Modes inverse;
    for (std::size_t k = 0; k < count; ++k) {
      const double factor = 1 / (a.re[k] * a.re[k] + a.im[k] * a.im[k]);
      inverse.re[k] = a.re[k] * factor;
      inverse.im[k] = -a.im[k] * factor;
    }
    return inverse;
  }
  void operator-=(const Modes& other) {
    for (std::size_t k = 0; k < count; ++k) {
      re[k] -= other.re[k];
      im[k] -= other.im[k];
    }
  }
};

/// A step's polynomial is given by its changes from the start at the seven stages.
struct RadauTableau {
  static constexpr std::size_t stages = 7;
  static constexpr std::size_t probe = 7;
  using Columns = std::array<Stages, 8>;

  static const RadauTableau& get();

  /// The weights of the stages in the polynomial's change at a share of the step.
  Stages weights_at(double share) const;
  /// The real mode's imaginary part is free, and carries the probe's value through a solve.
  Modes to_modes(const Stages& values) const;
  Stages from_modes(const Modes& modes) const;
  /// The polynomial's slope at the stages and the probe.
  Stages slopes_of(const Stages& changes) const;

  Stages shares;  ///< Of the step.
  Stages probe_weights;
  Modes eigenvalues;  ///< Of the map from the changes to the slopes.

 private:
  RadauTableau();
  Stages basis_factors_;
  Columns slopes_{};
  Columns to_modes_{};
  Columns from_modes_{};
};

/// Over the stages, without the probe.
double weighted_sum(const Stages& weights, const Stages& values);

}  // namespace bifsweep
