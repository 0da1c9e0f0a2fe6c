#include "sweeps/analyses/long_run_settings.hpp"

#include "sweeps/analyses/orbit.hpp"

namespace bifsweep {
namespace {

int interpolation_degree(const Job& job, const Scheme& scheme) {
  return job.model.is_map ? 0 : std::max(scheme.order, 1);
}

}  // namespace

Event event_of(const Job& job, const Scheme& scheme) {
  switch (job.record.kind) {
    case Record::Kind::maxima: return {Event::Kind::maximum, job.record.argument};
    case Record::Kind::minima: return {Event::Kind::maximum, -job.record.argument};
    case Record::Kind::section: return {Event::Kind::section, job.record.argument};
    case Record::Kind::strobe: return {Event::Kind::strobe, job.record.argument};
    case Record::Kind::steps: break;
  }
  return {Event::Kind::strobe, scheme.system.step};
}

EventRequest event_request(const Job& job, const Scheme& scheme) {
  return {.first_step = job.transient,
          .keep = job.keep,
          .patience = std::max<std::int64_t>(100000, 10 * end_request(job).steps),
          .bound = job.bound,
          .degree = interpolation_degree(job, scheme)};
}

EndRequest end_request(const Job& job) {
  return {job.transient, std::max(job.average, job.transient), job.max_period, job.bound};
}

Dynamics dynamics_of(const Job& job, const Scheme& scheme, Isa isa) {
  std::optional<Expr> strobe;
  if (scheme.system.is_forced()) strobe = event_of(job, scheme).argument;
  return {scheme.system, strobe, interpolation_degree(job, scheme), isa, uniform_parameters(job)};
}

double cost_of_a_step(const Job& job) {
  double cost = 0;
  for (const Scheme& scheme : job.schemes) cost += step_cost(scheme.system);
  return cost;
}

FateWriter::FateWriter(TileWork& tile, std::size_t scheme)
    : status_(tile.values<std::int8_t>("status", scheme)),
      went_negative_(tile.values<std::int8_t>("went_negative", scheme)) {}

void FateWriter::add(std::size_t cell, const OrbitFate& fate) const {
  if (static_cast<OrbitStatus>(status_[cell]) > OrbitStatus::bounded) return;
  status_[cell] = static_cast<std::int8_t>(fate.status);
  if (fate.went_negative) went_negative_[cell] = 1;
}

bool FateWriter::is_bounded(std::size_t cell) const {
  return static_cast<OrbitStatus>(status_[cell]) == OrbitStatus::bounded;
}

}  // namespace bifsweep
