#include "sweeps/analyses/long_run.hpp"
#include "sweeps/analyses/long_run_settings.hpp"
#include "sweeps/analyses/orbit.hpp"

namespace bifsweep {
namespace {

constexpr double usual_steps_per_event = 200;

class EventAnalysis : public Analysis {
 public:
  EventAnalysis(const Job& job, const Execution& execution) : job_(job) {
    const State uniform = uniform_parameters(job);
    for (const Scheme& scheme : job.schemes) {
      solvers_.emplace_back(scheme.system, execution.isa, uniform);
      recorders_.push_back(
          make_event_recorder(scheme.system, event_of(job, scheme), execution.isa, uniform));
    }
  }

  void declare(SchemaBuilder& schema) const override {
    declare_samples(schema, job_);
    declare_status(schema);
    schema.add_per_scheme(
        {.name = "sample_time", .long_name = "time of the sample", .dimensions = {"sample"}});
    schema.add_per_scheme({.name = "record_status",
                           .long_name = "how the recording of samples ended",
                           .type = ValueType::int8,
                           .flags = {{0, "not_computed"},
                                     {1, "complete"},
                                     {2, "came_to_rest"},
                                     {3, "gave_up_waiting"},
                                     {4, "orbit_failed"}}});
  }

  double steps_per_cell() const override {
    return cost_of_a_step(job_) * (static_cast<double>(job_.transient) +
                                   4 * usual_steps_per_event * static_cast<double>(job_.keep));
  }

  void compute(TileWork& tile) const override {
    for (std::size_t s = 0; s < solvers_.size(); ++s) {
      const Arrivals starts = after_steps(solvers_[s], tile.cells(s), job_.transient, job_.bound);
      const std::vector<EventSeries> all =
          recorders_[s]->run(starts.cells, event_request(job_, job_.schemes[s]));
      const FateWriter fates(tile, s);
      const auto orbit = tile.values<double>("orbit", s);
      const auto times = tile.values<double>("sample_time", s);
      const auto outcomes = tile.values<std::int8_t>("record_status", s);
      for (std::size_t cell = 0; cell < all.size(); ++cell) {
        fates.add(cell, starts.fates[cell]);
        fates.add(cell, all[cell].fate);
        std::ranges::copy(all[cell].samples, &orbit[cell * job_.keep * job_.start.size()]);
        std::ranges::transform(all[cell].times, &times[cell * job_.keep],
                               [&](double elapsed) { return job_.model.start_time + elapsed; });
        outcomes[cell] = static_cast<std::int8_t>(all[cell].outcome);
      }
    }
  }

 private:
  const Job& job_;
  std::vector<OrbitSolver> solvers_;
  std::vector<std::unique_ptr<const EventRecorder>> recorders_;
};

}  // namespace

std::unique_ptr<const Analysis> event_analysis(const Job& job, const Execution& execution) {
  return std::make_unique<EventAnalysis>(job, execution);
}

}  // namespace bifsweep
