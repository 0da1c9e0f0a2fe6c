#include "engine/audit/conservation_audit.hpp"

#include <algorithm>

#include "engine/symbolic/derivative.hpp"

namespace bifsweep {
namespace {

/// An error that grows by less than this in a step stays small for a billion steps.
constexpr double harmless_growth = 1e-9;
/// Of the fastest time scale: where the scan of steps begins.
constexpr double first_share = 1e-3;

Tape shifts_of(const System& map, const std::vector<ConservationLaw>& laws) {
  State shifts;
  for (const ConservationLaw& law : laws) {
    if (law.reach == ConservationLaw::Reach::everywhere) continue;
    // The total's rate is 0 all over its own value, so any direction off it gives the same slope.
    const State rate = differentiable(map, {law.total(map.increment)});
    const Expr slope = directional_derivative(rate, map.variables, map.variables).front();
    shifts.push_back(map.step * slope / law.total(map.variables));
  }
  return {joined(map.parameters, map.variables),
          map.is_forced() ? State() : at_fixed_point(map, shifts)};
}

}  // namespace

ConservationAudit::ConservationAudit(const System& map, const std::vector<ConservationLaw>& laws,
                                     const std::vector<bool>& is_kept)
    : keeps_all_(std::ranges::count(is_kept, false) == 0),
      shifts_(shifts_of(map, keeps_all_ ? laws : std::vector<ConservationLaw>())) {}

double ConservationAudit::margin(std::span<const double> parameters, const LimitSet& ode) const {
  double largest = -1;
  if (shifts_.output_slots().empty() || ode.kind != LimitSet::Kind::fixed_point) return largest;
  std::vector<double> inputs(parameters.begin(), parameters.end());
  inputs.insert(inputs.end(), ode.state.begin(), ode.state.end());
  for (const double shift : shifts_(inputs)) {
    largest = std::max({largest, shift - harmless_growth, -2 - shift});
  }
  return largest;
}

bool ConservationAudit::fails(std::span<const double> parameters, const LimitSet& ode) const {
  return !keeps_all_ || margin(parameters, ode) > 0;
}

Threshold ConservationAudit::first(const AuditCell& cell, const LimitSet& ode) const {
  if (!keeps_all_) return Threshold::at(0, Cause::total_lost);
  const auto margin_at = [&](double dt) { return margin(cell.parameters_at(dt), ode); };
  const double least = first_share * std::min(1 / ode.fastest_rate, cell.max_dt);
  if (!(least > 0)) return {};
  const double dt = margin_at(least) > 0 ? 0 : first_crossing(margin_at, {least, cell.max_dt});
  return std::isinf(dt) ? Threshold() : Threshold::at(dt, Cause::total_lost);
}

}  // namespace bifsweep
