#pragma once

#include "engine/limit_sets/basins/survey.hpp"

namespace bifsweep {

/// The labels that are no attractor's index. They are those of a result file's `basin`.
enum BasinCode : int {
  basin_diverged = -1,
  basin_undecided = -2,
  basin_saddle = -3,
  basin_undefined = -4
};

/// The attractors of a system at one set of parameters, which it learns as orbits' ends are shown
/// to it. Points and cycles are told apart by their place. Any other attractor is surveyed once,
/// and an orbit belongs to it if several of its later states lie on it.
class Atlas {
 public:
  static constexpr std::size_t most_attractors = 1000;
  static constexpr std::size_t most_surveyed = 64;

  /// `unit` is the magnitude by which a variable near 0 is judged.
  Atlas(const Dynamics& dynamics, Surveyor& surveyor, std::vector<double> parameters, double unit,
        const EndRequest& request);

  /// For each end, an index of `attractors` or a BasinCode.
  std::vector<int> label(const std::vector<OrbitEnd>& ends);
  const std::vector<Attractor>& attractors() const { return attractors_; }

 private:
  struct Known {
    Survey survey;
    int label;
  };
  /// An orbit that is on no cycle.
  struct Wanderer {
    std::size_t index;
    std::vector<double> state;
    std::vector<double> probes;  ///< [probe][variable]
    const Known* match = nullptr;
    bool is_explored = false;
  };

  Cells cells_at(std::span<const Wanderer> wanderers) const;
  std::vector<OrbitEnd> follow(const Cells& cells, std::int64_t effort) const;
  int label_of_cycle(const OrbitEnd& end);
  bool holds_neighbours(const OrbitEnd& end) const;
  void probe(std::vector<Wanderer>& wanderers) const;
  static void match(Wanderer& wanderer, const Known& known);
  void discover(std::vector<Wanderer>& wanderers, int failures, std::vector<int>& labels);
  int explore(const Wanderer& wanderer);
  int enter(const Survey& survey);
  void follow_further(std::vector<Wanderer>& wanderers, std::int64_t effort,
                      std::vector<int>& labels);

  const Dynamics& dynamics_;
  Surveyor& surveyor_;
  std::vector<double> parameters_;
  double unit_;
  EndRequest request_;
  std::vector<Attractor> attractors_;
  std::vector<std::pair<OrbitEnd, int>> cycles_;  ///< With their labels.
  std::vector<std::unique_ptr<const Known>> known_;
  std::size_t followed_in_vain_ = 0;
};

}  // namespace bifsweep
