#include "engine/audit/ending_finder.hpp"

#include <algorithm>

#include "engine/audit/extent.hpp"
#include "engine/jit/flush_subnormals.hpp"
#include "engine/stepping/orbit/checked_block.hpp"
#include "engine/stepping/orbit/stepping.hpp"
#include "engine/symbolic/traversal.hpp"

namespace bifsweep {
namespace {

/// Every stretch is a whole number of these.
constexpr std::int64_t steps_per_round = 128;

/// The map's kernel, with further rows for the least and the greatest value of each variable.
KernelSpec with_extents(const System& map) {
  KernelSpec spec = stepping_spec(map);
  const State low = private_symbols("least", map.dimension());
  const State high = private_symbols("greatest", map.dimension());
  for (std::size_t i = 0; i < map.dimension(); ++i) {
    spec.state.insert(spec.state.end(), {low[i], high[i]});
    spec.next.insert(spec.next.end(),
                     {min(low[i], map.variables[i]), max(high[i], map.variables[i])});
  }
  return spec;
}

State slopes_at_start(const System& flow, const System& map) {
  return substitute(joined(flow.increment, at_fixed_point(map, map.increment)), {time_symbol()},
                    {Expr(0)});
}

}  // namespace

class EndingFinder::Lanes {
 public:
  Lanes(const EndingFinder& finder, const Cells& cells, std::span<const Fate* const> fates)
      : finder_(finder),
        cells_(cells),
        fates_(fates),
        n_(cells.dimension()),
        first_extent_(finder.stepper_.state_rows - 2 * n_),
        block_(finder.stepper_, n_, finder.bound_),
        orbits_(block_.lanes()),
        endings_(cells.size()) {}

  std::vector<Ending> run() {
    for (std::size_t lane = 0; lane < orbits_.size(); ++lane) refill(lane);
    while (finished_ < cells_.size()) {
      {
        const FlushSubnormals flush;
        block_.run(steps_per_round);
      }
      for (std::size_t lane = 0; lane < orbits_.size(); ++lane) {
        if (!orbits_[lane] || !is_decided(lane, *orbits_[lane])) continue;
        endings_[orbits_[lane]->cell] = std::move(orbits_[lane]->judge.ending);
        ++finished_;
        refill(lane);
      }
    }
    return std::move(endings_);
  }

 private:
  struct Orbit {
    std::size_t cell;
    EndingJudge judge;
    std::int64_t rounds = 0;
    std::int64_t stretch_end = 1;
  };

  double& edge(std::size_t lane, std::size_t variable, std::size_t side) {
    return block_.workspace().state(first_extent_ + 2 * variable + side)[lane];
  }

  void begin_stretch(std::size_t lane) {
    for (std::size_t i = 0; i < n_; ++i) {
      edge(lane, i, 0) = edge(lane, i, 1) = block_.workspace().state(i)[lane];
    }
  }

  void refill(std::size_t lane) {
    orbits_[lane].reset();
    block_.release(lane);
    if (started_ == cells_.size()) return;
    const std::size_t cell = started_++;
    std::vector<double> state(cells_.start(cell).begin(), cells_.start(cell).end());
    state.resize(finder_.stepper_.state_rows);
    block_.load(lane, cells_.parameters(cell), state);
    begin_stretch(lane);
    orbits_[lane] = {cell, {*fates_[cell], finder_.prospect_of(cells_, cell, *fates_[cell])}};
  }

  bool is_decided(std::size_t lane, Orbit& orbit) {
    const LaneRecord& record = block_.record(lane);
    Ending& ending = orbit.judge.ending;
    if (record.went_negative && !ending.went_negative) {
      ending.went_negative = true;
      for (std::size_t i = 0; i < n_ && record.status == OrbitStatus::bounded; ++i) {
        ending.lowest.push_back(std::min(edge(lane, i, 0), block_.workspace().state(i)[lane]));
      }
    }
    if (record.status != OrbitStatus::bounded) {
      orbit.judge.fail(record.status);
      return true;
    }
    if (++orbit.rounds < orbit.stretch_end) return false;
    orbit.stretch_end += (orbit.rounds + 1) / 2;
    Box extent(n_);
    for (std::size_t i = 0; i < n_; ++i) extent[i] = {edge(lane, i, 0), edge(lane, i, 1)};
    begin_stretch(lane);
    return orbit.judge.take(std::move(extent), orbit.rounds * steps_per_round);
  }

  const EndingFinder& finder_;
  const Cells& cells_;
  std::span<const Fate* const> fates_;
  std::size_t n_;
  std::size_t first_extent_;
  CheckedBlock block_;
  std::vector<std::optional<Orbit>> orbits_;
  std::vector<Ending> endings_;
  std::size_t started_ = 0;
  std::size_t finished_ = 0;
};

EndingFinder::EndingFinder(const System& flow, const System& map, double bound,
                           std::int64_t step_limit, Isa isa)
    : bound_(bound),
      is_forced_(map.is_forced()),
      step_limit_(map.is_implicit() ? step_limit / 4 : step_limit),
      stepper_(with_extents(map), isa),
      slopes_(joined(map.parameters, map.variables), slopes_at_start(flow, map)) {
  if (!is_forced_) multipliers_.emplace(map);
}

Prospect EndingFinder::prospect_of(const Cells& cells, std::size_t cell, const Fate& fate) const {
  const std::span<const double> parameters = cells.parameters(cell);
  const double dt = parameters[dt_slot_of(parameters)];
  // A step of a scheme with a denominator function covers less of the model's time than dt.
  const std::vector<double> slopes = slopes_(cells.values(cell));
  double exact = 0;
  double taken = 0;
  for (std::size_t i = 0; i < cells.dimension(); ++i) {
    exact += std::abs(slopes[i]) / fate.scale[i];
    taken += std::abs(slopes[cells.dimension() + i]) / fate.scale[i];
  }
  const double share = taken > 0 && taken < exact && !is_forced_ ? taken / exact : 1;

  Prospect prospect{fate.time / (share * dt), 0, is_forced_, step_limit_};
  if (fate.kind == Fate::Kind::equilibrium && multipliers_) {
    const Spectrum spectrum = multipliers_->at(parameters, centre_of(fate.extent));
    if (spectrum.stability == Stability::stable || spectrum.stability == Stability::unstable) {
      prospect.contraction = -dt * spectrum.modes.front().growth;
    }
  }
  return prospect;
}

std::vector<Ending> EndingFinder::find(const Cells& cells,
                                       std::span<const Fate* const> fates) const {
  return Lanes(*this, cells, fates).run();
}

}  // namespace bifsweep
