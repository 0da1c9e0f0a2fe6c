#include "tools/cli/table.hpp"

#include <algorithm>
#include <cmath>
#include <sstream>

#include "engine/numbers.hpp"
#include "models/text.hpp"

namespace bifsweep {
namespace {

std::string in_two_units(double count, double ratio, const char* large, const char* small) {
  return format_number(std::floor(count / ratio)) + large + format_number(std::fmod(count, ratio)) +
         small;
}

}  // namespace

std::string format_table(const TableRows& rows, std::string_view alignment,
                         std::string_view indent) {
  std::vector<std::size_t> widths;
  for (const auto& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t column = 0; column < row.size(); ++column) {
      widths[column] = std::max(widths[column], character_count(row[column]));
    }
  }
  std::string text;
  for (const auto& row : rows) {
    std::string line(indent);
    for (std::size_t column = 0; column < row.size(); ++column) {
      const std::string gap(widths[column] - character_count(row[column]), ' ');
      const bool to_right = alignment[std::min(column, alignment.size() - 1)] == 'r';
      line += (to_right ? gap + row[column] : row[column] + gap) + "  ";
    }
    text += line.substr(0, line.find_last_not_of(' ') + 1) + '\n';
  }
  return text;
}

std::string indented(std::string_view text) {
  std::string result;
  std::istringstream lines{std::string(text)};
  for (std::string line; std::getline(lines, line);) {
    result += (line.empty() || line.starts_with("  ") ? "" : "  ") + line + "\n";
  }
  return result;
}

std::string format_count(std::uint64_t count) {
  std::string text = std::to_string(count);
  for (std::size_t end = text.size(); end > 3; end -= 3) text.insert(end - 3, 1, ',');
  return text;
}

std::string format_count(std::uint64_t count, const std::string& noun) {
  return format_count(count) + " " + noun + (count == 1 ? "" : "s");
}

std::string format_duration(double seconds) {
  if (seconds < 59.5) return format_number(std::round(seconds * 100) / 100, 2) + " s";
  if (seconds < 3600) return in_two_units(std::round(seconds), 60, " min ", " s");
  if (seconds < 86400) return in_two_units(std::round(seconds / 60), 60, " h ", " min");
  return in_two_units(std::round(seconds / 3600), 24, " d ", " h");
}

}  // namespace bifsweep
