#pragma once

#include <functional>

#include "engine/equilibria/search/root_problem.hpp"
#include "engine/equilibria/search/root_set.hpp"

namespace bifsweep {

using SeedSink = std::function<void(std::span<const double>)>;

/// Where Newton's method starts. The same problem always gets the same seeds.
class Seeds {
 public:
  /// The more work a step of Newton's method is, the fewer seeds there are.
  Seeds(const RootProblem& problem, double work_per_step);

  /// Seeds all over each face of the box: half of them evenly, the rest over the orders of
  /// magnitude. Each level after the first doubles their number so far.
  std::span<const double> spread(int level, bool is_quick) const {
    return is_quick ? quick_level_ : levels_.at(level);
  }
  /// Those of a level that lie on no axis.
  std::span<const double> off_axes(int level) const { return off_axes_.at(level); }
  /// Seeds of about the start's size in each variable.
  void around_start(std::span<const double> start, const SeedSink& sink) const;
  /// The start itself, and seeds far beyond the guessed ranges, on its side of 0.
  void beyond_box(std::span<const double> start, const SeedSink& sink) const;

  /// Seeds for a root that has branched off `root`, or will meet it at a fold.
  void along(std::span<const double> root, std::span<const double> soft_direction,
             const SeedSink& sink) const;
  /// Seeds for a root that has branched off `root` by the invasion of a species absent there.
  void invade(std::span<const double> root, const SeedSink& sink) const;
  /// Seeds for the roots that hide close to one of `roots`, or between it and its neighbours.
  void surround(const RootSet& roots, std::size_t index, const SeedSink& sink) const;
  /// Where the common symmetries of models would put the like of one of `roots`.
  void mirror(const RootSet& roots, std::size_t index, const SeedSink& sink) const;

  int level_count() const { return static_cast<int>(levels_.size()); }
  std::size_t first_level_size(SearchEffort effort) const {
    return (is_quick(effort) ? quick_level_ : levels_.front()).size() / problem_.dimension();
  }
  bool has_all_faces() const { return has_all_faces_; }
  /// Whether the budget allowed enough seeds on every face.
  bool is_thorough() const { return is_thorough_; }
  /// Whether a search is the single round that can settle nothing.
  bool is_quick(SearchEffort effort) const { return level_limit(effort) == 0; }
  /// How many levels it may spread otherwise.
  int level_limit(SearchEffort effort) const {
    if (effort == SearchEffort::bounded) return bounded_levels_;
    return effort == SearchEffort::quick ? cheap_levels_ : level_count();
  }

 private:
  void add_beside(std::span<const double> root, const std::function<double(std::size_t)>& offset,
                  const SeedSink& sink) const;
  void move_one(std::span<const double> root, std::size_t moved, const SeedSink& sink) const;
  std::size_t check_count() const;

  const RootProblem& problem_;
  bool has_all_faces_;
  bool is_thorough_;
  int cheap_levels_ = 0;  ///< Those that even a quick search can afford.
  int bounded_levels_ = 0;
  std::vector<double> increments_;
  std::vector<std::vector<double>> levels_;  ///< Seed after seed.
  std::vector<std::vector<double>> off_axes_;
  std::vector<double> quick_level_;
};

}  // namespace bifsweep
