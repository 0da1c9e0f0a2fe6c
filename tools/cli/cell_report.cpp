#include "tools/cli/cell_report.hpp"

#include <algorithm>
#include <cmath>

#include "engine/numbers.hpp"
#include "models/text.hpp"
#include "tools/cli/table.hpp"

namespace bifsweep {
namespace {

constexpr int digits = 6;

/// The names of the datasets that describe one list of points.
struct PointList {
  std::string points;
  std::string spectrum;
  std::string stability;
};

/// All of a dataset, or one scheme's part; empty if the file lacks it.
std::vector<double> values_of(const ResultFile& file, const std::string& dataset,
                              std::optional<std::size_t> scheme) {
  if (!file.has(dataset)) return {};
  Slab slab{{}, file.shape(dataset)};
  slab.offset.resize(slab.count.size());
  if (scheme) {
    slab.offset.at(0) = *scheme;
    slab.count.at(0) = 1;
  }
  return file.read(dataset, slab);
}

std::string complex_text(double real, double imaginary) {
  if (imaginary == 0 || std::isnan(imaginary)) return format_number(real, digits);
  return format_number(real, digits) + (imaginary < 0 ? "-" : "+") +
         format_number(std::abs(imaginary), digits) + "i";
}

std::string meaning_of(const std::vector<Flag>& flags, double code) {
  const auto flag = std::ranges::find(flags, static_cast<int>(code), &Flag::value);
  std::string meaning = flag == flags.end() ? format_number(code) : flag->meaning;
  std::ranges::replace(meaning, '_', '-');
  return meaning;
}

std::string point_table(const ResultFile& file, const PointList& list,
                        std::optional<std::size_t> scheme) {
  TableRows rows{file.read_text("variable")};
  const std::size_t size = rows.front().size();
  rows.front().insert(rows.front().end(), {"stability", list.spectrum + "s"});
  const auto points = values_of(file, list.points, scheme);
  const auto real = values_of(file, list.spectrum + "_re", scheme);
  const auto imaginary = values_of(file, list.spectrum + "_im", scheme);
  const auto stability = values_of(file, list.stability, scheme);
  const auto spurious = scheme ? values_of(file, "spurious", scheme) : std::vector<double>();

  for (std::size_t point = 0; point < stability.size(); ++point) {
    if (std::isnan(points.at(point * size))) continue;
    std::vector<std::string>& row = rows.emplace_back();
    std::vector<std::string> spectrum;
    for (std::size_t at = point * size; at < (point + 1) * size; ++at) {
      row.push_back(format_number(points.at(at), digits));
      spectrum.push_back(complex_text(real.at(at), imaginary.at(at)));
    }
    row.push_back(meaning_of(file.spec(list.stability).flags, stability[point]));
    if (point < spurious.size() && spurious[point] == 1) row.back() += ", spurious";
    row.push_back(listed(spectrum));
  }
  if (rows.size() == 1) return "  none found in the box\n";
  return format_table(rows, std::string(size, 'r') + "l", "  ");
}

}  // namespace

std::string points_of_single_cell(const ResultFile& file) {
  for (const std::string& axis : file.axes()) {
    if (file.shape(axis) != std::vector<std::size_t>{1}) return "";
  }
  std::string text;
  if (file.has("equilibrium")) {
    text += "\nEquilibria\n" +
            point_table(file, {"equilibrium", "eigenvalue", "equilibrium_stability"}, std::nullopt);
  }
  if (!file.has("fixed_point")) return text;
  for (std::size_t scheme = 0; const std::string& label : file.read_text("scheme")) {
    text += "\nFixed points of " + label + "\n" +
            point_table(file, {"fixed_point", "multiplier", "stability"}, scheme++);
  }
  return text;
}

}  // namespace bifsweep
