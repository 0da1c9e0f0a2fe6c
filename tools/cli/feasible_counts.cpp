#include "tools/cli/feasible_counts.hpp"

#include <algorithm>

#include "engine/errors.hpp"

namespace bifsweep {

FlagCounts feasible_counts(const ResultFile& file, const DatasetSpec& spec) {
  FlagCounts counts = file.flag_counts(spec.name);
  const bool is_fixed = spec.name == "stability" || spec.name == "spurious";
  const std::string marks = is_fixed ? "fixed_point_feasible" : "equilibrium_feasible";
  if (!(is_fixed || spec.name == "equilibrium_stability") || !file.has(marks)) return counts;
  const auto column_of = [](const std::vector<Flag>& flags, double value) {
    return std::ranges::find(flags, static_cast<int>(value), &Flag::value) - flags.begin();
  };
  const auto infeasible = column_of(file.spec(marks).flags, 0);
  const auto has_none = [&](const auto& row) { return row.at(infeasible) == 0; };
  if (std::ranges::all_of(file.flag_counts(marks), has_none)) return counts;

  Tiling pieces{file.shape(spec.name), file.chunk_shape(spec.name)};
  if (is_fixed) pieces.tile_shape.front() = 1;
  for (std::size_t index = 0; index < pieces.tile_count(); ++index) {
    throw_if_stopped();
    const Slab piece = pieces.tile(index);
    const std::vector<double> is_feasible = file.read(marks, piece);
    if (std::ranges::count(is_feasible, 0.0) == 0) continue;
    const std::vector<double> values = file.read(spec.name, piece);
    std::vector<std::uint64_t>& row = counts.at(is_fixed ? piece.offset.front() : 0);
    for (std::size_t k = 0; k < values.size(); ++k) {
      if (is_feasible[k] == 0) --row.at(column_of(spec.flags, values[k]));
    }
  }
  return counts;
}

}  // namespace bifsweep
