#include "engine/audit/audit_cell.hpp"

#include <algorithm>
#include <array>

namespace bifsweep {

Linearizer pinned_residual(const System& map) {
  const System pinned = pinned_to_start(map);
  return {fixed_point_residual(pinned), pinned.variables, pinned.parameters};
}

std::vector<double> AuditCell::parameters_at(double dt) const {
  std::vector<double> values(parameters.begin(), parameters.end());
  values[dt_slot_of(parameters)] = dt;
  return values;
}

bool AuditCell::is_lost(std::size_t index, const Linearizer& residual, double dt) const {
  Linearization local;
  residual.evaluate(equilibria.point(index), pinned_at(dt), local, equilibria.radius(index));
  for (std::size_t i = 0; i < equilibria.dimension; ++i) {
    if (std::abs(local.value[i]) > 1e3 * local.value_error[i]) return true;
  }
  return false;
}

}  // namespace bifsweep
