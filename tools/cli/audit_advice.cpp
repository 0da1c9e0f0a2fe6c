#include <algorithm>
#include <cmath>

#include "models/text.hpp"
#include "sweeps/job/model_structure.hpp"
#include "sweeps/job/totals.hpp"
#include "tools/cli/audit_results.hpp"

namespace bifsweep {
namespace {

/// The step below which a scheme is safe in every cell; NaN if one is undecided.
double safe_step(const AuditResults& audit, std::size_t scheme) {
  double least = infinity;
  for (std::size_t cell = 0; cell < audit.cell_count; ++cell) {
    if (audit.causes[audit.place(scheme, cell)] < 0) continue;
    const double safe = audit.safe[scheme * audit.cell_count + cell];
    if (std::isnan(safe)) return safe;
    least = std::min(least, safe);
  }
  return least;
}

/// What was checked and holds below its safe step.
std::string virtues(const AuditResults& audit, std::size_t scheme) {
  const auto is_checked = [&](std::size_t check) {
    const Cause cause = audit.cause_at(audit.place(scheme, 0, check));
    return cause != Cause::nothing_to_check && !is_skipped(cause);
  };
  std::vector<std::string> kept;
  if (is_checked(stability_check)) kept.emplace_back("each equilibrium's stability");
  if (is_checked(negativity_check)) kept.emplace_back("positivity");
  const std::vector<ConservationLaw>& laws = audit.job.laws;
  if (laws.size() == 1) kept.push_back("the total " + total_text(audit.job, laws[0]));
  if (laws.size() > 1) kept.push_back("all " + std::to_string(laws.size()) + " totals");
  return listed(kept) + (kept.empty() ? "" : " and ") + "where the orbit ends";
}

}  // namespace

std::string recommendation(const AuditResults& audit) {
  const std::vector<Scheme>& schemes = audit.job.schemes;
  std::optional<std::size_t> best;
  const auto merit = [&](std::size_t s) {
    return std::pair(safe_step(audit, s), schemes[s].order);
  };
  for (std::size_t s = 0; s < schemes.size(); ++s) {
    if (schemes[s].system.is_flow() || !(safe_step(audit, s) > 0)) continue;
    if (!best || merit(s) > merit(*best)) best = s;
  }
  const bool has_others =
      std::ranges::any_of(suitable_schemes(audit.job), [&](const std::string& name) {
        return std::ranges::count(schemes, name, &Scheme::name) == 0;
      });
  const std::string more =
      has_others ? "--scheme all tries every scheme that suits the model.\n" : "";
  if (!best)
    return "\nRecommendation: none of these schemes is shown to be safe at any step.\n" + more;
  const double step = safe_step(audit, *best);
  return "\nRecommendation: " + schemes[*best].label + ", of order " +
         std::to_string(schemes[*best].order) +
         (std::isinf(step) ? ", at any dt up to " + format_number(audit.job.max_dt)
                           : ", with dt below " + format_number(step, 4)) +
         ".\nThere it keeps " + virtues(audit, *best) + ".\n" + (std::isinf(step) ? "" : more);
}

}  // namespace bifsweep
