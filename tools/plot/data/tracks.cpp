#include "tools/plot/data/tracks.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "engine/errors.hpp"
#include "engine/numbers.hpp"

namespace bifsweep::plot {
namespace {

/// As a share of how far all the points spread. A longer jump leads to another point.
constexpr double longest_link = 0.15;

std::vector<double> spreads_of(std::span<const double> states, std::size_t dimension) {
  std::vector<double> spreads;
  for (std::size_t variable = 0; variable < dimension; ++variable) {
    double low = infinity;
    double high = -infinity;
    for (std::size_t k = variable; k < states.size(); k += dimension) {
      low = std::min(low, states[k]);
      high = std::max(high, states[k]);
    }
    spreads.push_back(std::max({high - low, 1e-3 * std::abs(high), 1e-300}));
  }
  return spreads;
}

}  // namespace

std::vector<Track> link_points(std::span<const double> states, const Indices& cells,
                               std::size_t point_count, std::size_t dimension) {
  const std::vector<double> spreads = spreads_of(states, dimension);
  const auto distance = [&](std::size_t a, std::size_t b) {
    double most = 0;
    for (std::size_t i = 0; i < dimension; ++i)
      most = std::max(most,
                      std::abs(states[a * dimension + i] - states[b * dimension + i]) / spreads[i]);
    return most;
  };
  const double reach = std::max(longest_link, 3 / static_cast<double>(cells.size()));
  std::vector<Track> tracks;
  Indices open;
  for (const std::size_t cell : cells) {
    throw_if_stopped();
    Indices rows = spread_indices(point_count, point_count, cell * point_count);
    std::erase_if(rows, [&](std::size_t row) { return std::isnan(states[row * dimension]); });
    std::vector<std::tuple<double, std::size_t, std::size_t>> links;
    for (const std::size_t track : open) {
      for (const std::size_t row : rows) {
        const double length = distance(tracks[track].back(), row);
        if (length <= reach) links.emplace_back(length, track, row);
      }
    }
    std::ranges::sort(links);
    open.clear();
    for (const auto& [length, track, row] : links) {
      if (std::ranges::count(open, track) > 0 || std::erase(rows, row) == 0) continue;
      tracks[track].push_back(row);
      open.push_back(track);
    }
    for (const std::size_t row : rows) {
      open.push_back(tracks.size());
      tracks.push_back({row});
    }
  }
  return tracks;
}

}  // namespace bifsweep::plot
