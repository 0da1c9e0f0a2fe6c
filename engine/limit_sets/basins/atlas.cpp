#include "engine/limit_sets/basins/atlas.hpp"

#include <algorithm>
#include <cmath>

#include "engine/errors.hpp"

namespace bifsweep {
namespace {

constexpr std::size_t probe_count = 4;
constexpr std::size_t wanderers_per_batch = 1024;
/// After so many orbits that more steps did not settle, no others get them.
constexpr std::size_t most_followed_in_vain = 4096;
/// The most steps that an orbit gets beyond its own, as a multiple of those.
constexpr std::int64_t most_effort = 16;

int code_of_failure(const OrbitFate& fate) {
  return fate.status == OrbitStatus::diverged ? basin_diverged : basin_undefined;
}

}  // namespace

Atlas::Atlas(const Dynamics& dynamics, Surveyor& surveyor, std::vector<double> parameters,
             double unit, const EndRequest& request)
    : dynamics_(dynamics),
      surveyor_(surveyor),
      parameters_(std::move(parameters)),
      unit_(unit),
      request_(request) {}

std::vector<int> Atlas::label(const std::vector<OrbitEnd>& ends) {
  std::vector<int> labels(ends.size(), basin_undecided);
  std::vector<Wanderer> wanderers;
  for (std::size_t k = 0; k < ends.size(); ++k) {
    if (ends[k].kind != EndKind::aperiodic) {
      labels[k] = label_of_cycle(ends[k]);
    } else if (!ends[k].state.empty()) {
      wanderers.push_back({k, ends[k].state});
    }
  }
  for (const std::int64_t effort : {std::int64_t{1}, most_effort}) {
    discover(wanderers, 1, labels);
    follow_further(wanderers, effort, labels);
  }
  discover(wanderers, 4, labels);
  return labels;
}

Cells Atlas::cells_at(std::span<const Wanderer> wanderers) const {
  Cells cells(parameters_.size(), dynamics_.system().dimension());
  for (const Wanderer& wanderer : wanderers) cells.add(parameters_, wanderer.state);
  return cells;
}

std::vector<OrbitEnd> Atlas::follow(const Cells& cells, std::int64_t effort) const {
  EndRequest longer = request_;
  longer.steps *= dynamics_.system().is_flow() ? 1 : effort;
  return dynamics_.ends().run(cells, std::vector(cells.size(), unit_), longer);
}

int Atlas::label_of_cycle(const OrbitEnd& end) {
  if (end.kind == EndKind::failed) return code_of_failure(end.fate);
  if (end.kind == EndKind::saddle) return basin_saddle;
  for (const auto& [cycle, label] : cycles_) {
    if (cycle.period == end.period &&
        is_same_point(cycle.state, end.state, dynamics_.tolerance(), unit_))
      return label;
  }
  if (std::max(attractors_.size(), cycles_.size()) >= most_attractors) return basin_undecided;
  if (dynamics_.is_strobed() && !holds_neighbours(end))
    return cycles_.emplace_back(end, basin_saddle).second;

  Cells cell(parameters_.size(), end.state.size());
  cell.add(parameters_, end.state);
  const Orbits around = dynamics_.sample(cell, 0, end.period, request_.bound);
  attractors_.push_back({.kind = end.kind == EndKind::neutral ? Attractor::Kind::neutral
                                 : end.period == 1            ? Attractor::Kind::fixed_point
                                                              : Attractor::Kind::cycle,
                         .period = end.period,
                         .state = end.state,
                         .box = box_around(around.samples, end.state.size())});
  return cycles_.emplace_back(end, static_cast<int>(attractors_.size()) - 1).second;
}

bool Atlas::holds_neighbours(const OrbitEnd& end) const {
  Cells beside(parameters_.size(), end.state.size());
  beside.add(parameters_, end.state);
  nudge(beside.start(0), std::vector(end.state.size(), unit_), 1e-5);
  const OrbitEnd other = follow(beside, 1).front();
  return !other.state.empty() &&
         is_same_point(end.state, other.state, dynamics_.tolerance(), unit_);
}

void Atlas::probe(std::vector<Wanderer>& wanderers) const {
  const std::size_t n = dynamics_.system().dimension();
  const std::int64_t gap = dynamics_.has_trajectories() ? 61 : 3;
  for (std::size_t first = 0; first < wanderers.size(); first += wanderers_per_batch) {
    const auto batch = std::span(wanderers).subspan(
        first, std::min(wanderers_per_batch, wanderers.size() - first));
    Cells cells = cells_at(batch);
    for (Wanderer& wanderer : batch) {
      wanderer.probes.reserve(probe_count * n);
      wanderer.probes.assign(wanderer.state.begin(), wanderer.state.end());
    }
    for (std::size_t turn = 1; turn < probe_count; ++turn) {
      const Orbits later = dynamics_.sample(cells, gap, 1, request_.bound);
      for (std::size_t k = 0; k < batch.size(); ++k) {
        const auto state = std::span(later.samples).subspan(k * n, n);
        batch[k].probes.insert(batch[k].probes.end(), state.begin(), state.end());
        std::ranges::copy(state, cells.start(k).begin());
      }
    }
  }
}

// Of two sets that both pass near all the probes, the nearer wins.
void Atlas::match(Wanderer& wanderer, const Known& known) {
  const std::size_t n = wanderer.state.size();
  const auto remoteness = [&](const Survey& survey, double enough) {
    double sum = 0;
    for (std::size_t at = 0; at < wanderer.probes.size(); at += n) {
      const double distance =
          survey.cloud.distance({&wanderer.probes[at], n}, survey.radius, enough * survey.radius);
      if (distance >= survey.radius) return -1.0;
      sum += distance;
    }
    return sum;
  };
  if (remoteness(known.survey, 0.99) < 0) return;
  if (wanderer.match == nullptr ||
      remoteness(known.survey, 0) < remoteness(wanderer.match->survey, 0))
    wanderer.match = &known;
}

// Labels the wanderers that are on a known set, and drops them. The others are explored in turn,
// until so many have failed to show a new set.
void Atlas::discover(std::vector<Wanderer>& wanderers, int failures, std::vector<int>& labels) {
  probe(wanderers);
  std::size_t matched = 0;
  const auto is_placed = [](const Wanderer& w) { return w.match != nullptr || w.is_explored; };
  for (;;) {
    for (; matched < known_.size(); ++matched) {
      throw_if_stopped();
      for (Wanderer& wanderer : wanderers) match(wanderer, *known_[matched]);
    }
    const auto stranger = std::ranges::find_if_not(wanderers, is_placed);
    if (stranger == wanderers.end() || failures == 0 || known_.size() == most_surveyed) break;
    labels[stranger->index] = explore(*stranger);
    stranger->is_explored = true;
    if (matched == known_.size()) --failures;
  }
  for (const Wanderer& wanderer : wanderers) {
    if (!wanderer.is_explored && wanderer.match != nullptr)
      labels[wanderer.index] = wanderer.match->label;
  }
  std::erase_if(wanderers, is_placed);
}

int Atlas::explore(const Wanderer& wanderer) {
  Cells cell = cells_at({&wanderer, 1});
  const OrbitEnd end = follow(cell, most_effort).front();
  if (end.kind != EndKind::aperiodic) return label_of_cycle(end);
  if (end.state.empty()) return basin_undecided;
  std::ranges::copy(end.state, cell.start(0).begin());

  OrbitFate fate;
  std::optional<Survey> survey = surveyor_.survey(cell, fate);
  if (!survey) return fate.is_bounded() ? basin_undecided : code_of_failure(fate);
  for (const auto& known : known_) {
    if (known->survey.cloud.share_within(survey->set.outline, known->survey.radius) >= 0.9)
      return known->label;
  }
  const std::optional<Attractor::Kind> kind = surveyor_.kind_of(*survey);
  if (!kind) return basin_undecided;
  survey->set.kind = *kind;
  const bool attracts = surveyor_.holds(*survey, 1e-6);
  if (!attracts && !surveyor_.holds(*survey, 0)) return basin_undecided;
  const int label = attracts ? enter(*survey) : basin_saddle;
  known_.push_back(std::make_unique<const Known>(Known{std::move(*survey), label}));
  return label;
}

// A chaotic set may have parts that are so seldom visited that an earlier survey missed them.
int Atlas::enter(const Survey& survey) {
  for (const auto& known : known_) {
    const Attractor& part = known->survey.set;
    if (known->label >= 0 && part.kind == survey.set.kind &&
        survey.cloud.share_within(part.outline, survey.radius) >= 0.9) {
      attractors_[known->label] = survey.set;
      return known->label;
    }
  }
  attractors_.push_back(survey.set);
  return static_cast<int>(attractors_.size()) - 1;
}

void Atlas::follow_further(std::vector<Wanderer>& wanderers, std::int64_t effort,
                           std::vector<int>& labels) {
  std::vector<Wanderer> still;
  for (std::size_t first = 0; first < wanderers.size(); first += wanderers_per_batch) {
    if (followed_in_vain_ >= most_followed_in_vain) break;
    const auto batch = std::span(wanderers).subspan(
        first, std::min(wanderers_per_batch, wanderers.size() - first));
    const std::vector<OrbitEnd> ends = follow(cells_at(batch), effort);
    std::vector<Wanderer> aperiodic;
    for (std::size_t k = 0; k < batch.size(); ++k) {
      if (ends[k].kind != EndKind::aperiodic) {
        labels[batch[k].index] = label_of_cycle(ends[k]);
      } else if (!ends[k].state.empty()) {
        aperiodic.push_back({batch[k].index, ends[k].state});
      }
    }
    discover(aperiodic, 0, labels);
    if (effort == most_effort) followed_in_vain_ += aperiodic.size();
    still.insert(still.end(), aperiodic.begin(), aperiodic.end());
  }
  wanderers = std::move(still);
}

}  // namespace bifsweep
