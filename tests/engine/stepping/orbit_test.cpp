#include <cmath>
#include <cstring>

#include "engine/stepping/maps/fewer_divisions.hpp"
#include "engine/symbolic/branches.hpp"
#include "engine/symbolic/tape.hpp"
#include "engine/symbolic/traversal.hpp"
#include "tests/support/close.hpp"
#include "tests/support/random.hpp"
#include "tests/support/trial.hpp"

namespace bifsweep::testing {
namespace {

bool same_bits(std::span<const double> a, std::span<const double> b) {
  return a.size() == b.size() && std::memcmp(a.data(), b.data(), a.size_bytes()) == 0;
}

bool same_orbits(const Orbits& a, const Orbits& b) {
  return same_bits(a.samples, b.samples) && a.status == b.status &&
         a.went_negative == b.went_negative;
}

Cells sweep_of(Trial& trial, const std::string& name, double low, double high, const Point& start) {
  Cells cells(trial.parameters.size(), start.size());
  for (int i = 0; i <= 300; ++i)
    cells.add(trial.set(name, low + (high - low) * i / 300).parameters, start);
  return cells;
}

}  // namespace

TEST_CASE("a cell's bits depend on neither its grid, the instruction set nor skipped steps") {
  Trial chaotic("budworm", "euler");
  Trial through_zero("mutualism", "nsfd:q=10");
  Trial implicit("budworm", "trapezoid");
  const std::vector<std::pair<Trial*, Cells>> cases = {
      {&chaotic, sweep_of(chaotic, "r", 0.3, 4, {0.5})},
      {&through_zero, sweep_of(through_zero, "a12", -1, 1, {30, 10})},
      {&implicit, sweep_of(implicit, "r", 0.3, 4, {0.5})}};
  for (const auto& entry : cases) {
    const Trial& trial = *entry.first;
    const Cells& cells = entry.second;
    INFO(trial.scheme.label);
    const OrbitRequest request = {.transient = trial.scheme.system.is_implicit() ? 777 : 9001,
                                  .keep = 70};
    OrbitRequest every_step = request;
    every_step.every_step = true;
    const OrbitSolver solver(trial.scheme.system, best_isa(), {dt_symbol()});
    const Orbits grid = solver.run(cells, request);
    CHECK(same_orbits(grid, solver.run(cells, every_step)));
    for (const Isa isa : {Isa::baseline, Isa::avx2, Isa::avx512}) {
      if (is_supported(isa))
        CHECK(same_orbits(grid, OrbitSolver(trial.scheme.system, isa).run(cells, request)));
    }
    const std::size_t stride = request.keep * cells.dimension();
    for (std::size_t cell = 0; cell < cells.size(); cell += 10) {
      Cells alone(cells.parameter_count(), cells.dimension());
      alone.add(cells.parameters(cell), cells.start(cell));
      CHECK(same_bits(solver.run(alone, request).samples,
                      std::span(grid.samples).subspan(cell * stride, stride)));
    }
  }
}

TEST_CASE("a cycle that is skipped ends in the right phase") {
  const Trial counter("x(t+1) = mod(x + 1, 77)\n", "map");
  const std::int64_t steps = 123'456'789'012;
  CHECK(counter.after(steps, {0})[0] == steps % 77);
}

TEST_CASE("samples before a failure are kept, and the transient is watched") {
  const Trial doubling("x(t+1) = 2*x\n", "map");
  const Orbits orbit = doubling.run({1}, {.transient = 0, .keep = 200, .bound = 0x1p100});
  CHECK(orbit.status_of(0) == OrbitStatus::diverged);
  CHECK(orbit.samples[100] == 0x1p100);
  CHECK(std::isnan(orbit.samples[101]));
  CHECK(std::isnan(orbit.samples[199]));
  CHECK(std::isnan(doubling.run({1}, {.transient = 500, .keep = 2}).samples[0]));
  CHECK(doubling.run({1e31}, {}).status_of(0) == OrbitStatus::diverged);

  const Trial dip("x(t+1) = if(t == 300)then(-1)else(1)\n", "map");
  CHECK(dip.run({1}, {.transient = 300}).went_negative[0] == 0);
  CHECK(dip.run({1}, {.transient = 1000}).went_negative[0] == 1);
  const Trial rebound("x(t+1) = if(t == 3)then(-1)else(if(t == 5)then(1e40)else(1))\n", "map");
  CHECK(rebound.run({1}, {.transient = 100}).status_of(0) == OrbitStatus::diverged);
  const Trial spike("x(t+1) = if(t == 300)then(1e40)else(if(t > 300)then(-1)else(1))\n", "map");
  const Orbits spiked = spike.run({1}, {.transient = 1000});
  CHECK(spiked.status_of(0) == OrbitStatus::diverged);
  CHECK(spiked.went_negative[0] == 0);
}

TEST_CASE("overflow is divergence, and leaving a domain is not") {
  CHECK(status_from("x' = x^5 - x^4\n", "rk4", 1e20) == OrbitStatus::diverged);
  CHECK(status_from("x(t+1) = exp(x) - exp(2*x)\n", "map", 1000) == OrbitStatus::diverged);
  CHECK(status_from("x' = -1 - sqrt(x)\n", "euler", 1) == OrbitStatus::undefined);
  CHECK(status_from("x' = 1/x\n", "euler", 0) == OrbitStatus::undefined);
  CHECK(status_from("x' = max(ln(x), 0)\n", "euler", -1) == OrbitStatus::undefined);
}

TEST_CASE("a denominator function does not keep fractions from going over one denominator") {
  const Trial trial("mutualism", "nsfd:q=10");
  const System& map = trial.scheme.system;
  const State next = with_fewer_divisions(
      resolve_branches(map.next, map.parameters, trial.parameters), map.variables, 1e30,
      map.parameters, Box(map.parameters.size(), Range{0x1p-40, 0x1p40}));
  CHECK(std::ranges::count(nodes_in_order(next), Op::divide, &Expr::op) == 2);
}

TEST_CASE("fractions go over one denominator only where that is safe") {
  const Trial trial("mutualism", "patankar");
  const System& map = trial.scheme.system;
  const State next = resolve_branches(map.next, map.parameters, trial.parameters);
  const auto rewritten = [&](Range range) {
    return with_fewer_divisions(next, map.variables, 1e30, map.parameters,
                                Box(map.parameters.size(), range));
  };
  const auto divisions = [](const State& roots) {
    return std::ranges::count(nodes_in_order(roots), Op::divide, &Expr::op);
  };
  CHECK(divisions(next) == 6);
  CHECK(divisions(rewritten({1e-12, 1e12})) == 2);
  CHECK(rewritten({-1, 1}) == next);
  CHECK(rewritten({1e-200, 1e200}) == next);

  Random random(8);
  const Tape plain(trial.symbols(), next);
  const Tape fast(trial.symbols(), rewritten({1e-12, 1e12}));
  for (int turn = 0; turn < 1000; ++turn) {
    Point values(map.parameters.size());
    for (double& value : values) value = random.log_uniform(1e-12, 1e12);
    values.insert(values.end(),
                  {random.log_uniform(1e-200, 1e30), random.log_uniform(1e-200, 1e30)});
    CHECK(fast(values)[0] == relatively(plain(values)[0], 4e-15));
  }
}

}  // namespace bifsweep::testing
