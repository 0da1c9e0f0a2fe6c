// Periodic orbits are compared by numbers that depend on neither their mesh nor their phase.

#pragma once

#include "engine/continuation/collocation/collocation.hpp"

namespace bifsweep::continuation {

/// As a point: each coordinate's mean and standard deviation in turn, the logarithm of the period,
/// and the free parameters. The tangent is how they change along the node's own.
Node signature_of(const Collocation& equations, const Node& node);
Vector signature_unit(const Collocation& equations, const Node& node);

/// Where, from 0 to 1, a branch passes through `probe` between two signatures.
std::optional<double> passage(const Node& from, const Node& to, const Vector& probe,
                              const Vector& unit);

/// Whether `probe` has a passage between any two successive `signatures`.
bool lies_on(const std::vector<Node>& signatures, const Vector& probe, const Vector& unit);

/// How far the orbit is from repeating itself `parts` times in one period: a root mean square.
double repetition_gap(const Profile& orbit, const Vector& scale, int parts);

/// The size of the orbit, in `scale`.
double amplitude_of(const Profile& orbit, const Vector& scale);

/// A step along a tangent, in units, over which differences give slopes to half a double's digits.
inline constexpr double difference_step = 1e-7;

}  // namespace bifsweep::continuation
