#include "engine/limit_sets/lyapunov/compiled_frame.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "engine/jit/lowering.hpp"
#include "engine/numbers.hpp"
#include "engine/stepping/ensemble/ensemble.hpp"
#include "engine/stepping/orbit/stepping.hpp"
#include "engine/symbolic/derivative.hpp"
#include "engine/symbolic/traversal.hpp"

namespace bifsweep {
namespace {

constexpr std::size_t most_variables = 8;
constexpr std::size_t most_nodes = 8000;
constexpr std::size_t most_implicit_nodes = 2500;  // Such a kernel is compiled in one piece.
constexpr double widest = 1e280;
constexpr double widest_squared = 1e120;  // Of vectors that are multiplied together.
constexpr double rescaling = 0x1p128;
constexpr double log_rescaling = 128 * std::numbers::ln2;  // The unit of the counts.
constexpr std::int64_t steps_between_scalings = 64;

using Scaling = CompiledFrame::Scaling;

std::size_t vector_count(std::size_t n) { return n <= 3 ? n - 1 : n; }

Expr dot(const State& a, const State& b) {
  Expr sum = 0;
  for (std::size_t i = 0; i < a.size(); ++i) sum = sum + a[i] * b[i];
  return sum;
}

/// Laplace's expansion; with `sign` = 1, the permanent.
Expr expansion(const ExprMatrix& matrix, double sign) {
  if (matrix.empty()) return 1;
  Expr sum = 0;
  for (std::size_t j = matrix.size(); j-- > 0;) {
    ExprMatrix rest(matrix.begin() + 1, matrix.end());
    for (State& row : rest) row.erase(row.begin() + static_cast<std::ptrdiff_t>(j));
    sum = matrix.front()[j] * expansion(rest, sign) + sign * sum;
  }
  return sum;
}

/// Whether nothing but rounding is left of the determinant.
Expr is_singular(ExprMatrix matrix, const Expr& determinant) {
  if (matrix.size() == 1) return equal(determinant, 0);
  for (State& row : matrix) {
    for (Expr& entry : row) entry = abs(entry);
  }
  return less_equal(abs(determinant) - 1e-15 * expansion(matrix, 1), 0);
}

/// Adds the rows of a vector that becomes `next`, and of its count. It is NaN once its size is
/// beyond `largest` or below the reciprocal.
void add_normalized(KernelSpec& spec, const State& symbols, const State& next, double largest) {
  Expr size = 0;
  for (const Expr& component : symbols) size = size + abs(component);
  size = select(less(1 / largest, size) * less(size, largest), size, not_a_number);
  const Expr count = Expr::symbol(symbols.front().name() + "_rescalings");
  spec.state = joined(joined(spec.state, symbols), {count});
  spec.next = joined(joined(spec.next, next), {count});
  spec.outputs =
      joined(joined(spec.outputs, 1 / size * symbols), {count + log(size) / log_rescaling});
}

/// The same, rescaled in each step. `mark` is added to the count.
void add_rescaled(KernelSpec& spec, const State& symbols, const State& next, const Expr& mark) {
  const Expr square = dot(next, next);
  const auto by_size = [&](double large, double small, double otherwise) {
    return select(less(rescaling * rescaling, square), large,
                  select(less(square, 1 / (rescaling * rescaling)), small, otherwise));
  };
  const Expr count = Expr::symbol(symbols.front().name() + "_rescalings");
  spec.state = joined(joined(spec.state, symbols), {count});
  spec.next = joined(joined(spec.next, by_size(1 / rescaling, rescaling, 1) * next),
                     {count + (by_size(1, -1, 0) + mark)});
}

/// Modified Gram-Schmidt. The count of a vector that is lost to cancellation becomes NaN.
void add_vectors(KernelSpec& spec, const ExprMatrix& symbols, const ExprMatrix& images,
                 Scaling scaling) {
  ExprMatrix done;
  for (std::size_t k = 0; k < symbols.size(); ++k) {
    State vector = images[k];
    for (const State& other : done)
      vector = vector - dot(vector, other) * (1 / dot(other, other)) * other;
    if (scaling == Scaling::seldom) {
      add_normalized(spec, symbols[k], vector, symbols.size() == 1 ? widest : widest_squared);
    } else {
      const Expr is_lost = less(dot(vector, vector), 1e-26 * dot(images[k], images[k]));
      add_rescaled(spec, symbols[k], vector, k == 0 ? 0 : select(is_lost, not_a_number, 0));
    }
    done.push_back(vector);
  }
}

KernelSpec frame_spec(const System& map, Scaling scaling) {
  const std::size_t n = map.dimension();
  KernelSpec spec = stepping_spec(map);
  const State next = in_counted_time(map, differentiable(map, map.next));
  ExprMatrix vectors;
  for (std::size_t k = 0; k < vector_count(n); ++k)
    vectors.push_back(private_symbols("tangent" + std::to_string(k) + "_", n));
  // Lowered now, because the comparisons that follow would keep every division in them exact.
  const State changing = joined(joined(spec.state, spec.inner.symbols), flattened(vectors));
  spec.next = lowered(spec.next, changing);

  ExprMatrix images;
  if (vectors.size() == n) {
    for (const State& vector : vectors)
      images.push_back(lowered(directional_derivative(next, map.variables, vector), changing));
    add_vectors(spec, vectors, images, scaling);
    return spec;
  }
  ExprMatrix matrix = jacobian(next, map.variables);
  for (State& row : matrix) row = lowered(row, changing);
  for (const State& vector : vectors) {
    State& image = images.emplace_back();
    for (const State& row : matrix) image.push_back(dot(row, vector));
  }
  add_vectors(spec, vectors, images, scaling);
  const State volume = private_symbols("volume", 1);
  const Expr determinant = expansion(matrix, -1);
  if (scaling == Scaling::seldom) {
    add_normalized(spec, volume, determinant * volume, widest);
  } else {
    add_rescaled(spec, volume, determinant * volume,
                 select(is_singular(matrix, determinant), -infinity, 0));
  }
  return spec;
}

}  // namespace

std::unique_ptr<const CompiledFrame> CompiledFrame::if_small(const System& system, Isa isa,
                                                             const State& uniform,
                                                             Scaling scaling) {
  if (system.is_flow() || system.dimension() > most_variables) return nullptr;
  KernelSpec spec = frame_spec(system, scaling);
  if (nodes_in_order(spec.next).size() > (system.is_implicit() ? most_implicit_nodes : most_nodes))
    return nullptr;
  spec.uniform = uniform;
  return std::make_unique<const CompiledFrame>(system, spec, isa);
}

CompiledFrame::CompiledFrame(const System& map, const KernelSpec& spec, Isa isa)
    : n_(map.dimension()),
      vector_count_(vector_count(n_)),
      first_row_(n_ + (map.is_forced() ? 1 : 0)),
      renewed_rows_(spec.outputs.size()),
      stepper_(extended_stepper(map, spec, isa)) {}

double CompiledFrame::log_length(std::span<const double> rows, std::size_t k) const {
  const std::span<const double> vector = rows.subspan(vector_row(k), n_);
  return apply(Op::log, std::inner_product(vector.begin(), vector.end(), vector.begin(), 0.0)) / 2;
}

void CompiledFrame::begin_measuring(std::span<double> rows, std::span<double> baseline) const {
  for (std::size_t k = 0; k < vector_count_; ++k) {
    baseline[k] = log_length(rows, k);
    rows[vector_row(k) + n_] = 0;
  }
  if (vector_count_ == n_) return;
  rows[vector_row(vector_count_)] = 1;
  rows.back() = 0;
}

// `growth` comes holding the baseline.
bool CompiledFrame::end_measuring(std::span<const double> rows, std::span<double> growth) const {
  double sum = 0;
  for (std::size_t k = 0; k < vector_count_; ++k) {
    growth[k] = log_length(rows, k) - growth[k] + log_rescaling * rows[vector_row(k) + n_];
    sum += growth[k];
  }
  if (!std::isfinite(sum)) return false;
  if (vector_count_ == n_) return true;
  const double volume = std::abs(rows[vector_row(vector_count_)]);
  growth.back() = apply(Op::log, volume) + log_rescaling * rows.back() - sum;
  return std::isfinite(growth.back()) || (rows.back() == -infinity && std::isfinite(volume));
}

void CompiledFrame::grow(const Cells& cells, const FrameCourse& course, Spectra& spectra) const {
  std::optional<Ensemble::Renewal> renewal;
  if (renewed_rows_ > 0) renewal = {steps_between_scalings, renewed_rows_};
  Ensemble ensemble(stepper_, cells, course.bound, renewal);
  const std::vector<std::size_t> members = spectra.missing();
  const auto growth_of = [&](std::size_t cell) {
    return std::span(spectra.exponents).subspan(cell * n_, n_);
  };
  for (const std::size_t cell : members) {
    const std::span<double> rows = ensemble.rows(cell);
    ensemble.fate(cell) = spectra.fates[cell];
    if (first_row_ > n_) rows[n_] = static_cast<double>(course.first_step);
    for (std::size_t k = 0; k < vector_count_; ++k) rows[vector_row(k) + k] = 1;
  }
  ensemble.advance(members, course.aligning);
  for (const std::size_t cell : members) begin_measuring(ensemble.rows(cell), growth_of(cell));
  ensemble.advance(members, course.measuring);
  for (const std::size_t cell : members) {
    spectra.fates[cell] = ensemble.fate(cell);
    if (!spectra.fates[cell].is_bounded() || !end_measuring(ensemble.rows(cell), growth_of(cell)))
      std::ranges::fill(growth_of(cell), not_a_number);
  }
}

}  // namespace bifsweep
