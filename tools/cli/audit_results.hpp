#pragma once

#include "sweeps/analyses/audit_datasets.hpp"
#include "sweeps/store/result_file.hpp"

namespace bifsweep {

// The checks in the order of `audit_checks`, and then the one that has no place there.
inline constexpr std::size_t stability_check = 0;
inline constexpr std::size_t negativity_check = 3;
inline constexpr std::size_t conservation_check = audit_checks.size();

/// Whether its threshold is scanned for, not solved for.
constexpr bool is_scanned(std::size_t check) {
  return check >= negativity_check && check < conservation_check;
}
constexpr const char* check_name(std::size_t check) {
  return check == conservation_check ? "conservation" : audit_checks.at(check);
}

/// A threshold to the digits that its check can vouch for, with a star if it is scanned for.
std::string step_text(double dt, std::size_t check, int most_digits = 8);

/// What an audit's file holds. A check of a scheme in a cell is known by its `place`.
struct AuditResults {
  explicit AuditResults(const ResultFile& audited);

  std::size_t place(std::size_t scheme, std::size_t cell, std::size_t check = 0) const {
    return (scheme * cell_count + cell) * check_count + check;
  }
  Cause cause_at(std::size_t at) const { return static_cast<Cause>(static_cast<int>(causes[at])); }
  double dt_at(std::size_t at) const {
    return cause_at(at) >= Cause::non_hyperbolic ? not_a_number : at_most[at];
  }
  std::string entry_at(std::size_t at, int digits = 8) const;
  /// The place of the check that was seen to fail first.
  std::size_t limiting(std::size_t scheme, std::size_t cell) const;

  const ResultFile& file;
  Job job;
  std::vector<std::string> variables;
  std::size_t check_count;     ///< With conservation, if the model has a law.
  std::vector<double> causes;  ///< Below 0 in the cells of other shards.
  std::vector<double> at_most;
  std::vector<double> safe;
  std::size_t cell_count;
};

/// The scheme that is safe at the largest step in every cell, and what it keeps.
std::string recommendation(const AuditResults& audit);

/// A row for each cell of a small grid, and an outline of a larger one.
std::string grid_report(const AuditResults& audit);

}  // namespace bifsweep
