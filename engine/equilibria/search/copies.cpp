#include "engine/equilibria/search/copies.hpp"

#include <algorithm>
#include <cmath>

#include "engine/equilibria/search/root_index.hpp"
#include "engine/numbers.hpp"
#include "engine/numerics/bracketing.hpp"
#include "engine/structure/repetition.hpp"

namespace bifsweep {
namespace {

/// So few turns are searched as quickly as one.
constexpr double few_turns = 8;
/// The rounding of a whole number of turns, as a share of them.
constexpr double shift_rounding = 2 * machine_epsilon;
/// The window of the copies that are listed is as wide as it may be, to this share of a turn.
constexpr double window_resolution = 0.25;

}  // namespace

/// A set of roots that takes each once.
class Copies::Listing {
 public:
  explicit Listing(const RootSet& like) : roots{like.dimension, {}, {}, like.outcome} {}

  void add(std::span<const double> point, std::span<const double> radius) {
    if (!index_.find(roots, point, radius)) roots.add(point, radius);
  }

  RootSet roots;

 private:
  RootIndex index_;
};

Copies::Copies(const RootProblem& whole)
    : box_(whole.box),
      periods_(periods_of_repetition(whole.residual, whole.variables)),
      one_turn_(whole) {
  for (std::size_t i = 0; i < periods_.size(); ++i) {
    if (whole.is_angle(i) || box_[i].width() < 2 * periods_[i]) periods_[i] = 0;
    if (periods_[i] == 0) continue;
    // As near to 0 as may be, where a small root keeps its digits.
    const double low = std::clamp(-periods_[i] / 2, box_[i].low, box_[i].high - periods_[i]);
    one_turn_.take_as_angle(i, {low, low + periods_[i]});
  }
}

bool Copies::are_many() const {
  double count = 1;
  for (std::size_t i = 0; i < periods_.size(); ++i)
    count *= periods_[i] > 0 ? box_[i].width() / periods_[i] : 1;
  return count > few_turns;
}

Copies::Copy Copies::shifted(const RootSet& roots, std::size_t index,
                             std::span<const double> turns) const {
  Copy copy{{roots.point(index).begin(), roots.point(index).end()},
            {roots.radius(index).begin(), roots.radius(index).end()}};
  for (std::size_t i = 0; i < turns.size(); ++i) {
    if (turns[i] == 0) continue;
    const double shift = turns[i] * periods_[i];
    copy.radius[i] += shift_rounding * (std::abs(shift) + std::abs(copy.point[i]));
    copy.point[i] = std::clamp(copy.point[i] + shift, box_[i].low, box_[i].high);
  }
  return copy;
}

Copies::Copy Copies::brought_home(const RootSet& roots, std::size_t index) const {
  std::vector<double> turns(roots.point(index).begin(), roots.point(index).end());
  one_turn_.wrap(turns);
  for (std::size_t i = 0; i < turns.size(); ++i)
    turns[i] = periods_[i] > 0 ? std::round((turns[i] - roots.point(index)[i]) / periods_[i]) : 0;
  return shifted(roots, index, turns);
}

std::vector<std::size_t> Copies::representatives(const RootSet& roots) const {
  RootSet homes{roots.dimension};
  RootIndex index;
  std::vector<std::size_t> chosen;  // For each of the homes.
  std::vector<std::size_t> result(roots.size());
  for (std::size_t k = 0; k < roots.size(); ++k) {
    const Copy copy = brought_home(roots, k);
    result[k] = index.find(homes, copy.point, copy.radius).value_or(homes.size());
    if (result[k] == homes.size()) {
      homes.add(copy.point, copy.radius);
      chosen.push_back(k);
    }
    // One that is at home is best, since no shift has rounded it.
    if (std::ranges::equal(copy.point, roots.point(k))) chosen[result[k]] = k;
  }
  for (std::size_t& place : result) place = chosen[place];
  return result;
}

RootSet Copies::originals(const RootSet& roots) const {
  RootSet result{.dimension = roots.dimension, .outcome = roots.outcome};
  for (std::size_t k = 0; const std::size_t place : representatives(roots)) {
    if (place != k++) continue;
    const Copy copy = brought_home(roots, place);
    result.add(copy.point, copy.radius);
  }
  return result;
}

/// For each variable, the least and the greatest number of turns that leave a root in the window.
Box Copies::turns_within(const Box& window, const RootSet& roots, std::size_t index) const {
  Box turns(window.size());
  for (std::size_t i = 0; i < turns.size(); ++i) {
    if (periods_[i] == 0) continue;
    const double x = roots.point(index)[i];
    const auto slack = [&](double edge) {
      return roots.radius(index)[i] + shift_rounding * std::abs(edge - x);
    };
    turns[i] = {std::ceil((window[i].low - slack(window[i].low) - x) / periods_[i]),
                std::floor((window[i].high + slack(window[i].high) - x) / periods_[i])};
  }
  return turns;
}

double Copies::count_within(const Box& window, const RootSet& roots) const {
  double total = 0;
  for (std::size_t k = 0; k < roots.size(); ++k) {
    double count = 1;
    for (const Range turns : turns_within(window, roots, k)) count *= turns.width() + 1;
    total += count;
  }
  return total;
}

/// The part of the box that is so many turns wide, as nearly around the start as fits.
Box Copies::window_around(std::span<const double> start, double turns) const {
  Box window = box_;
  for (std::size_t i = 0; i < window.size(); ++i) {
    const double width = turns * periods_[i];
    if (width == 0 || width >= box_[i].width()) continue;
    const double centre = start.empty() || !std::isfinite(start[i]) ? 0 : start[i];
    const double low = std::clamp(centre - width / 2, box_[i].low, box_[i].high - width);
    window[i] = {low, low + width};
  }
  return window;
}

void Copies::add_copies(const RootSet& roots, std::span<const double> start,
                        Listing& listing) const {
  const auto is_crowded = [&](const Box& window) {
    return count_within(window, roots) > static_cast<double>(most_listed_roots);
  };
  Box window = box_;
  if (is_crowded(window)) {
    const auto is_too_wide = [&](double turns) { return is_crowded(window_around(start, turns)); };
    const Bracket widths{1, static_cast<double>(most_listed_roots)};
    window = window_around(start, bisect(widths, is_too_wide, window_resolution).before);
    listing.roots.outcome = std::max(listing.roots.outcome, SearchOutcome::possibly_incomplete);
  }
  for (std::size_t k = 0; k < roots.size(); ++k) {
    const Box limits = turns_within(window, roots, k);
    std::vector<double> turns;
    for (const Range range : limits) turns.push_back(range.low);
    for (std::size_t carried = 0; carried < turns.size();) {
      const Copy copy = shifted(roots, k, turns);
      listing.add(copy.point, copy.radius);
      for (carried = 0; carried < turns.size() && ++turns[carried] > limits[carried].high;
           ++carried)
        turns[carried] = limits[carried].low;
    }
  }
}

RootSet Copies::all_of(const RootSet& originals, const RootSet& hints,
                       std::span<const double> start) const {
  Listing listing(originals);
  RootIndex index;
  std::vector<bool> is_hinted(originals.size());
  for (std::size_t k = 0; k < hints.size(); ++k) {
    Copy home = brought_home(hints, k);
    const std::optional<std::size_t> original = index.find(originals, home.point, home.radius);
    if (!original) continue;
    is_hinted[*original] = true;
    std::ranges::transform(hints.radius(k), originals.radius(*original), home.radius.begin(),
                           std::ranges::max);
    listing.roots.add(hints.point(k), home.radius);
  }
  // A scheme's spurious points must not crowd out the equilibria, so each kind has its own limit.
  for (const bool kind : {true, false}) {
    RootSet some{originals.dimension};
    for (std::size_t k = 0; k < originals.size(); ++k) {
      if (is_hinted[k] == kind) some.add(originals.point(k), originals.radius(k));
    }
    add_copies(some, start, listing);
  }
  listing.roots.sort();
  return std::move(listing.roots);
}

}  // namespace bifsweep
