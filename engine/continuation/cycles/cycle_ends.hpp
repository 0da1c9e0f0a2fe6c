// The ways in which a branch of periodic orbits ceases to be one.

#pragma once

#include "engine/continuation/cycles/signature.hpp"

namespace bifsweep::continuation {

/// How far along the tangent, in units, the orbit shrinks to a point (`End::hopf`) or becomes one
/// of half the period (`End::joins`). The equations are singular there, so no step may reach it.
struct Collapse {
  End end = End::none;
  double distance = infinity;
};
Collapse collapse_ahead(const Collocation& equations, const Node& node);

/// The populations that die out while all else stands still: the branch meets one on an invariant
/// plane. Empty if there are none.
std::vector<std::size_t> dying_variables(const Collocation& equations, const Node& node);

/// The fold among `points` towards which the period grows as one over the root of the distance.
const Bifurcation* fold_ahead(const Collocation& equations, const Node& node,
                              const std::vector<Bifurcation>& points);

struct Saddle {
  Solution at;
  Range leading;  ///< The real parts of the eigenvalues nearest to the axis, on either side.
};

/// The saddle that the orbit all but touches, if there is one.
std::optional<Saddle> saddle_of(const Collocation& equations, const Node& node);

/// That saddle as a homoclinic point. Its coefficient is the sum of the two leading real parts.
std::optional<Bifurcation> homoclinic_point(const Collocation& equations, const Node& node);

/// Whether the period grows throughout the step while the parameters have come to rest.
bool period_runs_off(const Collocation& equations, const Segment& step);

bool leaves_box(const Collocation& equations, const Node& node);

}  // namespace bifsweep::continuation
