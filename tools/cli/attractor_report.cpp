#include "tools/cli/attractor_report.hpp"

#include <algorithm>
#include <numeric>

#include "engine/numbers.hpp"
#include "models/text.hpp"
#include "tools/cli/table.hpp"

namespace bifsweep {
namespace {

constexpr std::size_t most_rows = 20;
constexpr std::size_t most_variables = 4;

std::string place_of(const ResultFile& file, std::size_t attractor) {
  const std::vector<std::string> names = file.read_text("variable");
  const Slab row{{attractor, 0}, {1, names.size()}};
  std::vector<double> low = file.read("attractor_low", row);
  std::vector<double> high = file.read("attractor_high", row);
  const double rounding = 1e-15 * std::max(-std::ranges::min(low), std::ranges::max(high));
  std::vector<std::string> parts;
  for (std::size_t i = 0; i < std::min(names.size(), most_variables); ++i) {
    if (std::max(-low[i], high[i]) < rounding) low[i] = high[i] = 0;
    parts.push_back(names[i] + " = " +
                    (low[i] == high[i]
                         ? format_number(low[i], 6)
                         : format_number(low[i], 4) + " to " + format_number(high[i], 4)));
  }
  return listed(parts) + (names.size() > most_variables ? ", ..." : "");
}

/// The indices of those with the largest basins, in order.
std::vector<std::size_t> largest(const std::vector<double>& shares, std::size_t count) {
  std::vector<double> totals(count);
  for (std::size_t at = 0; at < shares.size(); ++at) totals[at % count] += shares[at];
  std::vector<std::size_t> indices(count);
  std::iota(indices.begin(), indices.end(), 0);
  std::ranges::stable_sort(indices, std::greater{}, [&](std::size_t k) { return totals[k]; });
  indices.resize(std::min(count, most_rows));
  std::ranges::sort(indices);
  return indices;
}

}  // namespace

std::string attractor_table(const ResultFile& file) {
  if (!file.has("attractor_kind")) return "";
  const std::vector<std::string> kinds = file.read_text("attractor_kind");
  if (kinds.empty()) return "\n  No attractor was found.\n";
  const std::vector<double> periods = file.read("attractor_period");
  const std::vector<double> shares = file.read("attractor_share");

  TableRows rows{{"basin", "attractor", "place"}};
  for (const std::string& scheme : file.read_text("scheme")) rows.front().push_back(scheme);
  for (const std::size_t k : largest(shares, kinds.size())) {
    const std::string period = periods[k] > 1 ? ", period " + format_number(periods[k]) : "";
    rows.push_back({std::to_string(k), kinds[k] + period, place_of(file, k)});
    for (std::size_t at = k; at < shares.size(); at += kinds.size())
      rows.back().push_back(shares[at] == 0 ? "-" : format_number(100 * shares[at], 4) + "%");
  }
  std::string text = "\n" + format_table(rows, "rllr", "  ");
  if (kinds.size() > most_rows)
    text += "  and " + format_count(kinds.size() - most_rows) + " with smaller basins\n";
  return text;
}

}  // namespace bifsweep
