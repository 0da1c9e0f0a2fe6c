#include "tools/cli/audit_results.hpp"

#include <cmath>

namespace bifsweep {

std::string step_text(double dt, std::size_t check, int most_digits) {
  constexpr std::array<int, check_count> digits = {8, 8, 8, 6, 4};
  if (std::isnan(dt)) return "undecided";
  if (std::isinf(dt)) return "never";
  return format_number(dt, std::min(digits[check], most_digits)) +
         (check >= first_scanned_check ? " *" : "");
}

AuditResults::AuditResults(const ResultFile& audited)
    : file(audited),
      job(job_of(file)),
      variables(file.read_text("variable")),
      causes(file.read("cause")),
      at_most(file.read("dt_at_most")),
      safe(file.read("dt_safe")),
      cell_count(safe.size() / job.schemes.size()) {}

std::string AuditResults::entry_at(std::size_t at, int digits) const {
  if (cause_at(at) == Cause::forced_model) return "skipped";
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
