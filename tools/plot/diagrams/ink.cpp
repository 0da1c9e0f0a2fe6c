#include "tools/plot/diagrams/ink.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "tools/plot/data/tracks.hpp"

namespace bifsweep::plot {
namespace {

constexpr std::size_t few_cells = 100;           // Each is then a column of dots.
constexpr std::size_t most_joined_cells = 2000;  // More lie closer than the pixels.
constexpr double most_joined_orbits = 2e5;
constexpr std::size_t most_levels = 64;
/// In bins. Across a wider strip each sample would be a dash, so they are scattered over it.
constexpr std::size_t widest_strip = 3;
/// As a share of the scale. A smaller change is joined without asking whether it is a jump.
constexpr double small_change = 0.012;

bool are_few_orbits(const Diagram& diagram, std::size_t cells) {
  auto orbits = static_cast<double>(cells);
  for (const std::size_t start : diagram.starts())
    orbits *= static_cast<double>(diagram.source().job().axes[start].size);
  return cells <= most_joined_cells && orbits <= most_joined_orbits;
}

}  // namespace

DiagramInk::DiagramInk(const Diagram& diagram, const View& view, const Canvas& canvas)
    : diagram_(diagram),
      axis_(diagram.source().job().axes[diagram.axis()]),
      canvas_(canvas),
      cell_count_(view.cells[diagram.axis()].back() - view.cells[diagram.axis()].front() + 1),
      joins_(cell_count_ > few_cells && axis_.listed.empty() &&
             are_few_orbits(diagram, cell_count_)),
      density_(canvas,
               cell_count_ <= few_cells ? 1.6
               : diagram.has_starts()   ? 1.1
                                        : 0.75,
               diagram.has_starts()) {}

/// Empty if there are too many to be those of a cycle.
DiagramInk::Levels DiagramInk::levels_of(std::span<const double> samples,
                                         std::size_t stride) const {
  const double grain = 0.5 * canvas_.zoom / static_cast<double>(canvas_.height);
  const std::size_t most = std::min(most_levels, (samples.size() + stride - 1) / stride / 2);
  Levels levels;
  for (std::size_t k = 0; k < samples.size(); k += stride) {
    const double height = canvas_.y.fraction(samples[k]);
    if (std::isnan(height)) continue;
    const auto near = std::ranges::lower_bound(levels, height - grain, {}, &Level::height);
    if (near != levels.end() && near->height <= height + grain) {
      ++near->weight;
    } else if (levels.size() < most) {
      levels.insert(near, {height, 1});
    } else {
      return {};
    }
  }
  return levels;
}

DiagramInk::Levels& DiagramInk::levels_in(std::span<const std::size_t> cell) {
  Indices start(cell.begin(), cell.end());
  start[diagram_.axis()] = 0;
  return starts_[start][cell[diagram_.axis()]];
}

void DiagramInk::add_samples(std::span<const std::size_t> cell, std::span<const double> samples,
                             std::size_t stride) {
  if (const Levels levels = joins_ ? levels_of(samples, stride) : Levels{}; !levels.empty()) {
    Levels& all = levels_in(cell);
    all.insert(all.end(), levels.begin(), levels.end());
    return;
  }
  if (const std::size_t along = cell[diagram_.axis()]; along != strip_cell_) {
    // A lone sample may be on a branch, which strips would turn into stairs.
    const bool is_dot = cell_count_ <= few_cells || cell_count_ > 100 * canvas_.width ||
                        !axis_.listed.empty() || (joins_ && samples.size() <= stride);
    const double centre = across(along);
    const double half = is_dot ? 0 : std::abs(across(along > 0 ? along - 1 : 1) - centre) / 2;
    strip_ = density_.columns({centre - half, centre + half});
    strip_cell_ = along;
  }
  const Density::Ink ink{1, diagram_.hue(cell)};
  const std::size_t width = strip_.end - strip_.first;
  for (std::size_t k = 0; k < samples.size(); k += stride) {
    Density::Columns columns = strip_;
    if (joins_ && width > widest_strip) {
      // Steps of the golden ratio spread any number of samples evenly.
      scatter_ = std::fmod(scatter_ + std::numbers::phi, 1);
      columns.first += static_cast<std::size_t>(scatter_ * static_cast<double>(width));
      columns.end = columns.first + 1;
    }
    density_.add(columns, samples[k], ink);
  }
}

void DiagramInk::add_summary(std::span<const std::size_t> cell, std::span<const double> values) {
  if (!joins_) return add_samples(cell, values, 1);
  for (const double value : values) {
    if (const double height = canvas_.y.fraction(value); !std::isnan(height))
      levels_in(cell).push_back({height, 2});
  }
}

/// Draws from a level halfway to the nearest one in the cell that lies `way` along.
void DiagramInk::join(const Branches& branches, std::size_t cell, Level level, int way, float hue) {
  const auto nearest = [&](int offset, double height) {
    const auto found = branches.find(cell + offset);
    if (found == branches.end()) return not_a_number;
    return std::ranges::min(found->second, {},
                            [&](const Level& other) { return std::abs(other.height - height); })
        .height;
  };
  if (cell + way >= axis_.size) return;
  const double next = nearest(way, level.height);
  double change = std::isnan(next) ? 0 : next - level.height;
  const bool is_line = std::abs(change) <= small_change ||
                       (level.weight > 1 && std::abs(change) < 1 &&
                        (carries_on(change, level.height - nearest(-way, level.height)) ||
                         carries_on(change, nearest(2 * way, next) - next)));
  if (!is_line) change = 0;
  // Where a branch forks, nothing comes halfway to meet one of its arms.
  const double share = is_line && !std::isnan(next) && nearest(0, next) != level.height ? 1 : 0.5;
  const Point from{across(cell), level.height};
  const Point to{std::lerp(from.x, across(cell + way), share), from.y + share * change};
  if (std::isfinite(from.x + to.x) && std::abs(to.x - from.x) < 1)
    density_.add_line(from, to, {level.weight, hue});
}

Raster DiagramInk::finish() {
  for (const auto& [start, branches] : starts_) {
    for (const auto& [cell, levels] : branches) {
      for (const Level& level : levels) {
        for (const int way : {-1, 1}) join(branches, cell, level, way, diagram_.hue(start));
      }
    }
  }
  return density_.shaded_by_column();
}

std::function<Raster(const Canvas&)> summary_painter(
    const Diagram& diagram, const View& view, const std::vector<std::vector<double>>& values) {
  return [=](const Canvas& canvas) {
    DiagramInk ink(diagram, view, canvas);
    Indices cell(view.cells.size());
    std::vector<double> summary(values.size());
    for (std::size_t k = 0; k < view.cell_count(); ++k) {
      for (std::size_t axis = 0; axis < cell.size(); ++axis)
        cell[axis] = view.cells[axis][view.place(k, axis)];
      for (std::size_t i = 0; i < values.size(); ++i) summary[i] = values[i][k];
      ink.add_summary(cell, summary);
    }
    return ink.finish();
  };
}

}  // namespace bifsweep::plot
