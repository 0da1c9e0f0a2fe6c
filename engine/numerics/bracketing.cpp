#include "engine/numerics/bracketing.hpp"

#include <boost/math/tools/minima.hpp>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>
#include <limits>

#include "engine/numbers.hpp"

namespace bifsweep {
namespace {

/// Both methods need a tenth of this, unless the function is noise.
constexpr std::uintmax_t most_evaluations = 100;

}  // namespace

// Boost's bisection wants the ends in order, and evaluates both of them again.
Bracket bisect(Bracket bracket, const std::function<bool(double)>& is_beyond, double resolution) {
  while (std::abs(bracket.beyond - bracket.before) > resolution) {
    const double middle = bracket.middle();
    if (middle == bracket.before || middle == bracket.beyond) break;
    (is_beyond(middle) ? bracket.beyond : bracket.before) = middle;
  }
  return bracket;
}

double rising_zero(const std::function<double(double)>& f, Range range) {
  const double below = f(range.low);
  if (!(below < 0)) return range.low;
  const double above = f(range.high);
  if (!(above > 0) || !(range.width() > 0)) return range.high;
  const double resolution = 4 * machine_epsilon * range.width();
  const auto is_narrow = [&](double low, double high) {
    return high - low <= resolution + 2 * machine_epsilon * std::abs(high);
  };
  std::uintmax_t evaluations = most_evaluations;
  const auto [low, high] = boost::math::tools::toms748_solve(f, range.low, range.high, below, above,
                                                             is_narrow, evaluations);
  return Bracket{low, high}.middle();
}

double peak_of(const std::function<double(double)>& f, Range range) {
  // Brent's tolerance has an absolute part, so the search runs from 0 to 1.
  const auto place = [&](double share) { return range.low + share * range.width(); };
  std::uintmax_t evaluations = most_evaluations;
  return place(boost::math::tools::brent_find_minima([&](double share) { return -f(place(share)); },
                                                     0.0, 1.0, std::numeric_limits<double>::digits,
                                                     evaluations)
                   .first);
}

}  // namespace bifsweep
