#include "engine/limit_sets/basins/dynamics.hpp"

#include <algorithm>

#include "engine/limit_sets/period/cycle_search.hpp"
#include "engine/limit_sets/period/return_search.hpp"
#include "engine/numbers.hpp"

namespace bifsweep {

Dynamics::Dynamics(const System& system, const std::optional<Expr>& strobe, int degree, Isa isa,
                   const State& uniform)
    : system_(system),
      isa_(isa),
      degree_(degree),
      times_(system.parameters, {strobe.value_or(system.step), system.step}) {
  if (strobe) {
    strobe_ = make_event_recorder(system, {Event::Kind::strobe, *strobe}, isa, uniform);
    ends_ = return_search(strobe_, {.interpolates = degree > 0});
  } else {
    orbits_.emplace(system, isa, uniform);
    ends_ = cycle_search(system, isa, uniform);
  }
}

Orbits Dynamics::sample(const Cells& cells, std::int64_t skip, std::int64_t keep,
                        double bound) const {
  if (orbits_) return orbits_->run(cells, {skip, keep, bound});
  Orbits orbits;
  const std::size_t n = cells.dimension();
  for (EventSeries& series :
       strobe_->run(cells, {.keep = skip + keep, .bound = bound, .degree = degree_})) {
    series.samples.resize((skip + keep) * n, not_a_number);
    const auto kept = std::span(series.samples).last(keep * n);
    orbits.samples.insert(orbits.samples.end(), kept.begin(), kept.end());
    orbits.status.push_back(static_cast<std::int8_t>(series.fate.status));
    orbits.went_negative.push_back(static_cast<std::int8_t>(series.fate.went_negative));
  }
  return orbits;
}

}  // namespace bifsweep
