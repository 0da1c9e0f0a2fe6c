#pragma once

#include "engine/stepping/ensemble/fate.hpp"

namespace bifsweep {

/// The exponents are averages over the `average` steps that follow the `transient`.
struct LyapunovRequest {
  std::int64_t transient = 1000;
  std::int64_t average = 10000;
  double bound = 1e30;
};

struct Spectra {
  /// [cell][mode], per unit time, the largest first. NaN where the orbit fails, or meets a point
  /// at which the system has no finite derivative.
  std::vector<double> exponents;
  std::vector<OrbitFate> fates;

  /// The cells that have not failed, and yet have no exponents.
  std::vector<std::size_t> missing() const;
};

/// The full Lyapunov spectrum by exact tangent dynamics and repeated orthogonalisation (Benettin,
/// Galgani, Giorgilli and Strelcyn, Meccanica 15, 1980). Safe in several threads.
class LyapunovSolver {
 public:
  explicit LyapunovSolver(const System& system, Isa isa = best_isa(), const State& uniform = {});

  Spectra run(const Cells& cells, const LyapunovRequest& request) const;

 private:
  struct Methods;
  std::shared_ptr<Methods> methods_;
};

}  // namespace bifsweep
