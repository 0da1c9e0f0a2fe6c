#include "tools/plot/data/tracks.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>

#include "engine/errors.hpp"
#include "engine/numbers.hpp"

namespace bifsweep::plot {
namespace {

/// As a share of how far all the points spread. A longer jump leads to another point.
constexpr double longest_link = 0.15;

/// As a share of a variable's size, so that the rounding of a constant one is no jump.
constexpr double least_spread = 1e-3;

/// Beside a fold or a flip, a branch changes 2.4 times as much as over the next step.
constexpr double most_steepening = 4;

std::vector<double> spreads_of(std::span<const double> states, std::size_t dimension) {
  std::vector<double> spreads;
  for (std::size_t variable = 0; variable < dimension; ++variable) {
    double low = infinity;
    double high = -infinity;
    for (std::size_t k = variable; k < states.size(); k += dimension) {
      low = std::min(low, states[k]);
      high = std::max(high, states[k]);
    }
    spreads.push_back(
        std::max({high - low, least_spread * std::abs(high), std::numeric_limits<double>::min()}));
  }
  return spreads;
}

/// Lets each track take over the tracks that carry on its last step. `later` is the cell that
/// follows each.
void extend_steep_ends(std::vector<Track>& tracks, const std::map<std::size_t, std::size_t>& later,
                       std::size_t point_count,
                       const std::function<bool(std::size_t, std::size_t, std::size_t)>& fits) {
  std::map<std::size_t, std::vector<Track*>> beginning_in;
  for (Track& track : tracks) beginning_in[track.front() / point_count].push_back(&track);
  for (Track& track : tracks) {
    while (track.size() > 1 && later.contains(track.back() / point_count)) {
      const std::vector<Track*>& others = beginning_in[later.at(track.back() / point_count)];
      const auto next = std::ranges::find_if(others, [&](const Track* other) {
        return !other->empty() && fits(track[track.size() - 2], track.back(), other->front());
      });
      if (next == others.end()) break;
      track.insert(track.end(), (*next)->begin(), (*next)->end());
      (*next)->clear();
    }
  }
  std::erase(tracks, Track{});
}

}  // namespace

bool carries_on(double change, double beside) {
  return change * beside > 0 && std::abs(change) <= most_steepening * std::abs(beside);
}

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
  const auto fits = [&](std::size_t before, std::size_t last, std::size_t next) {
    for (std::size_t i = 0; i < dimension; ++i) {
      const auto at = [&](std::size_t row) { return states[row * dimension + i] / spreads[i]; };
      const double change = at(next) - at(last);
      if (std::abs(change) > reach && !carries_on(change, at(last) - at(before))) return false;
    }
    return true;
  };
  // Forwards, and then backwards.
  Indices order = cells;
  for (int pass = 0; pass < 2; ++pass) {
    std::map<std::size_t, std::size_t> later;
    for (std::size_t k = 1; k < order.size(); ++k) later[order[k - 1]] = order[k];
    extend_steep_ends(tracks, later, point_count, fits);
    std::ranges::reverse(order);
    for (Track& track : tracks) std::ranges::reverse(track);
  }
  return tracks;
}

}  // namespace bifsweep::plot
