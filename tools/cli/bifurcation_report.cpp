#include "tools/cli/bifurcation_report.hpp"

#include <algorithm>
#include <cmath>
#include <sstream>

#include "engine/numbers.hpp"
#include "models/text.hpp"
#include "tools/cli/table.hpp"

namespace bifsweep {
namespace {

constexpr int parameter_digits = 11;

/// With the most digits, up to `most`, at which all numbers within `error` of it round alike.
std::string sure_digits(double value, double error, int most) {
  if (std::abs(value) <= error) return "0";
  int digits = most;
  while (digits > 1 && format_number(value - error, digits) != format_number(value + error, digits))
    --digits;
  return format_number(value, digits);
}

/// A dataset with a row for each point and a named column for each parameter or variable.
class Coordinates {
 public:
  Coordinates(const ResultFile& file, const std::string& dataset, const std::string& errors = "")
      : names_(file.read_text(file.spec(dataset).dimensions.back())),
        values_(file.read(dataset)),
        errors_(errors.empty() ? std::vector<double>(values_.size()) : file.read(errors)) {}

  const std::vector<std::string>& names() const { return names_; }

  std::vector<std::string> cells(std::size_t row, int precision) const {
    std::vector<std::string> words;
    for (std::size_t j = 0; j < names_.size(); ++j) {
      const std::size_t at = row * names_.size() + j;
      words.push_back(sure_digits(values_.at(at), errors_.at(at), precision));
    }
    return words;
  }

  /// Such as "r = 0.5, K = 6".
  std::string phrase(std::size_t row, int precision) const {
    std::vector<std::string> words = cells(row, precision);
    for (std::size_t j = 0; j < words.size(); ++j) words[j].insert(0, names_[j] + " = ");
    return listed(words);
  }

 private:
  std::vector<std::string> names_;
  std::vector<double> values_;
  std::vector<double> errors_;
};

std::vector<std::string> row_of(const std::vector<std::vector<std::string>>& parts) {
  std::vector<std::string> row;
  for (const auto& part : parts) row.insert(row.end(), part.begin(), part.end());
  return row;
}

struct Points {
  explicit Points(const ResultFile& file)
      : schemes(file.read_text("bifurcation_scheme")),
        types(file.read_text("bifurcation_type")),
        criticalities(file.read_text("bifurcation_criticality")),
        periods(file.read("bifurcation_period")),
        coefficients(file.read("bifurcation_coefficient")),
        parameters(file, "bifurcation_parameter", "bifurcation_error"),
        states(file, "bifurcation_state") {}

  std::vector<std::string> schemes;
  std::vector<std::string> types;
  std::vector<std::string> criticalities;
  std::vector<double> periods;
  std::vector<double> coefficients;
  Coordinates parameters;
  Coordinates states;
};

std::string bifurcation_table(const Points& points) {
  TableRows rows = {row_of({{"scheme", "type", "period"},
                            points.parameters.names(),
                            points.states.names(),
                            {"coefficient", "criticality"}})};
  for (std::size_t i = 0; i < points.types.size(); ++i) {
    const double coefficient = points.coefficients[i];
    rows.push_back(row_of({{points.schemes[i], points.types[i], format_number(points.periods[i])},
                           points.parameters.cells(i, parameter_digits),
                           points.states.cells(i, 7),
                           {std::isnan(coefficient) ? "-" : format_number(coefficient, 5),
                            points.criticalities[i]}}));
  }
  return format_table(rows);
}

std::string comparison_table(const ResultFile& file, const Points& points) {
  const std::vector<std::string> schemes = file.read_text("comparison_scheme");
  const std::vector<std::string> verdicts = file.read_text("comparison_verdict");
  const std::vector<std::string> types = file.read_text("comparison_type");
  const std::vector<double> events = file.read("comparison_event");
  const Coordinates parameters(file, "comparison_parameter", "comparison_error");
  const Coordinates states(file, "comparison_state");
  TableRows rows;
  for (std::size_t i = 0; i < schemes.size(); ++i) {
    std::string what = types[i];
    std::string where = "at " + parameters.phrase(i, parameter_digits);
    if (states.names().size() <= 3) where += " (" + states.phrase(i, 4) + ")";
    if (events[i] >= 0) {
      const auto event = static_cast<std::size_t>(events[i]);
      if (points.periods.at(event) > 1)
        what += " of period " + format_number(points.periods[event]);
      if (verdicts[i] == "moves")
        where += " to " + points.parameters.phrase(event, parameter_digits);
    }
    rows.push_back({schemes[i], verdicts[i], what, where});
  }
  return rows.empty() ? "" : "\nAgainst the ODE\n" + format_table(rows, "l", "  ");
}

/// The number of distinct ids, which rise along the table, in the rows that `counts` picks.
template <class Predicate>
std::size_t count_lines(const std::vector<double>& ids, Predicate counts) {
  std::size_t count = 0;
  for (std::size_t row = 0; row < ids.size(); ++row) {
    if ((row == 0 || ids[row] != ids[row - 1]) && counts(row)) ++count;
  }
  return count;
}

std::string branch_counts(const ResultFile& file, const std::string& scheme) {
  const std::vector<std::string> schemes = file.read_text("branch_scheme");
  const std::vector<double> phases = file.read("branch_phase");
  const std::size_t count = count_lines(file.read("branch_id"), [&](std::size_t row) {
    return schemes[row] == scheme && phases[row] == 0;
  });
  return format_count(count) + (count == 1 ? " branch" : " branches");
}

std::string curve_counts(const ResultFile& file, const std::string& scheme) {
  const std::vector<std::string> schemes = file.read_text("curve_scheme");
  const std::vector<std::string> types = file.read_text("curve_type");
  const std::vector<double> ids = file.read("curve_id");
  std::vector<std::string> counts;
  for (const char* type :
       {"fold", "transcritical", "pitchfork", "branch-point", "hopf", "flip", "neimark-sacker"}) {
    const std::size_t count = count_lines(
        ids, [&](std::size_t row) { return schemes[row] == scheme && types[row] == type; });
    if (count > 0) counts.push_back(format_count(count, std::string(type) + " curve"));
  }
  return counts.empty() ? "no curves" : listed(counts);
}

bool is_plane(const ResultFile& file) { return file.shape("parameter").at(0) == 2; }

}  // namespace

std::string bifurcation_table(const ResultFile& file) {
  const Points points(file);
  const char* none = is_plane(file) ? "No cusp or Bogdanov-Takens point was found.\n"
                                    : "No bifurcation point was found.\n";
  return (points.types.empty() ? none : bifurcation_table(points)) + comparison_table(file, points);
}

std::string continuation_summary(const ResultFile& file) {
  const std::vector<std::string> point_schemes = file.read_text("bifurcation_scheme");
  TableRows rows;
  for (const std::string& scheme : file.read_text("scheme")) {
    const auto points = static_cast<std::size_t>(std::ranges::count(point_schemes, scheme));
    const std::string lines =
        is_plane(file) ? curve_counts(file, scheme) : branch_counts(file, scheme);
    rows.push_back({scheme, lines + ", " + format_count(points, "point")});
  }
  std::string text = format_table(rows, "l", "  ");
  std::istringstream warnings(file.attribute("warnings").value_or(""));
  for (std::string line; std::getline(warnings, line);) text += "Note: " + line + '\n';
  return text;
}

}  // namespace bifsweep
