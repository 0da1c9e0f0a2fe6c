#pragma once

#include <functional>

#include "engine/equilibria/stability/verdict.hpp"
#include "engine/jit/kernel.hpp"
#include "engine/symbolic/system.hpp"

namespace bifsweep {

/// A fixed point whose stability is wanted, and the places for the answer.
struct PointQuery {
  std::span<const double> parameters;
  std::span<const double> point;
  std::span<const double> radius;
  std::span<double> real;  ///< Of the multipliers, the largest first.
  std::span<double> imaginary;
  std::span<double> jury;
  std::int8_t* stability;
};

/// Multipliers, Jury values and stability of a small map's fixed points, one in each lane. It
/// answers only where the verdict is clear by a wide margin, and not at a kink.
class MultiplierKernel {
 public:
  static bool suits(const System& system);
  MultiplierKernel(const System& map, Isa isa);

  /// Calls `in_doubt` with each query that it leaves open. Safe in several threads.
  void answer(std::span<const PointQuery> queries,
              const std::function<void(const PointQuery&)>& in_doubt) const;

 private:
  std::size_t dimension_;
  Kernel kernel_;
};

}  // namespace bifsweep
