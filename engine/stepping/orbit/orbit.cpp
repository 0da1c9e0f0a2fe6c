#include "engine/stepping/orbit/orbit.hpp"

#include <algorithm>
#include <cmath>

#include "engine/jit/flush_subnormals.hpp"
#include "engine/numbers.hpp"
#include "engine/stepping/flow/flow_solver.hpp"
#include "engine/stepping/orbit/iteration.hpp"

namespace bifsweep {
namespace {

void judge_starts(const Cells& cells, double bound, const OrbitOutput& output) {
  for (std::size_t cell = 0; cell < cells.size(); ++cell) {
    const OrbitFate fate = fate_of_start(cells.start(cell), bound);
    output.status[cell] = static_cast<std::int8_t>(fate.status);
    output.went_negative[cell] = static_cast<std::int8_t>(fate.went_negative);
  }
}

void sample_flow(const FlowSolver& solver, const Cells& cells, std::size_t cell,
                 const OrbitRequest& request, const OrbitOutput& output) {
  const std::size_t n = cells.dimension();
  const std::span<double> samples =
      output.samples.subspan(cell * request.keep * n, request.keep * n);
  auto status = static_cast<OrbitStatus>(output.status[cell]);
  auto end = samples.begin();
  FlowSolution solution = solver.start(cells.parameters(cell), cells.start(cell));
  for (std::int64_t k = 0; k < request.keep && status == OrbitStatus::bounded; ++k) {
    const auto steps = static_cast<double>(k == 0 ? request.transient : 1);
    status = solution.advance(steps * solution.sample_time(), request.bound);
    if (status == OrbitStatus::bounded) end = std::ranges::copy(solution.state(), end).out;
  }
  std::fill(end, samples.end(), not_a_number);
  output.status[cell] = static_cast<std::int8_t>(status);
  if (solution.went_negative()) output.went_negative[cell] = 1;
}

}  // namespace

OrbitFate fate_of_start(std::span<const double> start, double bound) {
  OrbitFate fate;
  for (const double value : start) {
    if (std::abs(value) > bound) fate.status = std::max(fate.status, OrbitStatus::diverged);
    if (std::isnan(value)) fate.status = OrbitStatus::undefined;
    fate.went_negative = fate.went_negative || value < 0;
  }
  return fate;
}

OrbitSolver::OrbitSolver(const System& system, Isa isa, const State& uniform) {
  if (system.is_flow()) {
    flow_ = std::make_shared<const FlowSolver>(system, isa);
  } else {
    map_ = std::make_shared<const StepperVariants>(system, isa, uniform);
  }
}

void OrbitSolver::run(const Cells& cells, const OrbitRequest& request,
                      const OrbitOutput& output) const {
  judge_starts(cells, request.bound, output);
  if (flow_) {
    for (std::size_t cell = 0; cell < cells.size(); ++cell)
      sample_flow(*flow_, cells, cell, request, output);
    return;
  }
  for (const auto& [stepper, members] : map_->group(cells, request.bound)) {
    const FlushSubnormals flush;
    iterate(*stepper, cells, members, request, output);
  }
}

Orbits OrbitSolver::run(const Cells& cells, const OrbitRequest& request) const {
  Orbits orbits{std::vector<double>(cells.size() * request.keep * cells.dimension()),
                std::vector<std::int8_t>(cells.size()), std::vector<std::int8_t>(cells.size())};
  run(cells, request, {orbits.samples, orbits.status, orbits.went_negative});
  return orbits;
}

}  // namespace bifsweep
