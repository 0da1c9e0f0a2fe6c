#include "engine/stepping/flows/radau_tableau.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "engine/numerics/bracketing.hpp"
#include "engine/numerics/dense/eigenvalues.hpp"
#include "engine/numerics/dense/linear_algebra.hpp"

namespace bifsweep {
namespace {

constexpr std::size_t stage_count = RadauTableau::stages;
/// In the widest gap between stages, where the polynomial is least exact.
constexpr double probe_share = 0.45;

/// The difference of two successive Legendre polynomials, whose zeros are the stages.
double radau_polynomial(double share) {
  const double x = 2 * share - 1;
  double lower = 1;
  double upper = x;
  for (std::size_t degree = 1; degree < stage_count; ++degree) {
    const auto k = static_cast<double>(degree);
    lower = std::exchange(upper, ((2 * k + 1) * x * upper - k * lower) / (k + 1));
  }
  return upper - lower;
}

Stages stage_shares() {
  constexpr int samples = 64;  // The stages are further apart than this tells.
  Stages shares{};
  std::size_t found = 0;
  for (int k = 0; found + 1 < stage_count; ++k) {
    const Bracket bracket{static_cast<double>(k) / samples, static_cast<double>(k + 1) / samples};
    const auto is_beyond = [&](double share) {
      return (radau_polynomial(share) > 0) != (radau_polynomial(bracket.before) > 0);
    };
    if (is_beyond(bracket.beyond)) shares[found++] = bisect(bracket, is_beyond).middle();
  }
  shares[found] = 1;
  shares[RadauTableau::probe] = probe_share;
  return shares;
}

Stages times(const RadauTableau::Columns& columns, const Stages& x) {
  Stages sum{};
#pragma GCC unroll 8
  for (std::size_t j = 0; j < x.size(); ++j) {
#pragma GCC unroll 8
    for (std::size_t i = 0; i < x.size(); ++i) sum[i] += columns[j][i] * x[j];
  }
  return sum;
}

}  // namespace

const RadauTableau& RadauTableau::get() {
  static const RadauTableau tableau;
  return tableau;
}

RadauTableau::RadauTableau() : shares(stage_shares()) {
  basis_factors_.fill(1);
  for (std::size_t j = 0; j < stages; ++j) basis_factors_[j] = 1 / weights_at(shares[j])[j];
  probe_weights = weights_at(probe_share);

  // The slope of a Lagrange polynomial is a sum of products that each lack one of its factors.
  Matrix differentiation(stages, stages);
  for (std::size_t i = 0; i < shares.size(); ++i) {
    for (std::size_t j = 0; j < stages; ++j) {
      double value = shares[i] * basis_factors_[j];
      double slope = basis_factors_[j];
      for (std::size_t k = 0; k < stages; ++k) {
        if (k == j) continue;
        slope = slope * (shares[i] - shares[k]) + value;
        value *= shares[i] - shares[k];
      }
      slopes_[j][i] = slope;
      if (i < stages) differentiation(i, j) = slope;
    }
  }

  // With v an eigenvector, the changes a Re v - b Im v are the mode a + ib.
  std::vector<Complex> values = bifsweep::eigenvalues(differentiation.entries);
  std::erase_if(values, [](Complex value) { return value.imag() < 0; });
  std::ranges::sort(values, {}, [](Complex value) { return value.imag(); });
  Matrix from_modes(shares.size(), shares.size());
  for (std::size_t k = 0; k < Modes::count; ++k) {
    eigenvalues.re[k] = values[k].real();
    eigenvalues.im[k] = values[k].imag();
    const Vector v = kernel(shifted(differentiation, values[k])).front();
    for (std::size_t i = 0; i < stages; ++i) {
      // The real eigenvector comes times any complex number, of which one part at least is large.
      const bool is_turned = k == 0 && std::abs(v.back()) > std::abs(v[stages - 1]);
      from_modes(i, k) = v[is_turned ? stages + i : i];
      if (k > 0) from_modes(i, Modes::count + k) = -v[stages + i];
    }
  }
  from_modes(probe, Modes::count) = 1;
  for (std::size_t j = 0; j < shares.size(); ++j) {
    Vector unit(shares.size());
    unit[j] = 1;
    std::ranges::copy(solve(from_modes, {unit}).solutions.front(), to_modes_[j].begin());
    std::ranges::copy(from_modes * unit, from_modes_[j].begin());
  }
}

Stages RadauTableau::weights_at(double share) const {
  Stages weights{};
  double before = share;
  for (std::size_t j = 0; j < stages; ++j) {
    weights[j] = before * basis_factors_[j];
    before *= share - shares[j];
  }
  double after = 1;
  for (std::size_t j = stages; j-- > 0;) {
    weights[j] *= after;
    after *= share - shares[j];
  }
  return weights;
}

Modes RadauTableau::to_modes(const Stages& values) const {
  return std::bit_cast<Modes>(times(to_modes_, values));
}

Stages RadauTableau::from_modes(const Modes& modes) const {
  return times(from_modes_, std::bit_cast<Stages>(modes));
}

Stages RadauTableau::slopes_of(const Stages& changes) const { return times(slopes_, changes); }

double weighted_sum(const Stages& weights, const Stages& values) {
  double sum = 0;
  for (std::size_t j = 0; j < stage_count; ++j) sum += weights[j] * values[j];
  return sum;
}

}  // namespace bifsweep
