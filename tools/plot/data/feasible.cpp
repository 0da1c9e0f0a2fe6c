#include "tools/plot/data/feasible.hpp"

#include <algorithm>

#include "engine/numbers.hpp"

namespace bifsweep::plot {
namespace {

bool leaves_out(const Source& source, const std::string& table) {
  return !source.request().shows_infeasible && source.has(table + "_feasible");
}

void say_left_out(const Source& source) {
  source.remark(
      "points are left out where a variable is negative that the model keeps at or above 0; "
      "--infeasible draws them");
}

}  // namespace

std::vector<bool> drawn_rows(const Source& source, const std::string& table, std::size_t count) {
  std::vector<bool> is_drawn(count, true);
  if (!leaves_out(source, table)) return is_drawn;
  const std::vector<double> feasible =
      gather(source.file(), table + "_feasible", {spread_indices(count, count)});
  for (std::size_t row = 0; row < count; ++row) is_drawn[row] = feasible[row] != 0;
  if (std::ranges::count(feasible, 0) > 0) say_left_out(source);
  return is_drawn;
}

std::vector<double> read_drawn(const Source& source, const View& view, const std::string& list,
                               const std::string& dataset) {
  std::vector<double> values = source.read(dataset, view);
  if (!leaves_out(source, list)) return values;
  const std::vector<double> feasible = source.read(list + "_feasible", view);
  for (std::size_t k = 0; k < values.size(); ++k) {
    if (feasible[k / (values.size() / feasible.size())] == 0) values[k] = not_a_number;
  }
  if (std::ranges::count(feasible, 0) > 0) say_left_out(source);
  return values;
}

}  // namespace bifsweep::plot
