#include "engine/limit_sets/twins.hpp"

#include <algorithm>

#include "engine/limit_sets/circles.hpp"
#include "engine/structure/angles.hpp"
#include "engine/structure/laws/totals.hpp"

namespace bifsweep {
namespace {

constexpr int comparisons = 32;
/// Twins have parted once they are this share of the scale apart,
constexpr double parted = 0.05;
/// and have closed in once their difference has shrunk by this factor, which no shear does.
constexpr double closed = 1e-5;
/// Shares of the way to the middle of the extent. The smaller serves where the basin is thin.
constexpr std::array<double, 2> pushes = {0.05, 0.005};
/// Motion has come back once its edges are off by no more than this share of the push.
constexpr double returned = 0.03;
constexpr int most_stretches = 16;

}  // namespace

Twins::Distance Twins::compare(std::span<const double> state, double position, double share,
                               double steps) const {
  Cells cells(parameters.size(), state.size());
  cells.add(parameters, state);
  cells.add(parameters, state);
  for (std::size_t i = 0; i < state.size(); ++i)
    cells.start(1)[i] *= 1 + share * (0.5 + scattered_share(i + 1));
  WithinTotals(stepper.system()).restore(parameters, state, cells.start(1));
  Trajectories twins = stepper.start(cells, bound, {position, Duration::Unit::steps});
  const auto distance = [&] { return scaled_distance(twins.state(0), twins.state(1), scale); };
  const double first = distance();
  const double stretch =
      stepper.is_continuous() ? steps / comparisons : std::ceil(steps / comparisons);
  int apart = 0;  // One look may fall within a sudden jump.
  for (int count = 0; count < comparisons && apart < 2; ++count) {
    stepper.advance(twins, {stretch, Duration::Unit::steps});
    if (!twins.condition(0).is_bounded() || !twins.condition(1).is_bounded())
      return Distance::parts;
    apart += distance() > parted ? 1 : 0;
  }
  return apart == 2                     ? Distance::parts
         : distance() <= closed * first ? Distance::closes
                                        : Distance::stays;
}

bool Twins::comes_back(const Box& extent, const std::array<std::vector<double>, 2>& states,
                       const std::array<double, 2>& positions, double stretch) const {
  const std::vector<double> centre = centre_of(extent);
  const std::vector<double>& periods = stepper.system().periods;
  const WithinTotals totals(stepper.system());
  const auto comes_back_from = [&](std::size_t place) {
    Cells cells(parameters.size(), centre.size());
    for (const double push : {pushes[0], pushes[1], 0.0}) {
      std::vector<double> pushed = states[place];
      for (std::size_t i = 0; i < pushed.size(); ++i) {
        const double period = period_of(periods, i);
        if (period == 0 || extent[i].width() < period) pushed[i] += push * (centre[i] - pushed[i]);
      }
      totals.restore(parameters, states[place], pushed);
      cells.add(parameters, pushed);
    }
    Trajectories orbits = stepper.start(cells, bound, {positions[place], Duration::Unit::steps});
    for (int count = 0; count < most_stretches; ++count) {
      stepper.advance(orbits, {stretch, Duration::Unit::steps});
      const Box unpushed = on_circle(orbits.take_extent(pushes.size()), extent, periods);
      for (std::size_t k = 0; k < pushes.size(); ++k) {
        const double shift =
            edge_shift(on_circle(orbits.take_extent(k), extent, periods), unpushed, scale);
        if (orbits.condition(k).is_bounded() && shift < returned * pushes[k]) return true;
      }
    }
    return false;
  };
  return comes_back_from(0) && comes_back_from(1);
}

}  // namespace bifsweep
