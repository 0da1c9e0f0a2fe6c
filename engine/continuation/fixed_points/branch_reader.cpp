#include "engine/continuation/fixed_points/branch_reader.hpp"

#include "engine/continuation/fixed_points/branch_curve.hpp"
#include "engine/equilibria/stability/kink.hpp"

namespace bifsweep::continuation {

BranchReader::BranchReader(const System& system) {
  if (bifsweep::has_kinks(system)) kinks_.emplace(system);
}

Branch BranchReader::read(const FixedPointPath& path) const {
  const CycleEquations& equations = path.curve->equations();
  Branch branch{.ends = path.ends};
  for (const Node& node : path.nodes) {
    branch.nodes.push_back(equations.solution(node.point));
    branch.stability.push_back(stability_at(equations, node));
  }
  if (kinks_ && equations.period() == 1) judge_kinks(path, branch);
  // A point that could not be confirmed is not known to be non-hyperbolic.
  if (path.ends[0] == End::undefined && path.nodes.front().is_critical) {
    branch.stability.front() = Stability::undefined;
  }
  if (path.ends[1] == End::undefined && path.nodes.back().is_critical) {
    branch.stability.back() = Stability::undefined;
  }
  return branch;
}

void BranchReader::judge_kinks(const FixedPointPath& path, Branch& branch) const {
  bool was_on_kink = false;
  for (std::size_t k = 0; k < path.nodes.size(); ++k) {
    if (path.nodes[k].is_critical) continue;
    const Vector& state = branch.nodes[k].states.front();
    constexpr double node_error = 1e-14;  // Relative; what the corrector leaves.
    Vector radius = node_error * state;
    for (double& entry : radius) entry = std::abs(entry);
    const Spectrum spectrum =
        kinks_->at(path.curve->equations().all_parameters(path.nodes[k].point), state, radius);
    if (spectrum.is_on_kink) branch.stability[k] = spectrum.stability;
    if (spectrum.is_on_kink && was_on_kink && !branch.node_along_kink) branch.node_along_kink = k;
    was_on_kink = spectrum.is_on_kink;
  }
}

}  // namespace bifsweep::continuation
