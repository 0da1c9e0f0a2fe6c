#include "engine/equilibria/stability/kink.hpp"

#include <algorithm>

#include "engine/numbers.hpp"
#include "engine/numerics/pivoted_lu.hpp"
#include "engine/symbolic/primitives.hpp"
#include "engine/symbolic/traversal.hpp"

namespace bifsweep {
namespace {

/// Inverse iteration is shifted by this share of the eigenvalue, so that it can be solved.
constexpr double iteration_offset = 1e-9;
/// A ray is an eigenvector if what the piece adds across it is below this share of its growth.
constexpr double ray_tolerance = 1e-6;

bool agree(std::span<const double> a, std::span<const double> a_error, std::span<const double> b,
           std::span<const double> b_error) {
  for (std::size_t i = 0; i < a.size(); ++i) {
    if (!(std::abs(a[i] - b[i]) <= 4 * (a_error[i] + b_error[i]))) return false;
  }
  return true;
}

bool have_same_value(const Linearization& a, const Linearization& b) {
  return agree(a.value, a.value_error, b.value, b.value_error);
}

bool are_alike(const Linearization& a, const Linearization& b) {
  return have_same_value(a, b) && agree(a.jacobian, a.jacobian_error, b.jacobian, b.jacobian_error);
}

/// The first points into the positive orthant. The rest follow a Kronecker sequence, and every
/// other one has entries of many sizes, as variables in different units need.
std::vector<double> trial_direction(std::size_t size, std::size_t index) {
  std::vector<double> direction(size, 1);
  for (std::size_t i = 0; i < size && index > 0; ++i) {
    const double turns = static_cast<double>(index) * std::sqrt(4.0 * static_cast<double>(i) + 2);
    direction[i] = 2 * std::fmod(turns, 1) - 1;
    if (index % 2 == 0) direction[i] = std::ldexp(direction[i], -static_cast<int>(97 * turns) % 12);
  }
  return direction;
}

std::vector<double> opposite(std::vector<double> direction) {
  for (double& entry : direction) entry = -entry;
  return direction;
}

std::vector<Linearization> distinct_pieces(const Kink& kink, std::size_t size, std::size_t trials) {
  std::vector<Linearization> pieces;
  for (std::size_t trial = 0; trial < trials; ++trial) {
    const std::vector<double> direction = trial_direction(size, trial);
    for (auto piece : {kink.piece_towards(direction), kink.piece_towards(opposite(direction))}) {
      const auto is_alike = [&](const Linearization& old) { return are_alike(old, *piece); };
      if (piece && std::ranges::none_of(pieces, is_alike)) pieces.push_back(std::move(*piece));
    }
  }
  return pieces;
}

/// By inverse iteration. Its largest entry has size 1.
std::vector<double> real_eigenvector(const Linearization& piece, std::size_t n, double rate) {
  PivotedLu lu;
  lu.factor(n, n, [&](std::size_t i, std::size_t j) {
    return piece.jacobian[i * n + j] - (i == j ? rate * (1 + iteration_offset) : 0);
  });
  std::vector<double> vector = trial_direction(n, 1);
  for (int turn = 0; turn < 3; ++turn) {
    lu.solve(std::vector(vector), std::vector<double>(n), 0, vector);
    const double size = std::abs(std::ranges::max(vector, {}, [](double v) { return v * v; }));
    for (double& entry : vector) entry /= size;
  }
  return vector;
}

/// Whether the piece that lies along `ray` stretches it at this rate.
bool stretches(const Kink& kink, const Linearization& centre, std::span<const double> ray,
               double rate) {
  const std::optional<Linearization> piece = kink.piece_towards(ray);
  if (!piece || !have_same_value(*piece, centre)) return false;
  const std::size_t n = ray.size();
  for (std::size_t i = 0; i < n; ++i) {
    double defect = -rate * ray[i];
    for (std::size_t j = 0; j < n; ++j) defect += piece->jacobian[i * n + j] * ray[j];
    if (!(std::abs(defect) <= ray_tolerance * rate)) return false;
  }
  return true;
}

/// A growing mode of one piece proves nothing unless orbits along it stay on that piece.
bool has_escape(const Kink& kink, const Linearization& centre, const Linearization& piece,
                const Spectrum& spectrum) {
  return std::ranges::any_of(spectrum.modes, [&](const Mode& mode) {
    const double rate = mode.rate.real();
    if (mode.rate.imag() != 0 || !(rate > mode.error)) return false;
    const std::vector<double> ray = real_eigenvector(piece, kink.dimension, rate);
    return stretches(kink, centre, ray, rate) || stretches(kink, centre, opposite(ray), rate);
  });
}

/// Stable pieces can make an unstable whole. They cannot if the comparison system, which takes
/// the worst of each entry, is stable: then all shrink one weighted maximum norm.
bool all_contract(const Kink& kink, const std::vector<Linearization>& pieces) {
  Linearization worst = pieces.front();
  std::ranges::fill(worst.jacobian, -infinity);
  for (const Linearization& piece : pieces) {
    for (std::size_t at = 0; at < worst.jacobian.size(); ++at) {
      const double entry = piece.jacobian[at];
      if (!std::isfinite(entry)) return false;
      const double bound = at % (kink.dimension + 1) != 0 ? std::abs(entry)
                           : kink.step * entry < -1       ? -2 / kink.step - entry
                                                          : entry;
      worst.jacobian[at] = std::max(worst.jacobian[at], bound);
      worst.jacobian_error[at] = std::max(worst.jacobian_error[at], piece.jacobian_error[at]);
    }
  }
  return kink.spectrum_of(worst).stability == Stability::stable;
}

/// With one variable, orbits settle on the side with the larger multiplier, unless both are
/// negative and they take turns.
Stability of_two_sides(const Spectrum& right, const Spectrum& left) {
  const Mode& a = right.modes.front();
  const Mode& b = left.modes.front();
  if (a.multiplier.real() >= 0 || b.multiplier.real() >= 0) {
    return (a.rate.real() > b.rate.real() ? right : left).stability;
  }
  const double growth = (a.multiplier * b.multiplier).real() - 1;
  const double doubt = std::abs(a.multiplier * b.shift / b.rate) * b.error +
                       std::abs(b.multiplier * a.shift / a.rate) * a.error;
  if (std::abs(growth) <= doubt) return Stability::non_hyperbolic;
  return growth > 0 ? Stability::unstable : Stability::stable;
}

Stability of_all(const Kink& kink, const Linearization& centre,
                 const std::vector<Linearization>& pieces, const std::vector<Spectrum>& spectra) {
  const bool is_continuous = std::ranges::all_of(
      pieces, [&](const Linearization& piece) { return have_same_value(piece, centre); });
  if (is_continuous && pieces.size() == 1) return spectra.front().stability;
  for (std::size_t k = 0; k < pieces.size(); ++k) {
    if (has_escape(kink, centre, pieces[k], spectra[k])) return Stability::unstable;
  }
  if (!is_continuous || std::ranges::count(spectra, Stability::undefined, &Spectrum::stability) > 0)
    return Stability::undefined;
  if (centre.value.size() == 1) return of_two_sides(spectra.front(), spectra.back());
  return all_contract(kink, pieces) ? Stability::stable : Stability::undefined;
}

std::optional<Spectrum> judged(const Kink& kink, const Linearization& centre,
                               const std::vector<Linearization>& pieces) {
  if (pieces.empty() || (pieces.size() == 1 && are_alike(pieces.front(), centre)))
    return std::nullopt;
  std::vector<Spectrum> spectra(pieces.size());
  std::ranges::transform(pieces, spectra.begin(), kink.spectrum_of);
  const Stability stability = of_all(kink, centre, pieces, spectra);
  const auto telling = std::ranges::find(spectra, stability, &Spectrum::stability);
  Spectrum result = telling == spectra.end() ? spectra.front() : *telling;
  result.stability = stability;
  result.is_on_kink = true;
  result.has_stable_side = std::ranges::count(spectra, Stability::stable, &Spectrum::stability) > 0;
  return result;
}

}  // namespace

bool has_kinks(const System& system) {
  const ExprSet moving = dependents(joined(system.increment, system.implicit.residual),
                                    joined(system.variables, system.implicit.unknowns));
  return std::ranges::any_of(
      moving, [](const Expr& node) { return has_pieces(node.op()) && !is_exponent_cap(node); });
}

std::optional<Spectrum> spectrum_at(const Kink& kink, const Linearization& centre) {
  const std::size_t size = centre.value.size();
  const std::vector<Linearization> two_sides = distinct_pieces(kink, size, 1);
  std::optional<Spectrum> first = judged(kink, centre, two_sides);
  // No further piece can close a way of escape.
  if (size == 1 || (two_sides.size() > 1 && first && first->stability == Stability::unstable))
    return first;
  const std::size_t trials = 8 * std::min({centre.ties, size, std::size_t{8}});
  return judged(kink, centre, distinct_pieces(kink, size, trials));
}

}  // namespace bifsweep
