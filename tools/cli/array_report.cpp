#include "tools/cli/array_report.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <sstream>
#include <utility>

#include "engine/numbers.hpp"
#include "models/text.hpp"
#include "tools/cli/table.hpp"

namespace bifsweep {
namespace {

constexpr std::size_t sketch_width = 12;
constexpr int range_digits = 4;
constexpr std::size_t most_stretches = 3;

std::string profile_text(const std::vector<double>& values) {
  if (!std::ranges::all_of(values, [](double value) { return std::isfinite(value); }))
    return "no value";
  const auto [low, high] = std::ranges::minmax(values);
  const std::string from = format_number(low, range_digits);
  const std::string to = format_number(high, range_digits);
  if (from == to) return "all " + from;
  constexpr std::array bars{"▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"};
  std::string text = from + " to " + to + " ";
  const std::size_t width = std::min(sketch_width, values.size());
  for (std::size_t k = 0; k < width; ++k) {
    const std::size_t first = k * values.size() / width;
    const auto stretch = std::span(values).subspan(first, (k + 1) * values.size() / width - first);
    double share = 0;
    for (const double value : stretch)
      share += (value - low) / (high - low) / static_cast<double>(stretch.size());
    text += bars.at(std::lround(share * (bars.size() - 1)));
  }
  return text;
}

/// Such as "u1=1, u[2..50]=0". A member without a value is varied.
std::string stretches_text(const plot::VariableArray& array,
                           const std::vector<std::string>& values) {
  std::vector<std::string> stretches;
  for (auto first = values.begin(); first != values.end();) {
    const auto end =
        std::find_if(first, values.end(), [&](const auto& value) { return value != *first; });
    const plot::VariableArray part{array.stem, array.first + (first - values.begin()),
                                   std::vector<std::size_t>(end - first)};
    if (!first->empty())
      stretches.push_back((end - first > 1 ? part.name() : part.stem + std::to_string(part.first)) +
                          "=" + *first);
    first = end;
  }
  if (stretches.size() <= most_stretches) return listed(stretches);
  return stretches.front() + ", ..., " + stretches.back();
}

std::vector<plot::VariableArray> long_arrays(const std::vector<std::string>& variables) {
  std::vector<plot::VariableArray> arrays = plot::arrays_among(variables);
  std::erase_if(arrays, [](const plot::VariableArray& array) { return !array.is_long(); });
  return arrays;
}

}  // namespace

StateColumns::StateColumns(const std::vector<std::string>& variables)
    : columns_(long_arrays(variables)) {
  std::vector<bool> is_member(variables.size());
  for (const plot::VariableArray& array : columns_) {
    for (const std::size_t variable : array.variables) is_member[variable] = true;
  }
  for (std::size_t variable = 0; variable < variables.size(); ++variable) {
    if (!is_member[variable]) columns_.push_back({variables[variable], 0, {variable}});
  }
  std::ranges::sort(columns_, {}, [](const auto& column) { return column.variables.front(); });
}

std::vector<std::string> StateColumns::headings() const {
  std::vector<std::string> headings;
  for (const plot::VariableArray& column : columns_)
    headings.push_back(column.is_long() ? column.name() : column.stem);
  return headings;
}

std::vector<std::string> StateColumns::cells(std::span<const double> state, int digits) const {
  std::vector<std::string> cells;
  for (const plot::VariableArray& column : columns_) {
    std::vector<double> values;
    for (const std::size_t variable : column.variables) values.push_back(state[variable]);
    cells.push_back(column.is_long() ? profile_text(values)
                                     : format_number(values.front(), digits));
  }
  return cells;
}

bool StateColumns::has_arrays() const {
  return std::ranges::any_of(columns_, &plot::VariableArray::is_long);
}

std::string short_job_text(const ResultFile& file) {
  std::vector<std::string> lines;
  std::istringstream job(file.attribute("job").value_or(""));
  std::map<std::string, std::size_t> line_of;  // By what stands before the value, as "set = u1=".
  for (std::string line; std::getline(job, line); lines.push_back(line))
    line_of[line.substr(0, line.rfind('=') + 1)] = lines.size();
  const auto variables =
      file.has("variable") ? file.read_text("variable") : std::vector<std::string>();
  for (const plot::VariableArray& array : long_arrays(variables)) {
    for (const std::string key : {"set = ", "box = ", "# guessed box = "}) {
      std::vector<std::string> values;
      std::size_t first = lines.size();
      for (const std::size_t variable : array.variables) {
        const auto found = line_of.find(key + variables[variable] + "=");
        values.emplace_back();
        if (found == line_of.end()) continue;
        values.back() = std::exchange(lines[found->second], "").substr(found->first.size());
        first = std::min(first, found->second);
      }
      if (first < lines.size()) lines[first] = key + stretches_text(array, values);
    }
  }
  std::erase(lines, "");
  return listed(lines, "\n") + "\n";
}

std::string last_profiles(const ResultFile& file) {
  if (!file.has("orbit")) return "";
  const StateColumns columns(file.read_text("variable"));
  Slab last{file.shape("orbit"), file.shape("orbit")};
  const std::size_t sample = last.count.size() - 2;
  std::ranges::fill(last.offset, 0);
  last.offset[sample] = std::exchange(last.count[sample], 1) - 1;
  last.count.front() = 1;
  if (!columns.has_arrays() || last.size() != last.count.back()) return "";
  TableRows rows{columns.headings()};
  rows.front().insert(rows.front().begin(), "");
  for (const std::string& scheme : file.read_text("scheme")) {
    rows.push_back(columns.cells(file.read("orbit", last), range_digits));
    rows.back().insert(rows.back().begin(), scheme);
    ++last.offset.front();
  }
  return "\nLast sample\n" + format_table(rows, "l", "  ");
}

}  // namespace bifsweep
