#include "sweeps/analyses/equilibria.hpp"

#include <algorithm>

#include "engine/errors.hpp"
#include "engine/symbolic/traversal.hpp"

namespace bifsweep {
namespace {

constexpr std::size_t cache_limit = std::size_t{48} << 20;

std::string_view bytes_of(std::span<const double> values) {
  return {reinterpret_cast<const char*>(values.data()), values.size_bytes()};
}

/// A generous estimate of the memory that an entry of the cache takes.
std::size_t footprint(const Equilibria& equilibria, std::size_t key_size) {
  const RootSet& roots = equilibria.roots;
  return 512 + key_size * sizeof(double) +
         roots.size() * (64 + 2 * roots.dimension * (sizeof(Mode) + sizeof(double)));
}

}  // namespace

DistinctCells::DistinctCells(const Cells& all, std::size_t leading)
    : cells(all.parameter_count(), all.dimension()) {
  std::unordered_map<std::string_view, std::size_t> seen;
  for (std::size_t cell = 0; cell < all.size(); ++cell) {
    const auto [entry, is_new] =
        seen.try_emplace(bytes_of(all.parameters(cell).first(leading)), first.size());
    kind.push_back(entry->second);
    if (!is_new) continue;
    first.push_back(cell);
    cells.add(all.parameters(cell), all.start(cell));
  }
}

EquilibriumSource::EquilibriumSource(const Job& job, Isa isa)
    : finder_(job.model.system(), job.box, isa), stability_(job.model.system()) {
  const System flow = job.model.system();
  if (job.certify) prover_.emplace(flow, job.box);
  for (const Scheme& scheme : job.schemes) {
    choosers_.emplace_back();
    if (scheme.has_automatic_q()) choosers_.back().emplace(flow, scheme.system);
  }
  const bool uses_dt = std::ranges::any_of(
      flow.increment, [](const Expr& rate) { return depends_on(rate, {dt_symbol()}); });
  key_size_ = job.dt_slot() + (uses_dt ? 1 : 0);
  for (const Axis& axis : job.axes) {
    if (axis.slot >= key_size_) repetitions_ *= static_cast<double>(axis.size);
  }
}

double EquilibriumSource::steps_per_cell() const {
  constexpr double proof_cost = 30;  // In searches.
  return finder_.steps_per_cell() * (prover_ ? proof_cost : 1) / std::min(repetitions_, 16.0);
}

std::vector<EquilibriumSource::Entry> EquilibriumSource::of(const Cells& cells) const {
  const DistinctCells distinct(cells, key_size_);
  std::vector<Entry> entries(distinct.cells.size());
  Cells unknown(cells.parameter_count(), cells.dimension());
  for (std::size_t k = 0; k < entries.size(); ++k) {
    entries[k] = recall(distinct.cells.parameters(k));
    if (!entries[k]) unknown.add(distinct.cells.parameters(k), distinct.cells.start(k));
  }
  std::vector<RootSet> found = finder_.find(unknown);
  for (std::size_t k = 0, next = 0; k < entries.size(); ++k) {
    if (entries[k]) continue;
    throw_if_stopped();
    entries[k] = complete(distinct.cells.parameters(k), std::move(found[next++]));
    remember(distinct.cells.parameters(k), entries[k]);
  }
  std::vector<Entry> result(cells.size());
  std::ranges::transform(distinct.kind, result.begin(), [&](std::size_t k) { return entries[k]; });
  return result;
}

EquilibriumSource::Entry EquilibriumSource::complete(std::span<const double> parameters,
                                                     RootSet roots) const {
  Equilibria result;
  result.is_certified = prover_ && prover_->certify(parameters, roots);
  for (std::size_t i = 0; i < roots.size(); ++i) {
    result.spectra.push_back(stability_.at(parameters, roots.point(i), roots.radius(i)));
  }
  for (const auto& chooser : choosers_) {
    result.q.push_back(chooser ? chooser->choose(parameters, roots) : QChoice());
  }
  result.roots = std::move(roots);
  return std::make_shared<const Equilibria>(std::move(result));
}

EquilibriumSource::Entry EquilibriumSource::recall(std::span<const double> parameters) const {
  if (repetitions_ == 1) return nullptr;
  const std::string key(bytes_of(parameters.first(key_size_)));
  const std::lock_guard lock(mutex_);
  const auto found = cache_.find(key);
  return found == cache_.end() ? nullptr : found->second;
}

void EquilibriumSource::remember(std::span<const double> parameters, const Entry& entry) const {
  if (repetitions_ == 1) return;
  const std::lock_guard lock(mutex_);
  if (cache_bytes_ > cache_limit) {
    cache_.clear();
    cache_bytes_ = 0;
  }
  cache_bytes_ += footprint(*entry, key_size_);
  cache_.emplace(bytes_of(parameters.first(key_size_)), entry);
}

}  // namespace bifsweep
