#include "tools/cli/audit_report.hpp"

#include <algorithm>
#include <cmath>

#include "models/text.hpp"
#include "sweeps/analyses/audit_datasets.hpp"
#include "tools/cli/audit_wording.hpp"
#include "tools/cli/summary.hpp"
#include "tools/cli/table.hpp"

namespace bifsweep {
namespace {

constexpr std::size_t check_count = audit_checks.size();
constexpr std::size_t first_scanned_check = 3;
/// Up to this many cells, a grid's table has a row for each.
constexpr std::size_t most_listed_cells = 24;

std::string step_text(double dt, std::size_t check, int most_digits = 8) {
  constexpr std::array<int, check_count> digits = {8, 8, 8, 6, 4};
  if (std::isnan(dt)) return "undecided";
  if (std::isinf(dt)) return "never";
  return format_number(dt, std::min(digits[check], most_digits)) +
         (check >= first_scanned_check ? " *" : "");
}

/// An audit's file, whose datasets it reads by scheme and cell.
class Report {
 public:
  explicit Report(const ResultFile& file)
      : file_(file),
        job_(restore_job(file.attribute("job").value_or(""), file.attribute("model").value_or(""),
                         Purpose::audit)),
        variables_(file.read_text("variable")),
        causes_(file.read("cause")),
        at_most_(file.read("dt_at_most")),
        safe_(file.read("dt_safe")),
        cell_count_(safe_.size() / job_.schemes.size()) {}

  std::string text() const {
    const bool is_single = job_.axes.empty() && causes_.front() >= 0;
    return (is_single ? single_cell() : grid()) + footnote();
  }

 private:
  std::size_t place(std::size_t scheme, std::size_t cell, std::size_t check = 0) const {
    return (scheme * cell_count_ + cell) * check_count + check;
  }
  Cause cause_at(std::size_t at) const { return static_cast<Cause>(static_cast<int>(causes_[at])); }
  double dt_at(std::size_t at) const {
    return cause_at(at) >= Cause::non_hyperbolic ? not_a_number : at_most_[at];
  }
  std::string entry_at(std::size_t at, int digits = 8) const {
    if (cause_at(at) == Cause::forced_model) return "skipped";
    return step_text(dt_at(at), at % check_count, digits);
  }

  /// The place of the check that was seen to fail first.
  std::size_t limiting(std::size_t scheme, std::size_t cell) const {
    const auto steps = std::span(at_most_).subspan(place(scheme, cell), check_count);
    // A scanned threshold that equals a solved one is only its consequence.
    const double least = std::ranges::min(steps) * (1 + 1e-8);
    return place(scheme, cell, std::ranges::find_if(steps, [&](double dt) {
                                 return dt <= least;
                               }) - steps.begin());
  }

  std::string equilibria_line() const {
    if (!file_.has("equilibrium")) return "";
    const std::vector<double> kinds = file_.read("equilibrium_stability");
    const auto count = std::ranges::count_if(kinds, [](double kind) { return kind >= 0; });
    const bool has_continuum = file_.read("equilibrium_search").front() == 2;
    std::string line = "The box holds ";
    if (has_continuum) line += count == 0 ? "a continuum of equilibria" : "a continuum and ";
    if (count > 0 || !has_continuum) {
      line += std::to_string(count) + (count == 1 ? " equilibrium" : " equilibria");
    }
    if (count > 0) line += ", " + std::to_string(std::ranges::count(kinds, 1.0)) + " stable";
    if (file_.has("certified")) {
      line += file_.read("certified").front() == 1 ? "; the list is proved complete"
                                                   : "; the list could not be proved complete";
    }
    return line + ".\n";
  }

  std::string fate_line() const {
    const std::vector<double> low = file_.read("ode_low");
    const std::vector<double> high = file_.read("ode_high");
    Box extent;
    for (std::size_t i = 0; i < low.size(); ++i) extent.push_back({low[i], high[i]});
    const auto kind = static_cast<Fate::Kind>(static_cast<int>(file_.read("ode_outcome").front()));
    const std::string names =
        variables_.size() > 1 && variables_.size() < 6 ? "(" + listed(variables_) + ") = " : "";
    return "From " + names + state_text(variables_, job_.start) + " the ODE's solution " +
           fate_text(kind, extent, variables_) + ".\n";
  }

  std::string scheme_title(std::size_t scheme) const {
    std::string title = job_.schemes[scheme].label;
    if (!job_.schemes[scheme].has_automatic_q()) return title;
    constexpr std::array remarks = {"", "; not every equilibrium is hyperbolic",
                                    "; no q keeps every stability",
                                    "; not all equilibria may be known"};
    return title + ", with the automatic q = " + format_number(file_.read("q")[scheme], 6) +
           remarks.at(static_cast<std::size_t>(file_.read("q_choice")[scheme]));
  }

  std::vector<std::string> verdict_row(std::size_t scheme) const {
    const std::size_t at = limiting(scheme, 0);
    const std::string& label = job_.schemes[scheme].label;
    const std::string step = step_text(at_most_[at], at % check_count);
    const std::string check = audit_checks[at % check_count];
    if (std::isnan(safe_[scheme])) {
      return {
          label, "undecided",
          std::isinf(at_most_[at]) ? "no failure was seen" : "at most " + step + ", by " + check};
    }
    if (std::isinf(at_most_[at])) return {label, "any", "up to " + format_number(job_.max_dt)};
    return {label, at_most_[at] == 0 ? "none" : step, "limited by " + check};
  }

  std::vector<std::string> check_row(std::size_t at, std::span<const double> states) const {
    const auto state = states.subspan(at * variables_.size(), variables_.size());
    const Threshold threshold = Threshold::at(at_most_[at], cause_at(at),
                                              std::isnan(state.front()) ? state.first(0) : state);
    std::string words = cause_text(at % check_count, threshold, variables_);
    if (std::isnan(dt_at(at)) && std::isfinite(threshold.at_most)) {
      words += "; at most " + step_text(threshold.at_most, at % check_count);
    }
    return {audit_checks[at % check_count], entry_at(at), words};
  }

  std::string single_cell() const {
    std::string text = "Step-size audit of " + job_.model.name +
                       ", up to dt = " + format_number(job_.max_dt) + "\n";
    const std::string heading = heading_of(file_);
    text += heading.substr(heading.find('\n') + 1) + equilibria_line() + fate_line();

    // One table, so that the columns of all schemes line up; the titles go between its lines.
    const std::vector<double> states = file_.read("cause_state");
    TableRows rows = {{"", "fails from dt", ""}};
    for (std::size_t at = 0; at < causes_.size(); ++at) rows.push_back(check_row(at, states));
    const std::string table = format_table(rows, "l", "  ");
    std::size_t begin = table.find('\n') + 1;
    text += "\n" + table.substr(0, begin - 1);
    TableRows verdicts;
    for (std::size_t scheme = 0; scheme < job_.schemes.size(); ++scheme) {
      std::size_t end = begin;
      for (std::size_t check = 0; check < check_count; ++check) end = table.find('\n', end) + 1;
      text += "\n" + scheme_title(scheme) + "\n" + table.substr(begin, end - begin);
      verdicts.push_back(verdict_row(scheme));
      begin = end;
    }
    return text + "\nLargest safe step\n" + format_table(verdicts, "l", "  ");
  }

  std::vector<std::string> coordinates_of(std::size_t cell, bool is_named) const {
    std::vector<std::string> values(job_.axes.size());
    for (std::size_t d = values.size(); d-- > 0; cell /= job_.axes[d].size) {
      const Axis& axis = job_.axes[d];
      values[d] = (is_named ? axis.name + " = " : "") + format_number(axis.at(cell % axis.size), 6);
    }
    return values;
  }

  TableRows rows_of_cells(std::size_t scheme) const {
    TableRows rows(1);
    for (const Axis& axis : job_.axes) rows.front().push_back(axis.name);
    rows.front().insert(rows.front().end(), audit_checks.begin(), audit_checks.end());
    rows.front().emplace_back("safe below");
    for (std::size_t cell = 0; cell < cell_count_; ++cell) {
      if (causes_[place(scheme, cell)] < 0) continue;
      std::vector<std::string>& row = rows.emplace_back(coordinates_of(cell, false));
      for (std::size_t check = 0; check < check_count; ++check) {
        row.push_back(entry_at(place(scheme, cell, check), 6));
      }
      const double safe = safe_[scheme * cell_count_ + cell];
      row.push_back(std::isinf(safe) ? "any"
                                     : step_text(safe, limiting(scheme, cell) % check_count, 6));
    }
    return rows;
  }

  std::vector<std::string> outline_row(std::size_t scheme, std::size_t check) const {
    std::size_t least = 0, finite = 0, never = 0, undecided = 0;
    double greatest = 0;
    for (std::size_t cell = 0; cell < cell_count_; ++cell) {
      const std::size_t at = place(scheme, cell, check);
      if (causes_[at] < 0) continue;
      if (cause_at(at) == Cause::forced_model) return {audit_checks[check], "skipped"};
      const double dt = dt_at(at);
      ++(std::isnan(dt) ? undecided : std::isinf(dt) ? never : finite);
      if (!std::isfinite(dt)) continue;
      if (finite == 1 || dt < dt_at(place(scheme, least, check))) least = cell;
      greatest = std::max(greatest, dt);
    }
    std::vector<std::string> row = {audit_checks[check], "", "", ""};
    if (finite > 0) {
      row = {audit_checks[check], entry_at(place(scheme, least, check), 6),
             listed(coordinates_of(least, true)), step_text(greatest, check, 6)};
    }
    row.insert(row.end(), {format_count(finite), format_count(never), format_count(undecided)});
    return row;
  }

  std::string grid_verdict(std::size_t scheme) const {
    double least = infinity;
    std::size_t check = 0;
    bool is_decided = true;
    for (std::size_t cell = 0; cell < cell_count_; ++cell) {
      if (causes_[place(scheme, cell)] < 0) continue;
      const std::size_t at = limiting(scheme, cell);
      if (at_most_[at] < least) check = at % check_count;
      least = std::min(least, at_most_[at]);
      is_decided = is_decided && !std::isnan(safe_[scheme * cell_count_ + cell]);
    }
    if (least == 0) return "  No step is safe in every cell.\n";
    const std::string scope = is_decided ? "in every cell" : "as far as could be decided";
    if (std::isinf(least)) return "  Any step is safe, " + scope + ".\n";
    return "  Steps below " + step_text(least, check, 6) + " are safe, " + scope + ".\n";
  }

  std::string grid() const {
    std::string text =
        "Step-size audit, up to dt = " + format_number(job_.max_dt) + ", of " + heading_of(file_);
    for (std::size_t scheme = 0; scheme < job_.schemes.size(); ++scheme) {
      text += "\n" + job_.schemes[scheme].label + "\n";
      if (cell_count_ <= most_listed_cells) {
        text += format_table(rows_of_cells(scheme), "l", "  ");
      } else {
        TableRows rows = {{"", "least dt", "at", "greatest", "cells: fails", "never", "undecided"}};
        for (std::size_t check = 0; check < check_count; ++check) {
          rows.push_back(outline_row(scheme, check));
        }
        text += format_table(rows, "llllr", "  ");
      }
      text += grid_verdict(scheme);
    }
    return text + reasons_for_doubt();
  }

  std::string reasons_for_doubt() const {
    TableRows rows;
    for (Flag flag : file_.spec("cause").flags) {
      const auto count = std::ranges::count(causes_, flag.value);
      if (count == 0 || !flag.meaning.starts_with("undecided_")) continue;
      std::ranges::replace(flag.meaning, '_', ' ');
      rows.push_back({flag.meaning.substr(flag.meaning.find(' ') + 1), format_count(count)});
    }
    return rows.empty() ? "" : "\nWhy thresholds are undecided\n" + format_table(rows, "lr", "  ");
  }

  std::string footnote() const {
    std::vector<double> starts = file_.read("scan_start");
    std::erase_if(starts, [](double dt) { return std::isnan(dt); });
    double resolution = 0;
    for (const double value : file_.read("scan_resolution"))
      resolution = std::fmax(resolution, value);
    if (resolution == 0) return "";
    const std::string from =
        starts.empty() ? ""
                       : " from dt = " + format_number(std::ranges::max(starts), 2) + " or less";
    return "\n* Negative and outcome are scanned" + from + ", in steps " +
           format_number(100 * resolution, 3) + "% apart, and refined;\n  a narrower band of " +
           "failing steps can hide. The other thresholds are solved for.\n";
  }

  const ResultFile& file_;
  Job job_;
  Names variables_;
  std::vector<double> causes_;
  std::vector<double> at_most_;
  std::vector<double> safe_;
  std::size_t cell_count_;
};

}  // namespace

std::string audit_report(const ResultFile& file) { return Report(file).text(); }

}  // namespace bifsweep
