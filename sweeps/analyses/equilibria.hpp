#pragma once

#include <mutex>
#include <unordered_map>

#include "engine/equilibria/proof/prover.hpp"
#include "engine/equilibria/search/automatic_q.hpp"
#include "engine/equilibria/search/root_finder.hpp"
#include "sweeps/job/job.hpp"

namespace bifsweep {

/// The cells of a batch that differ in their leading parameters.
struct DistinctCells {
  DistinctCells(const Cells& all, std::size_t leading);

  Cells cells;                     ///< The first of each kind.
  std::vector<std::size_t> first;  ///< Their places in the whole batch.
  std::vector<std::size_t> kind;   ///< For each of the whole batch, its place in `cells`.
};

/// What follows from the ODE's parameters alone, whatever the step, the start and the scheme.
struct Equilibria {
  RootSet roots;
  std::vector<Spectrum> spectra;  ///< For each root. Only the rates mean anything, not the step.
  bool is_certified = false;
  std::vector<QChoice> q;  ///< For each of the job's schemes; chosen where its q is automatic.
};

/// Finds the equilibria of a job's model, which must be an unforced flow, once for each set of
/// parameters. Any number of threads may share it.
class EquilibriumSource {
 public:
  EquilibriumSource(const Job& job, Isa isa);

  /// One entry per cell.
  std::vector<std::shared_ptr<const Equilibria>> of(const Cells& cells) const;

  const RootFinder& finder() const { return finder_; }
  /// As `Analysis::steps_per_cell`, shared among the cells that have the same equilibria.
  double steps_per_cell() const;

 private:
  using Entry = std::shared_ptr<const Equilibria>;
  Entry complete(std::span<const double> parameters, RootSet roots) const;
  Entry recall(std::span<const double> parameters) const;
  void remember(std::span<const double> parameters, const Entry& entry) const;

  RootFinder finder_;
  StabilityAnalyser stability_;
  std::optional<Prover> prover_;
  std::vector<std::optional<QChooser>> choosers_;
  std::size_t key_size_;    ///< How many leading parameters the equilibria depend on.
  double repetitions_ = 1;  ///< How many cells of the grid share each set of them.

  mutable std::mutex mutex_;
  mutable std::unordered_map<std::string, Entry> cache_;
  mutable std::size_t cache_bytes_ = 0;
};

}  // namespace bifsweep
