#include "engine/audit/region.hpp"

#include <algorithm>

#include "engine/limit_sets/extent.hpp"
#include "engine/structure/signs/kept_signs.hpp"

namespace bifsweep {
namespace {

/// As a share of the width. An orbit whose range is off by a quarter still ends as the ODE's does,
/// and so must lie within the region.
constexpr double room = 0.3;
/// As a share of the magnitude, for an orbit that starts at its end.
constexpr double least_width = 0.1;
/// A point this share of the width outside a region lies on its edge.
constexpr double edge_rounding = 1e-9;

}  // namespace

std::vector<bool> judged_signs(std::vector<bool> proved, const LimitSet& ode) {
  if (!ode.condition.went_negative) proved.assign(proved.size(), true);
  return proved;
}

Box audited_region(Box box, const std::vector<bool>& is_guessed, const std::vector<bool>& is_kept,
                   const LimitSet& ode, KnownPoints equilibria) {
  Box reached = ode.path;
  for (std::size_t k = 0; k < equilibria.spectra.size(); ++k) {
    const std::span<const double> point = equilibria.points->point(k);
    if (equilibria.spectra[k].stability == Stability::stable &&
        is_feasible(is_kept, point, equilibria.points->radius(k)))
      reached = hull(std::array{reached, box_at(point)});
  }
  for (std::size_t i = 0; i < box.size(); ++i) {
    if (!is_guessed[i]) continue;
    Range range = reached[i];
    if (is_kept[i]) range.low = 0;
    // An orbit that runs away marks no region, and nor does a variable that stays at 0.
    const double width = std::max(range.width(), least_width * magnitude(range));
    if (ode.is_confined && width > 0)
      box[i] = {range.low - room * width, range.high + room * width};
    if (is_kept[i]) box[i].low = 0;
  }
  return box;
}

bool lies_within(const Box& region, std::span<const double> point) {
  return std::ranges::equal(region, point, [](Range range, double value) {
    const double slack = edge_rounding * range.width();
    return Range{range.low - slack, range.high + slack}.contains(value);
  });
}

EquilibriaWithin::EquilibriaWithin(const Box& region, KnownPoints all)
    : roots{.dimension = region.size(), .outcome = all.points->outcome} {
  for (std::size_t k = 0; k < all.spectra.size(); ++k) {
    if (!lies_within(region, all.points->point(k))) continue;
    roots.add(all.points->point(k), all.points->radius(k));
    spectra.push_back(all.spectra[k]);
  }
}

}  // namespace bifsweep
