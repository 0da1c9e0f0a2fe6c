#include "engine/limit_sets/circles.hpp"
#include "sweeps/analyses/long_run.hpp"
#include "sweeps/analyses/long_run_settings.hpp"
#include "sweeps/analyses/orbit.hpp"

namespace bifsweep {
namespace {

class RotationAnalysis : public Analysis {
 public:
  RotationAnalysis(const Job& job, const Execution& execution) : job_(job) {
    for (const Scheme& scheme : job.schemes) {
      solvers_.emplace_back(scheme.system, execution.isa, uniform_parameters(job));
      counters_.emplace_back(scheme.system, compilation_of(job, execution.isa));
    }
  }

  void declare(SchemaBuilder& schema) const override {
    schema.add_per_scheme({.name = "rotation_number",
                           .long_name = job_.model.is_map ? "turns of an angle per step"
                                                          : "turns of an angle per unit time",
                           .dimensions = {"variable"}});
  }

  double steps_per_cell() const override {
    return cost_of_a_step(job_) * static_cast<double>(job_.transient + job_.average);
  }

  void compute(TileWork& tile) const override {
    const std::size_t n = job_.start.size();
    for (std::size_t s = 0; s < solvers_.size(); ++s) {
      const std::vector<double> rates = counters_[s].run(
          solvers_[s].after(tile.cells(s), transient_of(job_), job_.bound), average_of(job_));
      const auto numbers = tile.values<double>("rotation_number", s);
      const std::vector<double> cycle_times = times_of_cycles(tile, s);
      for (std::size_t at = 0; at < rates.size(); ++at) {
        const double time = cycle_times[at / n];
        // A cycle makes a whole number of turns.
        numbers[at] = time > 0 ? std::round(rates[at] * time) / time : rates[at];
      }
    }
  }

 private:
  /// As far as the other analyses have found them.
  std::vector<double> times_of_cycles(TileWork& tile, std::size_t s) const {
    std::vector<double> times(tile.cell_count());
    if (job_.wants(Compute::extremes))
      std::ranges::copy(tile.values<double>("turn_time", s), times.begin());
    if (!job_.wants(Compute::period) || job_.record.kind != Record::Kind::steps) return times;
    const auto periods = tile.values<std::int32_t>("period", s);
    for (std::size_t cell = 0; cell < times.size(); ++cell) {
      if (periods[cell] > 0)
        times[cell] = periods[cell] * solvers_[s].step_time(tile.cells(s).parameters(cell));
    }
    return times;
  }

  const Job& job_;
  std::vector<OrbitSolver> solvers_;
  std::vector<RotationCounter> counters_;
};

}  // namespace

std::unique_ptr<const Analysis> rotation_analysis(const Job& job, const Execution& execution) {
  return std::make_unique<RotationAnalysis>(job, execution);
}

}  // namespace bifsweep
