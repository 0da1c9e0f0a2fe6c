#include "sweeps/analyses/ode_solutions.hpp"

#include "sweeps/job/totals.hpp"

namespace bifsweep {
namespace {

/// Far below the differences that an audit looks for, and quicker than the usual tolerance.
constexpr double audit_tolerance = 1e-10;

System audited_flow(const Job& job) {
  System flow = solved_flow(job);
  flow.tolerance = audit_tolerance;
  return flow;
}

}  // namespace

OdeSolutions::OdeSolutions(const Job& job, Isa isa)
    : job_(job), classifier_(audited_flow(job), {isa}), signs_(classifier_.system()) {}

void OdeSolutions::declare(SchemaBuilder& schema) const {
  schema.add_per_cell({.name = "ode_outcome",
                       .long_name = "how the ODE's solution from the start ends",
                       .type = ValueType::int8,
                       .flags = {{-1, "not_computed"},
                                 {0, "equilibrium"},
                                 {1, "limit_cycle"},
                                 {2, "irregular_or_forced_motion"},
                                 {3, "diverges"},
                                 {4, "non_hyperbolic_equilibrium"},
                                 {5, "orbit_that_does_not_attract"},
                                 {6, "sensitive_to_errors"},
                                 {7, "unsettled"},
                                 {8, "undefined"}},
                       .absent = -1});
  schema.add_per_cell({.name = "ode_low",
                       .long_name = "least value where the ODE's solution ends",
                       .dimensions = {"variable"}});
  schema.add_per_cell({.name = "ode_high",
                       .long_name = "greatest value where the ODE's solution ends",
                       .dimensions = {"variable"}});
  schema.add_per_cell({.name = "region_low",
                       .long_name = "least value at which fixed points count",
                       .dimensions = {"variable"}});
  schema.add_per_cell({.name = "region_high",
                       .long_name = "greatest value at which fixed points count",
                       .dimensions = {"variable"}});
}

OdeSolution OdeSolutions::of(const Cells& cells, std::size_t cell, KnownPoints equilibria) const {
  OdeSolution solution{
      classifier_.follow(cells.parameters(cell), cells.start(cell), job_.bound, equilibria)};
  const std::vector<bool> kept = signs_.at(cells.parameters(cell), cells.start(cell));
  solution.is_sign_judged = judged_signs(kept, solution.end);
  solution.region = audited_region(job_.box, job_.is_box_guessed, kept, solution.end, equilibria);
  solution.is_on_continuum = equilibria.points->outcome == SearchOutcome::continuum &&
                             outcome_of(solution.end) == OdeOutcome::non_hyperbolic &&
                             solution.end.stability == Stability::non_hyperbolic;
  return solution;
}

void OdeSolutions::write(TileWork& tile, std::size_t cell, const OdeSolution& solution) {
  tile.values<std::int8_t>("ode_outcome")[cell] =
      static_cast<std::int8_t>(outcome_of(solution.end));
  const auto write_box = [&](const std::string& stem, const Box& box) {
    const std::size_t at = cell * tile.cells().dimension();
    std::ranges::transform(box, &tile.values<double>(stem + "_low")[at], &Range::low);
    std::ranges::transform(box, &tile.values<double>(stem + "_high")[at], &Range::high);
  };
  write_box("ode", solution.end.extent);
  write_box("region", solution.region);
}

}  // namespace bifsweep
