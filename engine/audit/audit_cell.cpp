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

bool AuditCell::lies_on_kink(std::size_t index, const StabilityAnalyser& flow) const {
  const Spectrum& exact = spectra[index];
  if (!exact.is_hyperbolic()) return false;
  const double fastest = fastest_rate(exact);
  // The traces of the Jacobian and of its square: unlike eigenvalues, they vary no faster than it.
  std::array<Complex, 2> jumps{};
  for (const double side : {-1.0, 1.0}) {
    std::vector<double> beside(equilibria.point(index).begin(), equilibria.point(index).end());
    for (std::size_t i = 0; i < beside.size(); ++i) {
      const double reach = 1e-14 * std::abs(beside[i]) + equilibria.radius(index)[i] + 1e-100;
      beside[i] += side * reach * std::sqrt(static_cast<double>(i) + 2.1);
    }
    const Spectrum spectrum = flow.at(parameters_at(1), beside);
    if (spectrum.stability == Stability::undefined) return false;
    for (const Mode& mode : spectrum.modes) {
      const Complex rate = mode.rate / fastest;
      jumps = {jumps[0] + side * rate, jumps[1] + side * rate * rate};
    }
  }
  double doubt = 1e-6;
  for (const Mode& mode : exact.modes) doubt += 100 * mode.error / fastest;
  return std::max(std::norm(jumps[0]), std::norm(jumps[1])) > doubt * doubt;
}

}  // namespace bifsweep
