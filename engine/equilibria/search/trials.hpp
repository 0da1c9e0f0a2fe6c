#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace bifsweep {

/// Runs of Newton's method, each for some cell. As a rule a run stays on the face it starts on.
struct Trials {
  enum class End : std::uint8_t {
    lost,
    converged,
    stalled  ///< The steps became small but stopped shrinking, as they do at a multiple root.
  };

  /// Which of the `Tactics` a run has: one of these, or `first_numbered` plus its number.
  enum Way : std::uint8_t {
    as_start_decides,
    roaming,  ///< The plain method, which may go as far as the limits and not just the box.
    first_numbered
  };

  std::size_t dimension = 1;
  /// Lets the runs of a large problem look for a face that has a root, where not all can be tried.
  bool may_change_face = false;
  int tactic_count = 1;
  std::vector<std::size_t> cell;
  std::vector<std::uint8_t> way;
  std::vector<double> points;  ///< The starts, and afterwards where the runs ended.
  std::vector<double> steps;   ///< Afterwards, the last steps.
  std::vector<End> end;

  std::size_t size() const { return cell.size(); }
  void add(std::size_t for_cell, std::span<const double> start, int its_way = as_start_decides) {
    for (const double x : start) points.push_back(x);
    cell.push_back(for_cell);
    way.push_back(static_cast<std::uint8_t>(its_way));
  }
  /// `starts` lie one after another.
  void add_all(std::size_t for_cell, std::span<const double> starts) {
    points.insert(points.end(), starts.begin(), starts.end());
    cell.resize(points.size() / dimension, for_cell);
    way.resize(cell.size(), as_start_decides);
  }
  void clear() {
    cell.clear();
    way.clear();
    points.clear();
  }
  std::span<double> point(std::size_t i) { return {points.data() + i * dimension, dimension}; }
  std::span<double> step(std::size_t i) { return {steps.data() + i * dimension, dimension}; }
};

}  // namespace bifsweep
