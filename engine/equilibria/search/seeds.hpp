#pragma once

#include <functional>

#include "engine/equilibria/search/root_problem.hpp"
#include "engine/equilibria/search/root_set.hpp"

namespace bifsweep {

using SeedSink = std::function<void(std::span<const double>)>;

/// Where Newton's method starts. The same problem always gets the same seeds.
class Seeds {
 public:
  /// Each level after the first doubles the number of seeds so far.
  static constexpr int level_count = 6;

  /// `budget` bounds the number of seeds in the first level.
  Seeds(const RootProblem& problem, std::size_t budget);

  /// Seeds all over each face of the box: half of them evenly, the rest over the orders of
  /// magnitude.
  void spread(int level, const SeedSink& sink) const;
  /// Seeds for the roots that hide close to one of `roots`, or between it and its neighbours.
  void surround(const RootSet& roots, std::size_t index, std::span<const double> soft_direction,
                const SeedSink& sink) const;

  std::size_t first_level_size() const { return levels_.front().size() / box_.size(); }
  bool has_all_faces() const { return has_all_faces_; }
  /// Whether the budget allowed enough seeds on every face.
  bool is_thorough() const { return is_thorough_; }
  /// Whether one seed on a face is as good as many.
  bool is_linear() const { return is_linear_; }

 private:
  Box box_;
  bool is_linear_;
  bool has_all_faces_;
  bool is_thorough_ = true;
  std::vector<double> increments_;
  std::vector<std::vector<double>> levels_;
};

}  // namespace bifsweep
