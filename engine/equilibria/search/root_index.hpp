#pragma once

#include <algorithm>
#include <cmath>
#include <map>

#include "engine/equilibria/search/root_set.hpp"

namespace bifsweep {

/// `RootSet::find` for a set that only grows, and that may grow to thousands, as the equilibria of
/// two pendulums do. Roots are kept in the order of their shadows on a slanted line.
class RootIndex {
 public:
  std::optional<std::size_t> find(const RootSet& roots, std::span<const double> point,
                                  std::span<const double> radius) {
    constexpr std::size_t most_to_scan = 64;
    constexpr double shadow_rounding = 1e-14;  // As a share of the shadow's terms.
    if (roots.size() <= most_to_scan) return roots.find(point, radius);
    for (std::size_t i = places_.size(); i < roots.size(); ++i) {
      places_.emplace(shadow(roots.point(i)), i);
      widest_ = std::max(widest_, shadow(roots.radius(i)));
    }
    double reach = widest_ + shadow(radius);
    for (const double x : point) reach += shadow_rounding * std::abs(x);
    std::optional<std::size_t> found;
    const double middle = shadow(point);
    for (auto at = places_.lower_bound(middle - reach);
         at != places_.end() && at->first <= middle + reach; ++at) {
      if (is_same(roots, at->second, point, radius)) {
        found = std::min(at->second, found.value_or(at->second));
      }
    }
    return found;
  }

  /// Whether this one of `roots` cannot be told from one within `radius` of `point`.
  static bool is_same(const RootSet& roots, std::size_t index, std::span<const double> point,
                      std::span<const double> radius) {
    for (std::size_t j = 0; j < point.size(); ++j) {
      const double gap = std::abs(roots.point(index)[j] - point[j]);
      if (!(gap <= roots.radius(index)[j] + radius[j])) return false;
    }
    return true;
  }

 private:
  static double shadow(std::span<const double> point) {
    constexpr double slant = 0.915965594177219;  // Any number that no lattice of roots is built on.
    double sum = 0;
    for (const double x : point) sum = slant * sum + x;
    return sum;
  }

  std::multimap<double, std::size_t> places_;
  double widest_ = 0;
};

}  // namespace bifsweep
