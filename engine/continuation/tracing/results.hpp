#pragma once

#include <array>
#include <string_view>

#include "engine/equilibria/stability/stability.hpp"
#include "engine/numbers.hpp"

namespace bifsweep::continuation {

// clang-format off
enum class Type {
  fold, transcritical, pitchfork, branch_point, hopf, flip, neimark_sacker, cusp, bogdanov_takens
};
// clang-format on

/// As they are printed and stored.
inline constexpr auto type_names =
    std::to_array<std::string_view>({"fold", "transcritical", "pitchfork", "branch-point", "hopf",
                                     "flip", "neimark-sacker", "cusp", "bogdanov-takens"});

constexpr std::string_view type_name(Type type) {
  return type_names.at(static_cast<std::size_t>(type));
}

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
  /// Of a transcritical point: the critical eigenvector, in the sense that makes the coefficient
  /// negative. On that side the crossing branch is stable within the centre manifold.
  std::vector<double> stable_side;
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

}  // namespace bifsweep::continuation
