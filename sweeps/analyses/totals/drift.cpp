#include "sweeps/analyses/totals/drift.hpp"

#include <cmath>
#include <numeric>

#include "engine/stepping/stepper.hpp"
#include "engine/symbolic/traversal.hpp"
#include "sweeps/analyses/orbit.hpp"
#include "sweeps/job/durations.hpp"
#include "sweeps/job/totals.hpp"
#include "sweeps/store/result_file.hpp"

namespace bifsweep {
namespace {

constexpr const char* invariant_meaning = "weight of each variable in a total that the model keeps";

State all_weights(const Job& job) {
  State weights;
  for (const ConservationLaw& law : job.laws) weights = joined(weights, law.weights);
  return weights;
}

bool do_weights_vary(const Job& job) {
  const State symbols = job.model.system_parameters();
  return std::ranges::any_of(job.axes, [&](const Axis& axis) {
    return !axis.is_start && std::ranges::any_of(all_weights(job), [&](const Expr& weight) {
      return depends_on(weight, {symbols[axis.slot]});
    });
  });
}

Dimension law_dimension(const Job& job) {
  Dimension laws{.name = "law", .long_name = "conserved total", .size = job.laws.size()};
  for (const ConservationLaw& law : job.laws) laws.labels.push_back(total_text(job, law));
  return laws;
}

/// The map with two passengers for each law: its total at the start, and its largest change.
System with_drifts(const System& map, const std::vector<ConservationLaw>& laws) {
  const State passengers = private_symbols("drift", 2 * laws.size());
  State next = passengers;
  for (std::size_t k = 0; k < laws.size(); ++k) {
    const Expr change = laws[k].total(map.variables) - passengers[2 * k];
    next[2 * k + 1] = max(passengers[2 * k + 1], abs(change));
  }
  return with_passengers(map, passengers, State(passengers.size()), next);
}

class DriftAnalysis : public Analysis {
 public:
  DriftAnalysis(const Job& job, Isa isa)
      : job_(job),
        n_(job.start.size()),
        has_orbits_(job.purpose == Purpose::run && job.wants(Compute::orbit)),
        do_weights_vary_(do_weights_vary(job)),
        weights_(job.model.system_parameters(), all_weights(job)) {
    for (const Scheme& scheme : job.schemes) {
      transients_.emplace_back();
      // Rounding only adds up, so for the others the samples tell.
      if (!has_orbits_ || scheme.keeps_all_laws()) continue;
      transients_.back().emplace(with_drifts(scheme.system, job.laws),
                                 Compilation{isa, uniform_parameters(job)},
                                 Attachments{.passengers = 2 * job.laws.size()});
    }
  }

  void declare(SchemaBuilder& schema) const override {
    schema.add_dimension(law_dimension(job_));
    if (do_weights_vary_) {
      schema.add_per_cell(
          {"invariant", invariant_meaning, ValueType::float64, {"law", "variable"}});
    }
    if (!has_orbits_) return;
    schema.add_per_scheme({.name = "drift",
                           .long_name = "largest relative change of the total along the orbit",
                           .dimensions = {"law"}});
  }

  double steps_per_cell() const override {
    double steps = 1;
    for (const auto& stepper : transients_) {
      if (stepper) steps += step_cost(stepper->system()) * static_cast<double>(job_.transient);
    }
    return steps;
  }

  void compute(TileWork& tile) const override {
    const std::size_t per_cell = job_.laws.size() * n_;
    std::vector<double> weights(tile.cell_count() * per_cell);
    for (std::size_t cell = 0; cell < tile.cell_count(); ++cell) {
      weights_.evaluate(tile.cells().parameters(cell),
                        std::span(weights).subspan(cell * per_cell, per_cell));
    }
    if (do_weights_vary_) std::ranges::copy(weights, tile.values<double>("invariant").begin());
    for (std::size_t s = 0; has_orbits_ && s < transients_.size(); ++s)
      write_drift(tile, s, weights);
  }

 private:
  /// Everything here is [cell][law], and the weights [cell][law][variable].
  void write_drift(TileWork& tile, std::size_t scheme, std::span<const double> weights) const {
    const Cells& cells = tile.cells(scheme);
    const std::size_t count = job_.laws.size();
    const auto total = [&](std::size_t row, std::span<const double> state) {
      return std::inner_product(state.begin(), state.end(), &weights[row * n_], 0.0);
    };
    std::vector<double> totals(cells.size() * count);
    for (std::size_t row = 0; row < totals.size(); ++row)
      totals[row] = total(row, cells.start(row / count));
    const std::vector<double> early = changes_in_transient(scheme, cells, totals);

    const auto drift = tile.values<double>("drift", scheme);
    const auto orbit = tile.values<double>("orbit", scheme);
    const std::size_t samples = orbit.size() / cells.size() / n_;
    for (std::size_t row = 0; row < totals.size(); ++row) {
      const std::size_t cell = row / count;
      double change = early[row];
      for (std::size_t k = 0; k < samples; ++k) {
        const auto sample = orbit.subspan((cell * samples + k) * n_, n_);
        change = std::fmax(change, std::abs(total(row, sample) - totals[row]));
      }
      double size = 0;
      for (std::size_t i = 0; i < n_; ++i)
        size += std::abs(weights[row * n_ + i] * cells.start(cell)[i]);
      drift[row] = size > 0 ? change / size : change;
    }
  }

  /// NaN where it is not followed, or fails.
  std::vector<double> changes_in_transient(std::size_t scheme, const Cells& cells,
                                           const std::vector<double>& totals) const {
    std::vector<double> changes(totals.size(), not_a_number);
    if (!transients_[scheme]) return changes;
    const std::size_t count = job_.laws.size();
    Trajectories orbits = transients_[scheme]->start(cells, job_.bound);
    for (std::size_t row = 0; row < totals.size(); ++row) {
      orbits.passengers(row / count)[2 * (row % count)] = totals[row];
    }
    transients_[scheme]->advance(orbits, transient_of(job_));
    for (std::size_t row = 0; row < totals.size(); ++row) {
      if (!orbits.condition(row / count).is_bounded()) continue;
      changes[row] = orbits.passengers(row / count)[2 * (row % count) + 1];
    }
    return changes;
  }

  const Job& job_;
  std::size_t n_;
  bool has_orbits_;
  bool do_weights_vary_;
  Tape weights_;
  std::vector<std::optional<Stepper>> transients_;
};

}  // namespace

std::unique_ptr<const Analysis> drift_analysis(const Job& job, const Execution& execution) {
  return std::make_unique<DriftAnalysis>(job, execution.isa);
}

void write_invariants(const Job& job, ResultFile& file) {
  if (job.laws.empty() || file.has("invariant")) return;
  if (!file.has("law")) file.add_dimension(law_dimension(job));
  file.add_dataset({"invariant", invariant_meaning, ValueType::float64, {"law", "variable"}});
  file.write("invariant", Tape(job.model.system_parameters(), all_weights(job))(job.parameters));
}

}  // namespace bifsweep
