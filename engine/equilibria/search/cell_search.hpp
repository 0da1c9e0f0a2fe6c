#pragma once

#include "engine/equilibria/search/newton.hpp"
#include "engine/equilibria/search/pole_scan.hpp"
#include "engine/equilibria/search/root_index.hpp"
#include "engine/equilibria/search/root_refiner.hpp"
#include "engine/equilibria/search/seeds.hpp"

namespace bifsweep {

/// Which of `roots` a run that was not lost has come to. It wraps the run's angles.
std::optional<std::size_t> root_reached(const RootProblem& problem, const RootSet& roots,
                                        RootIndex& index, Trials& trials, std::size_t trial);

/// The search in one cell: rounds of seeds, each chosen from what the earlier ones found. Seeds
/// spread over the box come first. Then the start and the roots' mirror images check the list.
class CellSearch {
 public:
  CellSearch(const RootProblem& problem, const Seeds& seeds, RootRefiner& refiner,
             const Cells& cells, std::size_t cell, SearchEffort effort);

  void take_hints(const RootSet& hints);
  /// Goes on from a finished search, with the runs from `first` up to `end` as its check.
  void resume(const RootSet& known, Trials& trials, std::size_t first, std::size_t end,
              bool start_is_at_rest);

  /// Adds the next round's seeds to `trials`; none once the search is over.
  void plan(Trials& trials);
  void collect(Trials& trials);

  void scan_poles(const PoleScan& poles);
  void look_above_zero();
  RootSet finish();

 private:
  /// What the search keeps about each root.
  struct Notes {
    Point soft_direction;
    int hits = 0;  ///< By spread seeds.
  };

  void plan_level(Trials& trials);
  void plan_neighbours(Trials& trials);
  bool has_rare_root() const;
  bool has_doubt_on_axis() const;
  bool is_near_start(std::span<const double> point, std::size_t variable) const;
  bool is_wanted(std::span<const double> point) const;
  std::optional<std::size_t> settle(Trials& trials, std::size_t trial);
  Finding refine(std::span<const double> candidate, bool is_hint = false);
  std::optional<std::size_t> record(Finding finding);
  void drop_ends_of_continuum();

  const RootProblem& problem_;
  const Seeds& seeds_;
  RootRefiner& refiner_;
  std::size_t cell_;
  std::span<const double> parameters_;
  std::span<const double> start_;  ///< May be empty.
  bool is_quick_;
  bool is_thorough_;
  int level_limit_;

  RootSet roots_;
  RootIndex index_;
  std::vector<Notes> notes_;
  /// Roots again, as wide as the rounding of a converged run has proved to scatter around them.
  RootSet scatters_;
  std::vector<std::size_t> root_of_scatter_;
  int level_ = 0;
  int rounds_ = 0;
  int singular_tests_ = 0;
  std::size_t surrounded_ = 0;
  std::size_t mirrored_ = 0;
  std::size_t roots_before_level_ = 0;
  std::size_t first_trial_ = 0;
  std::size_t spread_end_ = 0;
  std::size_t end_trial_ = 0;
  bool is_checking_ = false;
  bool has_continuum_ = false;
  bool expects_continuum_ = false;
  bool is_cut_short_ = false;
  bool is_in_doubt_ = false;  ///< There is a sign that roots were missed.
};

}  // namespace bifsweep
