#pragma once

#include <memory>

#include "engine/box.hpp"
#include "engine/equilibria/search/root_set.hpp"
#include "engine/symbolic/system.hpp"

namespace bifsweep {

struct Proof {
  /// Whether each listed point stands for exactly one root, and the box has no others but `missed`.
  bool is_complete = false;
  /// Roots that are proved to exist and were not listed.
  RootSet missed;
};

/// Proves with interval arithmetic that a list of roots is complete, by cutting the box up until
/// each piece either has no root or lies where a known one is alone. It cannot succeed at a
/// multiple root, a continuum or a pole, and gives up after a bounded amount of work.
class Prover {
 public:
  Prover(const System& system, const Box& box);

  /// Safe in several threads.
  Proof prove(std::span<const double> parameters, const RootSet& listed) const;

  /// Adds to `roots` what the proof finds, and returns whether they are then proved complete.
  bool certify(std::span<const double> parameters, RootSet& roots) const;

 private:
  struct Problem;
  std::shared_ptr<const Problem> problem_;
};

}  // namespace bifsweep
