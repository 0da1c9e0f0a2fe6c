#include "tools/cli/audit_results.hpp"

#include <cmath>
#include <utility>

namespace bifsweep {

std::string step_text(double dt, std::size_t check, int most_digits) {
  constexpr std::array digits = {8, 8, 8, 6, 4, 8};
  if (std::isnan(dt)) return "undecided";
  if (std::isinf(dt)) return "never";
  return format_number(dt, std::min(digits[check], most_digits)) + (is_scanned(check) ? " *" : "");
}

AuditResults::AuditResults(const ResultFile& audited)
    : file(audited),
      job(job_of(file)),
      variables(file.read_text("variable")),
      check_count(audit_checks.size() + (file.has("dt_conservation") && !job.laws.empty() ? 1 : 0)),
      causes(file.read("cause")),
      at_most(file.read("dt_at_most")),
      safe(file.read("dt_safe")),
      cell_count(safe.size() / job.schemes.size()) {
  if (check_count == audit_checks.size()) return;
  const std::vector<double> steps = file.read("dt_conservation");
  const std::vector<double> old_causes = std::exchange(causes, {});
  const std::vector<double> old_steps = std::exchange(at_most, {});
  for (std::size_t row = 0; row < steps.size(); ++row) {
    const std::size_t first = row * audit_checks.size();
    std::copy_n(&old_causes[first], audit_checks.size(), std::back_inserter(causes));
    std::copy_n(&old_steps[first], audit_checks.size(), std::back_inserter(at_most));
    const Cause cause = std::isinf(steps[row]) ? Cause::never_fails : Cause::total_lost;
    causes.push_back(old_causes[first] < 0 ? -1 : static_cast<int>(cause));
    at_most.push_back(steps[row]);
  }
}

std::string AuditResults::entry_at(std::size_t at, int digits) const {
  if (is_skipped(cause_at(at))) return "skipped";
  return step_text(dt_at(at), at % check_count, digits);
}

std::size_t AuditResults::limiting(std::size_t scheme, std::size_t cell) const {
  const auto steps = std::span(at_most).subspan(place(scheme, cell), check_count);
  // A scanned threshold that equals a solved one is only its consequence.
  const double least = std::ranges::min(steps) * (1 + 1e-8);
  const auto first = std::ranges::find_if(steps, [&](double dt) { return dt <= least; });
  return place(scheme, cell, first - steps.begin());
}

}  // namespace bifsweep
