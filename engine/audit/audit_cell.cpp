#include "engine/audit/audit_cell.hpp"

#include <algorithm>
#include <array>

namespace bifsweep {

std::vector<double> AuditCell::parameters_at(double dt) const {
  std::vector<double> values(parameters.begin(), parameters.end());
  values[dt_slot_of(parameters)] = dt;
  return values;
}

bool AuditCell::is_lost(std::size_t index, const Linearizer& residual, double dt) const {
  Linearization local;
  residual.evaluate(equilibria.point(index), parameters_at(dt), local, equilibria.radius(index));
  for (std::size_t i = 0; i < equilibria.dimension; ++i) {
    if (std::abs(local.value[i]) > 1e3 * local.value_error[i]) return true;
  }
  return false;
}

}  // namespace bifsweep
