#include "tools/cli/audit_report.hpp"

#include <algorithm>
#include <cmath>

#include "engine/equilibria/search/root_set.hpp"
#include "models/text.hpp"
#include "sweeps/job/totals.hpp"
#include "tools/cli/audit_results.hpp"
#include "tools/cli/audit_wording.hpp"
#include "tools/cli/table.hpp"

namespace bifsweep {
namespace {

std::string equilibria_line(const AuditResults& audit) {
  if (!audit.file.has("equilibrium")) return "";
  const std::vector<double> kinds = audit.file.read("equilibrium_stability");
  const auto count = std::ranges::count_if(kinds, [](double kind) { return kind >= 0; });
  const double search = audit.file.read("equilibrium_search").front();
  const bool has_continuum = search == static_cast<int>(SearchOutcome::continuum);
  const bool is_incomplete = search == static_cast<int>(SearchOutcome::possibly_incomplete);
  std::string line = is_incomplete ? "The box holds at least " : "The box holds ";
  if (has_continuum) line += count == 0 ? "a continuum of equilibria" : "a continuum and ";
  if (count > 0 || !has_continuum) {
    line += std::to_string(count) + (count == 1 ? " equilibrium" : " equilibria");
  }
  if (count > 0) line += ", " + std::to_string(std::ranges::count(kinds, 1.0)) + " stable";
  if (audit.file.has("certified")) {
    line += audit.file.read("certified").front() == 1 ? "; the list is proved complete"
                                                      : "; the list could not be proved complete";
  }
  return line + ".\n";
}

/// Of the first cell.
Box read_box(const AuditResults& audit, const std::string& stem) {
  const std::vector<double> low = audit.file.read(stem + "_low");
  const std::vector<double> high = audit.file.read(stem + "_high");
  Box box;
  for (std::size_t i = 0; i < audit.variables.size(); ++i) box.push_back({low[i], high[i]});
  return box;
}

bool has_guessed_box(const AuditResults& audit) {
  return audit.file.has("region_low") && std::ranges::count(audit.job.is_box_guessed, true) > 0;
}

std::string region_line(const AuditResults& audit) {
  if (!has_guessed_box(audit) || !audit.file.has("equilibrium")) return "";
  if (audit.cell_count > 1)
    return "Fixed points count where orbits can reach, which region_low and region_high hold; "
           "--box sets the region.\n";
  return "Fixed points count where orbits can reach: " +
         ranges_text(read_box(audit, "region"), audit.variables) + "; --box sets the region.\n";
}

std::string ode_line(const AuditResults& audit) {
  const Box extent = read_box(audit, "ode");
  const auto kind =
      static_cast<OdeOutcome>(static_cast<int>(audit.file.read("ode_outcome").front()));
  const std::string names = audit.variables.size() > 1 && audit.variables.size() < 6
                                ? "(" + listed(audit.variables) + ") = "
                                : "";
  return "From " + names + state_text(audit.variables, audit.job.start) + " the ODE's solution " +
         ode_outcome_text(kind, extent, audit.variables) + ".\n";
}

/// The equilibrium that matters most is then missing from the checks that are solved for.
std::string outside_note(const AuditResults& audit) {
  const std::vector<double> kinds = audit.file.read("ode_outcome");
  const std::vector<double> ends = audit.file.read("ode_low");
  const Box& box = audit.job.box;
  std::size_t count = 0;
  for (std::size_t cell = 0; cell < kinds.size(); ++cell) {
    bool is_outside = false;
    for (std::size_t i = 0; i < box.size(); ++i) {
      const double end = ends[cell * box.size() + i];
      const double slack = 1e-9 * box[i].width();
      if (has_guessed_box(audit) && audit.job.is_box_guessed[i]) continue;
      is_outside = is_outside || end < box[i].low - slack || end > box[i].high + slack;
    }
    count += is_outside && kinds[cell] == static_cast<int>(OdeOutcome::equilibrium) ? 1 : 0;
  }
  if (count == 0) return "";
  return "Note: " + (kinds.size() == 1 ? "" : "in " + format_count(count, "cell") + " ") +
         "the ODE's solution ends at an equilibrium outside the box, whose stability and " +
         "oscillation are not audited; widen --box\n";
}

std::string scheme_title(const AuditResults& audit, std::size_t scheme) {
  std::string title = audit.job.schemes[scheme].label;
  if (!audit.job.schemes[scheme].has_automatic_q()) return title;
  constexpr std::array remarks = {"", "; not every equilibrium is hyperbolic",
                                  "; no q keeps every stability",
                                  "; not all equilibria may be known"};
  return title + ", with the automatic q = " + format_number(audit.file.read("q")[scheme], 6) +
         remarks.at(static_cast<std::size_t>(audit.file.read("q_choice")[scheme]));
}

std::vector<std::string> verdict_row(const AuditResults& audit, std::size_t scheme) {
  const std::size_t at = audit.limiting(scheme, 0);
  const std::string& label = audit.job.schemes[scheme].label;
  const std::string step = step_text(audit.at_most[at], at % audit.check_count);
  const std::string check = check_name(at % audit.check_count);
  if (std::isnan(audit.safe[scheme])) {
    return {label, "undecided",
            std::isinf(audit.at_most[at]) ? "no failure was seen"
                                          : "at most " + step + ", by " + check};
  }
  const bool is_partial = audit.cause_at(audit.place(scheme, 0)) == Cause::forced_model;
  const std::string proviso = is_partial ? "; three checks are skipped" : "";
  if (std::isinf(audit.at_most[at]))
    return {label, "any", "up to " + format_number(audit.job.max_dt) + proviso};
  return {label, audit.at_most[at] == 0 ? "none" : step, "limited by " + check + proviso};
}

std::vector<std::string> check_row(const AuditResults& audit, std::size_t at,
                                   std::span<const double> states) {
  if (at % audit.check_count == conservation_check) {
    const Scheme& scheme = audit.job.schemes[at / audit.check_count];
    const bool grows = scheme.keeps_all_laws() && audit.cause_at(at) == Cause::total_lost;
    return {check_name(conservation_check), audit.entry_at(at),
            grows ? "a rounding error in the total grows from step to step"
                  : "the scheme " + keeping_text(audit.job, scheme)};
  }
  const std::size_t row = at / audit.check_count * audit_checks.size() + at % audit.check_count;
  const auto state = states.subspan(row * audit.variables.size(), audit.variables.size());
  const Threshold threshold = Threshold::at(audit.at_most[at], audit.cause_at(at),
                                            std::isnan(state.front()) ? state.first(0) : state);
  std::string words = cause_text(at % audit.check_count, threshold, audit.variables);
  if (std::isnan(audit.dt_at(at)) && std::isfinite(threshold.at_most)) {
    words += "; at most " + step_text(threshold.at_most, at % audit.check_count);
  }
  if (is_scanned(at % audit.check_count) && threshold.cause == Cause::never_fails) {
    const double first = audit.file.read("scan_start")[at / audit.check_count];
    if (!std::isnan(first)) words = "in a scan from dt = " + format_number(first, 2);
  }
  return {check_name(at % audit.check_count), audit.entry_at(at), words};
}

std::string single_cell(const AuditResults& audit) {
  std::string text = equilibria_line(audit) + ode_line(audit);

  // One table, so that the columns of all schemes line up; the titles go between its lines.
  const std::vector<double> states = audit.file.read("cause_state");
  TableRows rows = {{"", "fails from dt", ""}};
  for (std::size_t at = 0; at < audit.causes.size(); ++at)
    rows.push_back(check_row(audit, at, states));
  const std::string table = format_table(rows, "l", "  ");
  std::size_t begin = table.find('\n') + 1;
  text += "\n" + table.substr(0, begin - 1);
  TableRows verdicts;
  for (std::size_t scheme = 0; scheme < audit.job.schemes.size(); ++scheme) {
    std::size_t end = begin;
    for (std::size_t check = 0; check < audit.check_count; ++check) end = table.find('\n', end) + 1;
    text += "\n" + scheme_title(audit, scheme) + "\n" + table.substr(begin, end - begin);
    verdicts.push_back(verdict_row(audit, scheme));
    begin = end;
  }
  return text + "\nLargest safe step\n" + format_table(verdicts, "l", "  ");
}

/// Over a grid, the least step of the cells whose solutions end on a cycle.
std::string cycle_table(const AuditResults& audit) {
  const std::vector<double> kinds = audit.file.read("ode_outcome");
  const auto on_cycle = static_cast<double>(OdeOutcome::cycle);
  const auto cycles = static_cast<std::size_t>(std::ranges::count(kinds, on_cycle));
  if (!audit.file.has("dt_cycle") || cycles == 0 || audit.job.model.system().is_forced()) return "";
  const std::vector<double> steps = audit.file.read("dt_cycle");
  TableRows rows;
  for (std::size_t scheme = 0; scheme < audit.job.schemes.size(); ++scheme) {
    double least = not_a_number;
    std::size_t decided = 0;
    for (const double step : std::span(steps).subspan(scheme * kinds.size(), kinds.size())) {
      least = std::fmin(least, step);
      decided += std::isnan(step) ? 0 : 1;
    }
    rows.push_back({audit.job.schemes[scheme].label, step_text(least, stability_check, 3)});
    const bool is_partial = decided > 0 && decided < cycles;
    rows.back().push_back(is_partial ? "undecided in " + format_count(cycles - decided, "cell")
                                     : "");
  }
  const std::string where =
      kinds.size() == 1 ? "" : ", at the least of " + format_count(cycles, "cell");
  return "\nStep from which a coarser scan finds the cycle's period or range off by 1%" + where +
         "\n" + format_table(rows, "l", "  ");
}

std::string footnote(const AuditResults& audit) {
  double resolution = 0;
  for (const double value : audit.file.read("scan_resolution")) {
    resolution = std::fmax(resolution, value);
  }
  return "\n* Found by a scan of steps " + format_number(100 * resolution, 3) +
         "% apart, then refined: a narrower band of failing steps can hide.\n" +
         "  The other thresholds are solved for.\n";
}

}  // namespace

std::string audit_report(const ResultFile& file) {
  const AuditResults audit(file);
  if (std::ranges::max(audit.causes) < 0) return "It has no cells.\n";
  return "Steps are audited up to dt = " + format_number(audit.job.max_dt) + ".\n" +
         region_line(audit) + outside_note(audit) +
         (audit.job.axes.empty() ? single_cell(audit) : grid_report(audit)) + footnote(audit) +
         cycle_table(audit) + recommendation(audit);
}

}  // namespace bifsweep
