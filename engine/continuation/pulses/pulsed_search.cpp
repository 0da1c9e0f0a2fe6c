#include "engine/continuation/pulses/pulsed_search.hpp"

#include <algorithm>
#include <deque>

#include "engine/continuation/cycles/cycle_reader.hpp"
#include "engine/continuation/pulses/pulsed_births.hpp"
#include "engine/continuation/pulses/pulsed_reader.hpp"
#include "engine/continuation/pulses/pulsed_seeds.hpp"
#include "engine/continuation/pulses/rehearsal.hpp"
#include "engine/numerics/bracketing.hpp"

namespace bifsweep::continuation {
namespace {

constexpr std::size_t trials_per_task = 16;
/// Along all branches; some ten seconds of work.
constexpr std::size_t most_flights = 200'000;
/// Between signatures: two cycles are one, may be so once corrected, or are a branch's last and the
/// point that it joins.
constexpr double same_signature = 1e-6;
constexpr double near_signature = 0.05;
/// In the parameter's units: how far from that point it may have been left.
constexpr double joining_reach = 0.01;
/// And how far beyond the end of a branch an orbit is asked for the cycle that takes over.
constexpr double takeover_distance = 2e-3;
constexpr double located_share = 1e-10;

class PulsedSearch {
 public:
  PulsedSearch(const PulsedSpace& space, Diagram& diagram)
      : space_(space), max_period_(space.model.problem().max_period), diagram_(diagram) {}

  void follow_through(const std::vector<PulsedSeed>& seeds) {
    // Short cycles and what is born from them come first, in case the work runs out.
    for (const PulsedSeed& seed : seeds) {
      switch_branches(seed.equations().arcs());
      follow(seed);
    }
    switch_branches(SIZE_MAX);
  }

  /// Orbits from just beyond those ends, since the last call, at which the events change.
  std::vector<PulsedTrial> take_takeovers() { return std::exchange(takeovers_, {}); }

  void finish(const ParallelFor& parallel_for) {
    std::vector<std::vector<CycleBranch>> read(followed_.size());
    parallel_for(read.size(), [&](std::size_t k) {
      const Followed& own = followed_[k];
      for (Path& piece : clipped(PulsedCurve(own.seed.equations(), space_.range()), own.path))
        read[k].push_back(branch_of(own.seed, std::move(piece)));
    });
    for (auto& branches : read) std::ranges::move(branches, std::back_inserter(diagram_.cycles));
    std::ranges::stable_sort(diagram_.cycles, {}, &CycleBranch::multiple);
    for (const Mark& mark : marks_) diagram_.points.push_back(mark.point);
  }

 private:
  struct Followed {
    PulsedSeed seed;
    Path path;
  };
  struct Mark {
    PulsedSeed orbit;
    Bifurcation point;
    bool has_switched = false;
  };

  /// The branch that the cycle is on.
  const Followed* covering(const Shooting& equations, const Vector& point) const {
    const Vector signature = equations.signature(point);
    const double parameter = point.back();
    for (const Followed& branch : followed_) {
      const Shooting& own = branch.seed.equations();
      if (own.arcs() != equations.arcs() || own.chart() != equations.chart()) continue;
      for (std::size_t k = 1; k < branch.path.nodes.size(); ++k) {
        const Node& from = branch.path.nodes[k - 1];
        const Node& to = branch.path.nodes[k];
        const double side = from.point.back() - parameter;
        if (side * (to.point.back() - parameter) > 0 || from.point == to.point ||
            from.point.size() != to.point.size())
          continue;
        const Segment step(*branch.seed.curve, from, to);
        const auto is_past = [&](double s) {
          return (step.at(s).point.back() - parameter) * side <= 0;
        };
        Vector guess = step.at(bisect({0, 1}, is_past, located_share).middle()).point;
        guess.back() = parameter;
        const double gap = norm(own.signature(guess) - signature);
        if (gap < same_signature) return &branch;
        const std::optional<Node> node =
            gap < near_signature ? branch.seed.curve->settled_in_place(guess) : std::nullopt;
        if (node && norm(own.signature(node->point) - signature) < same_signature) return &branch;
      }
    }
    return nullptr;
  }

  /// Returns the branch's multiple. One that `is_newborn` is followed away from its birth only.
  int follow(PulsedSeed seed, bool is_newborn = false) {
    const Shooting& equations = seed.equations();
    if (const Followed* known = covering(equations, seed.node.point)) return known->seed.multiple;
    if (seed.multiple > max_period_ || rehearse(equations, seed.node.point).end != End::none)
      return seed.multiple;
    if (flown_ > most_flights) {
      diagram_.cut_short = true;
      return seed.multiple;
    }
    seed.node = seed.curve->adapted(seed.node).value_or(seed.node);
    const std::size_t flown_before = Shooting::flight_count();
    Path path = is_newborn ? trace_onward(*seed.curve, seed.node) : trace(*seed.curve, seed.node);
    if (is_newborn) path.ends[0] = End::joins;
    seed.curve->name_runaways(path);
    flown_ += Shooting::flight_count() - flown_before;

    // A start may lie beyond where its branch was left, beside a point that it joins.
    if (const Followed* known = covering(equations, path.nodes[path.nodes.size() / 2].point))
      return known->seed.multiple;
    const std::array lasts = {reversed(path.nodes.front()), path.nodes.back()};
    for (const std::size_t side : {0U, 1U}) {
      if (path.ends[side] != End::joins || (side == 0 && is_newborn)) continue;
      const std::vector<bool> dying = seed.curve->dying_at(lasts[side]);
      const int parts = dying.empty() ? 2 : 1;
      const auto parent = pulsed_cycle_beside({seed.curve, lasts[side]}, parts, dying);
      const int multiple = parent ? parts * follow(*parent) : seed.multiple;
      if (!is_newborn && parts == 2) seed.multiple = multiple;
    }
    if (seed.multiple > max_period_) return seed.multiple;
    for (const Finding& finding : path.findings) {
      if (finding.end == End::none)
        mark({seed.curve, finding.node, seed.multiple}, finding.type, finding.doubt[0]);
    }
    for (const std::size_t side : {0U, 1U})
      mark_end({seed.curve, lasts[side], seed.multiple}, path, side);
    followed_.push_back({seed, std::move(path)});
    return seed.multiple;
  }

  void mark(const PulsedSeed& orbit, Type type, double error) {
    if (!space_.range().contains(orbit.node.point.back())) return;
    const Cycle cycle = read_pulsed_cycle(orbit.equations(), orbit.node);
    marks_.push_back(
        {orbit,
         {.type = type,
          .at = cycle.at,
          .errors = {error},
          .criticality = type == Type::torus ? Criticality::undetermined : Criticality::generic,
          .time = type == Type::infinite_period ? infinity : cycle.time,
          .multiple = orbit.multiple}});
  }

  /// The last node heads out of its branch.
  void mark_end(const PulsedSeed& last, const Path& path, std::size_t side) {
    const Vector& point = last.node.point;
    const Vector& tangent = last.node.tangent;
    const End end = path.ends[side];
    if (end == End::infinite_period) {
      const double drift = tangent.back() * Shooting::period(point) / Shooting::period(tangent);
      mark(last, Type::infinite_period, std::abs(drift));
    }
    if (end != End::grazing && end != End::sequence_change) return;
    const auto finding = std::ranges::find_if(
        path.findings, [&](const Finding& each) { return each.node.point == point; });
    mark(last, end == End::grazing ? Type::grazing : Type::sequence_change, finding->doubt[0]);
    const double beyond = point.back() + std::copysign(takeover_distance, tangent.back()) *
                                             last.curve->unit_at(last.node).back();
    if (!space_.range().contains(beyond)) return;
    // From within an arc, so that no event fires twice.
    const Launch launch = last.equations().launch(point, 0);
    takeovers_.push_back(
        {beyond, space_.flights.samples({launch}, 2, last.equations().bound(point))[0][1]});
  }

  /// Follows the newborn cycles that have up to so many arcs.
  void switch_branches(std::size_t most_arcs) {
    for (std::size_t k = 0; k < marks_.size(); ++k) {
      auto& [orbit, point, has_switched] = marks_[k];
      const bool doubles = point.type == Type::period_doubling;
      if (has_switched || (!doubles && point.type != Type::symmetry_breaking) ||
          (doubles ? 2 : 1) * orbit.equations().arcs() > most_arcs)
        continue;
      has_switched = true;
      const PulsedBirth birth = pulsed_birth(orbit, point.type);
      point.type = birth.type;
      point.criticality = birth.criticality;
      if (birth.seeds.empty() && (!doubles || 2 * point.multiple <= max_period_))
        diagram_.barren.push_back(point);
      for (const PulsedSeed& seed : birth.seeds) follow(seed, true);
    }
  }

  /// The cycle at the point that a branch joins, to which it is not followed all the way.
  std::optional<Cycle> junction_at(const Shooting& equations, const Node& last) const {
    const Vector unit = equations.unit_at(last.point);
    const Vector sizes = space_.sizes;
    const Cycle cycle = read_pulsed_cycle(equations, last);
    std::optional<Cycle> nearest;
    double least = near_signature;
    for (const auto& [orbit, point, has_switched] : marks_) {
      const bool doubles = point.type == Type::period_doubling;
      const bool branches =
          point.type == Type::transcritical_of_cycles || point.type == Type::symmetry_breaking;
      const double drift = std::abs(point.at.parameters[0] - last.point.back()) / unit.back();
      if (!(doubles || branches) || drift > joining_reach ||
          (doubles ? 2 : 1) * orbit.equations().arcs() != equations.arcs())
        continue;
      Cycle junction = read_pulsed_cycle(orbit.equations(), orbit.node);
      junction.stability = Stability::non_hyperbolic;
      double gap = 0;
      for (std::size_t i = 0; i < sizes.size(); ++i)
        gap = std::fmax(gap, std::abs(junction.maximum[i] - cycle.maximum[i]) / sizes[i]);
      if (!(drift + gap / 4 < least)) continue;
      least = drift + gap / 4;
      nearest = doubles ? run_twice(junction) : junction;
    }
    return nearest;
  }

  CycleBranch branch_of(const PulsedSeed& seed, Path path) const {
    if (path.nodes.front().point.back() > path.nodes.back().point.back()) {
      std::ranges::reverse(path.nodes);
      std::ranges::reverse(path.ends);
    }
    // At an end the multipliers need not be critical.
    if (path.ends[0] != End::closed)
      path.nodes.front().is_critical = path.nodes.back().is_critical = false;
    CycleBranch branch = read_pulsed_branch(seed.equations(), path);
    branch.multiple = seed.multiple;
    for (const std::size_t side : {0U, 1U}) {
      if (path.ends[side] != End::joins) continue;
      const Node& last = side == 0 ? path.nodes.front() : path.nodes.back();
      if (const std::optional<Cycle> junction = junction_at(seed.equations(), last))
        branch.nodes.insert(side == 0 ? branch.nodes.begin() : branch.nodes.end(), *junction);
    }
    return branch;
  }

  const PulsedSpace& space_;
  int max_period_;
  Diagram& diagram_;
  std::deque<Followed> followed_;
  std::deque<Mark> marks_;
  std::vector<PulsedTrial> takeovers_;
  std::size_t flown_ = 0;
};

void run_all(const PulsedSpace& space, std::vector<PulsedTrial>& trials,
             const ParallelFor& parallel_for) {
  parallel_for((trials.size() + trials_per_task - 1) / trials_per_task, [&](std::size_t task) {
    const std::size_t first = task * trials_per_task;
    run_trials(space,
               std::span(trials).subspan(first, std::min(trials_per_task, trials.size() - first)));
  });
}

}  // namespace

void add_pulsed_cycles(const Problem& problem, const ParallelFor& parallel_for, Diagram& diagram) {
  PulsedSpace space(problem);
  std::vector<PulsedTrial> trials = pulsed_trials(space);
  run_all(space, trials, parallel_for);
  space.sizes = usual_sizes(space, trials);
  PulsedSearch search(space, diagram);
  while (!trials.empty()) {
    std::vector<PulsedHarvest> harvests(trials.size());
    parallel_for(trials.size(), [&](std::size_t k) { harvests[k] = cycles_of(space, trials[k]); });
    std::vector<PulsedSeed> seeds;
    for (PulsedHarvest& harvest : harvests) {
      std::ranges::move(harvest.seeds, std::back_inserter(seeds));
      if (harvest.unsolved) diagram.unfollowed.push_back(*harvest.unsolved);
    }
    std::ranges::stable_sort(seeds, {}, [](const PulsedSeed& seed) {
      return std::pair(seed.equations().arcs(), Shooting::period(seed.node.point));
    });
    search.follow_through(seeds);
    trials = search.take_takeovers();
    run_all(space, trials, parallel_for);
  }
  search.finish(parallel_for);
}

}  // namespace bifsweep::continuation
