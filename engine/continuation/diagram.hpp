#pragma once

#include <functional>
#include <string_view>

#include "engine/box.hpp"
#include "engine/equilibria/stability/stability.hpp"
#include "engine/jit/isa.hpp"
#include "engine/numbers.hpp"
#include "engine/symbolic/system.hpp"

namespace bifsweep::continuation {

struct Varied {
  std::size_t slot = 0;  ///< Its place in `System::parameters`.
  Range range;
};

/// All that a diagram is made from. There are no starting solutions and no step settings.
struct Problem {
  System system;  ///< It must not be forced.
  std::vector<double> parameters;
  std::vector<Varied> varied;  ///< One or two.
  Box box;
  int max_period = 1;
  Isa isa = best_isa();
};

// clang-format off
enum class Type {
  fold, transcritical, pitchfork, branch_point, hopf, flip, neimark_sacker, cusp, bogdanov_takens
};
// clang-format on

/// As it is printed and stored, such as "neimark-sacker".
std::string_view type_name(Type type);

/// `generic` is for a point that is not degenerate and has no sides to choose from, as a fold.
enum class Criticality { generic, supercritical, subcritical, degenerate };

/// Why a branch or a curve goes no further.
enum class End {
  none,
  range,
  box,
  closed,
  joins,            ///< It runs into another, as a cycle does into one of half its period.
  bogdanov_takens,  ///< Beyond it a curve would be one of neutral saddles.
  resonance,        ///< Likewise, where two multipliers meet at -1.
  undefined,        ///< The equations have no value beyond, or no derivative here.
  stalled,          ///< No step succeeded, however short.
  too_long
};

constexpr bool is_failure(End end) { return end >= End::undefined; }

/// An equilibrium, a fixed point or a cycle.
struct Solution {
  std::vector<double> parameters;           ///< The varied ones.
  std::vector<std::vector<double>> states;  ///< In the order in which the map visits them.

  int period() const { return static_cast<int>(states.size()); }
};

struct Bifurcation {
  Type type = Type::fold;
  Solution at;                 ///< The least of its states comes first.
  std::vector<double> errors;  ///< How far off each of its parameters may be.
  double coefficient = not_a_number;
  Criticality criticality = Criticality::degenerate;
};

struct Branch {
  std::vector<Solution> nodes;  ///< Its bifurcation points are among them.
  std::vector<Stability> stability;
  std::array<End, 2> ends{};                   ///< At the first node and at the last.
  std::optional<std::size_t> node_along_kink;  ///< One of a stretch that lies on a kink.
};

/// The bifurcation points of one type, in the plane of two parameters.
struct BifurcationCurve {
  Type type = Type::fold;
  std::vector<Solution> nodes;
  std::vector<double> coefficients;
  std::array<End, 2> ends{};
};

/// With one varied parameter: branches and their points. With two: curves and theirs.
struct Diagram {
  std::vector<Bifurcation> points;  ///< Each once, by period and then by parameter.
  std::vector<Branch> branches;
  std::vector<BifurcationCurve> curves;
  /// Those branches along the lines that seed the curves which fail, or may meet a kink.
  std::vector<Branch> doubtful_seed_branches;
  /// Solutions through which no single curve passes, as on a line of equilibria.
  std::vector<Solution> unfollowed;
  /// Whether the search stopped at its limit on the number of branches or curves.
  bool cut_short = false;
  /// Parameter values, inside the ranges, at which the fixed points form a curve or a surface.
  std::vector<std::vector<double>> continua;
  /// Those at which the search for fixed points ran out of work before it had settled.
  std::vector<std::vector<double>> unsettled;
};

/// Calls `work(0)` to `work(count - 1)`, in any order and on any threads. Calls may nest.
using ParallelFor =
    std::function<void(std::size_t count, const std::function<void(std::size_t)>& work)>;

/// The `ParallelFor` that uses the calling thread alone.
void one_by_one(std::size_t count, const std::function<void(std::size_t)>& work);

/// The result does not depend on how `parallel_for` shares out the work.
Diagram compute_diagram(const Problem& problem, const ParallelFor& parallel_for = one_by_one);

}  // namespace bifsweep::continuation
