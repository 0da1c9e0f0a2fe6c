#include "sweeps/analyses/long_run.hpp"

#include <cmath>

#include "engine/limit_sets/period/forcing.hpp"
#include "engine/limit_sets/period/return_search.hpp"
#include "sweeps/analyses/basins.hpp"
#include "sweeps/analyses/long_run_settings.hpp"
#include "sweeps/analyses/orbit.hpp"

namespace bifsweep {
namespace {

class LyapunovAnalysis : public Analysis {
 public:
  LyapunovAnalysis(const Job& job, const Execution& execution) : job_(job) {
    for (const Scheme& scheme : job.schemes)
      solvers_.emplace_back(scheme.system, execution.isa, uniform_parameters(job));
  }

  void declare(SchemaBuilder& schema) const override {
    declare_status(schema);
    schema.add_dimension({.name = "mode", .long_name = "mode", .size = job_.start.size()});
    schema.add_per_scheme({.name = "lyapunov",
                           .long_name = job_.model.is_map ? "Lyapunov exponent, per step"
                                                          : "Lyapunov exponent, per unit time",
                           .dimensions = {"mode"}});
    schema.add_per_scheme(
        {.name = "lyapunov_status",
         .long_name = "whether the exponents were found",
         .type = ValueType::int8,
         .flags = {{0, "not_computed"}, {1, "found"}, {2, "orbit_failed"}, {3, "no_derivative"}}});
  }

  double steps_per_cell() const override {
    const auto n = static_cast<double>(job_.start.size());
    return cost_of_a_step(job_) *
           (static_cast<double>(job_.transient) + n * (n + 1) * static_cast<double>(job_.average));
  }

  void compute(TileWork& tile) const override {
    const std::size_t n = job_.start.size();
    for (std::size_t s = 0; s < solvers_.size(); ++s) {
      const Spectra spectra =
          solvers_[s].run(tile.cells(s), {job_.transient, job_.average, job_.bound});
      const FateWriter fates(tile, s);
      const auto exponents = tile.values<double>("lyapunov", s);
      const auto codes = tile.values<std::int8_t>("lyapunov_status", s);
      for (std::size_t cell = 0; cell < codes.size(); ++cell) {
        fates.add(cell, spectra.fates[cell]);
        const double* own = &spectra.exponents[cell * n];
        codes[cell] = !fates.is_bounded(cell) ? 2 : std::isnan(*own) ? 3 : 1;
        if (codes[cell] == 1) std::copy_n(own, n, &exponents[cell * n]);
      }
    }
  }

 private:
  const Job& job_;
  std::vector<LyapunovSolver> solvers_;
};

/// `period`, and what `label_basins` needs of each cell: both ask where an orbit ends.
class EndAnalysis : public Analysis {
 public:
  EndAnalysis(const Job& job, const Execution& execution) : job_(job) {
    const State uniform = uniform_parameters(job);
    for (const Scheme& scheme : job.schemes) {
      Method& method = methods_.emplace_back(OrbitSolver(scheme.system, execution.isa, uniform));
      const bool has_own_period =
          job.record.kind != Record::Kind::steps &&
          !(scheme.system.is_forced() && job.record.kind == Record::Kind::strobe);
      if (job.wants(Compute::period) && has_own_period) {
        const EventRequest events = event_request(job, scheme);
        method.returns = return_search(
            make_event_recorder(scheme.system, event_of(job, scheme), execution.isa, uniform),
            {events.patience, events.degree > 0, scheme.system.is_forced()});
      }
      if (job.wants(Compute::basins) || !method.returns)
        method.dynamics.emplace(dynamics_of(job, scheme, execution.isa));
    }
  }

  void declare(SchemaBuilder& schema) const override {
    declare_status(schema);
    if (job_.wants(Compute::period)) {
      const bool by_steps = job_.record.kind == Record::Kind::steps;
      schema.add_per_scheme({.name = "period",
                             .long_name = std::string("least period in ") +
                                          (by_steps ? "steps" : "samples") + "; 0 for none",
                             .type = ValueType::int32});
    }
    if (job_.wants(Compute::basins)) declare_ends(schema);
  }

  double steps_per_cell() const override {
    const double returns = job_.record.kind == Record::Kind::steps ? 0 : 2000.0 * job_.max_period;
    return cost_of_a_step(job_) *
           (static_cast<double>(job_.transient + end_request(job_).steps) + returns);
  }

  void compute(TileWork& tile) const override {
    for (std::size_t s = 0; s < methods_.size(); ++s) {
      const Method& method = methods_[s];
      const FateWriter fates(tile, s);
      const Cells starts = after_transient(tile, s, fates);
      std::vector<double> units;
      for (std::size_t cell = 0; cell < starts.size(); ++cell)
        units.push_back(unit_of(tile.cells(s).start(cell), starts.start(cell)));

      std::vector<OrbitEnd> ends;
      const auto add_fates = [&] {
        for (std::size_t cell = 0; cell < ends.size(); ++cell) fates.add(cell, ends[cell].fate);
      };
      const EndRequest request = end_request(job_);
      if (method.dynamics) ends = method.dynamics->ends().run(starts, units, request);
      add_fates();
      if (job_.wants(Compute::basins)) write_ends(ends, tile, s);
      if (!job_.wants(Compute::period)) continue;

      if (method.returns) ends = method.returns->run(starts, units, request);
      if (const System& system = job_.schemes[s].system; system.is_forced())
        withdraw_passing_periods(system, method.orbits, tile.cells(s), units, request, ends);
      add_fates();
      std::ranges::transform(ends, tile.values<std::int32_t>("period", s).begin(),
                             &OrbitEnd::period);
    }
  }

 private:
  struct Method {
    explicit Method(OrbitSolver solver) : orbits(std::move(solver)) {}
    OrbitSolver orbits;
    std::optional<Dynamics> dynamics;
    std::unique_ptr<const EndFinder> returns;  ///< Where the period is not that of the dynamics.
  };

  Cells after_transient(TileWork& tile, std::size_t s, const FateWriter& fates) const {
    if (job_.wants(Compute::orbit) && job_.record.kind == Record::Kind::steps) {
      Cells starts = tile.cells(s);
      const std::size_t n = starts.dimension();
      const auto orbit = tile.values<double>("orbit", s);
      for (std::size_t cell = 0; cell < starts.size(); ++cell)
        std::copy_n(&orbit[cell * job_.keep * n], n, starts.start(cell).begin());
      return starts;
    }
    Arrivals arrivals = after_steps(methods_[s].orbits, tile.cells(s), job_.transient, job_.bound);
    for (std::size_t cell = 0; cell < arrivals.fates.size(); ++cell)
      fates.add(cell, arrivals.fates[cell]);
    return std::move(arrivals.cells);
  }

  const Job& job_;
  std::vector<Method> methods_;
};

}  // namespace

void add_long_run_analyses(Analyses& analyses, const Job& job, const Execution& execution) {
  if (job.wants(Compute::basins)) check_basin_job(job);
  if (job.wants(Compute::period) || job.wants(Compute::basins))
    analyses.push_back(std::make_unique<EndAnalysis>(job, execution));
  if (job.wants(Compute::lyapunov))
    analyses.push_back(std::make_unique<LyapunovAnalysis>(job, execution));
}

}  // namespace bifsweep
