#include "engine/equilibria/search/cell_search.hpp"

#include <algorithm>
#include <cmath>

#include "engine/equilibria/search/newton_step.hpp"
#include "engine/errors.hpp"

namespace bifsweep {
namespace {

/// A root that fewer of the spread seeds have reached suggests others that none has.
constexpr int convincing_hits = 4;
/// Roots that fewer reach, or that poles wall in, come in clusters. Each of them may draw the runs
/// of one tactic and no others.
constexpr int hits_of_hidden_root = 12;
constexpr int round_limit = 40;
/// Few seeds cover a line, so after these levels an axis gets more only for its own roots' sake.
constexpr int sure_levels_on_axes = 2;
constexpr int singular_test_limit = 64;
/// A quick search looks around no more roots than this.
constexpr std::size_t quick_root_limit = 64;
/// A run that has converged is within this many of its last steps of the root,
constexpr double steps_left = 8;
/// and within this share of each coordinate, for the rounding in those steps.
constexpr double run_rounding = 1e-13;
/// Rounding alone leaves a run no further than this share of a coordinate's size from its root.
constexpr double widest_scatter = 1e-10;
constexpr std::size_t most_scatters = 1024;
/// A root beyond a guessed range that is this near to the start, relatively, is the start's own.
constexpr double start_distance = 1e-2;
/// An orbit at rest has a root this near, in shares of a variable's size, even a multiple one.
constexpr double rest_distance = 1e-3;

}  // namespace

std::optional<std::size_t> root_reached(const RootProblem& problem, const RootSet& roots,
                                        RootIndex& index, Trials& trials, std::size_t trial) {
  thread_local Point reach;
  const std::span<double> point = trials.point(trial);
  const double steps = trials.end[trial] == Trials::End::converged ? steps_left : 0;
  reach.resize(point.size());
  for (std::size_t j = 0; j < point.size(); ++j) {
    reach[j] = steps * std::abs(trials.step(trial)[j]) + run_rounding * std::abs(point[j]);
  }
  problem.wrap(point);
  return index.find(roots, point, reach);
}

CellSearch::CellSearch(const RootProblem& problem, const Seeds& seeds, RootRefiner& refiner,
                       const Cells& cells, std::size_t cell, SearchEffort effort)
    : problem_(problem),
      seeds_(seeds),
      refiner_(refiner),
      cell_(cell),
      parameters_(cells.parameters(cell)),
      start_(cells.dimension() == problem.dimension() ? cells.start(cell) : std::span<double>()),
      is_quick_(seeds.is_quick(effort)),
      is_thorough_(effort == SearchEffort::thorough),
      level_limit_(seeds.level_limit(effort)),
      roots_{problem.dimension()},
      scatters_{problem.dimension()},
      is_in_doubt_(is_quick_ || !seeds.is_thorough()) {}

void CellSearch::take_hints(const RootSet& hints) {
  expects_continuum_ = hints.outcome == SearchOutcome::continuum;
  for (std::size_t i = 0; i < hints.size(); ++i) {
    Finding finding = refine(hints.point(i), true);
    if (finding.point.empty()) continue;
    // The hint stands for the root if the two cannot be told apart.
    if (RootIndex::is_same(hints, i, finding.point, finding.radius)) {
      for (std::size_t j = 0; j < roots_.dimension; ++j) {
        const double moved = std::abs(finding.point[j] - hints.point(i)[j]);
        finding.radius[j] = std::max(finding.radius[j] + moved, hints.radius(i)[j]);
        finding.point[j] = hints.point(i)[j];
      }
    }
    record(std::move(finding));
  }
}

void CellSearch::resume(const RootSet& known, Trials& trials, std::size_t first, std::size_t end,
                        bool start_is_at_rest) {
  roots_ = known;
  notes_.resize(known.size());
  surrounded_ = mirrored_ = known.size();
  is_checking_ = true;
  is_in_doubt_ = known.outcome != SearchOutcome::settled;
  first_trial_ = spread_end_ = first;
  end_trial_ = end;
  collect(trials);

  Point rest(start_.begin(), start_.end());
  problem_.wrap(rest);
  if (!start_is_at_rest || !is_wanted(rest)) return;
  if (record(refine(rest)) || has_continuum_) return;
  Point reach(rest.size());
  for (std::size_t i = 0; i < rest.size(); ++i) {
    reach[i] = rest_distance * (std::abs(rest[i]) + unit_size(problem_.box[i]));
  }
  is_in_doubt_ = is_in_doubt_ || !roots_.find(rest, reach);
}

void CellSearch::plan(Trials& trials) {
  const SeedSink sink = [&](std::span<const double> seed) { trials.add(cell_, seed); };
  first_trial_ = trials.size();
  is_cut_short_ = is_cut_short_ || rounds_ >= round_limit || roots_.size() > most_listed_roots;
  if (!is_cut_short_ && !is_checking_) plan_level(trials);
  spread_end_ = trials.size();
  if (rounds_ > 0 || is_quick_ || is_checking_) plan_neighbours(trials);

  if (trials.size() == first_trial_ && !is_checking_) {
    is_checking_ = true;
    is_in_doubt_ = is_in_doubt_ || (problem_.has_walls() && has_rare_root());
    seeds_.around_start(start_, sink);
    seeds_.beyond_box(
        start_, [&](std::span<const double> seed) { trials.add(cell_, seed, Trials::roaming); });
    plan_neighbours(trials);
  }
  end_trial_ = trials.size();
  if (end_trial_ > first_trial_) ++rounds_;
}

void CellSearch::plan_level(Trials& trials) {
  const bool has_found_more = level_ > 1 && roots_.size() > roots_before_level_;
  if (level_ > 0 && (is_quick_ || level_ == seeds_.level_count())) return;
  if (level_ > 0 && !has_found_more && !has_rare_root()) return;
  if (level_ > 0 && level_ == level_limit_) {
    is_in_doubt_ = true;
    return;
  }
  const bool skips_axes = is_thorough_ && level_ >= sure_levels_on_axes && !has_doubt_on_axis();
  trials.add_all(cell_, skips_axes ? seeds_.off_axes(level_) : seeds_.spread(level_, is_quick_));
  roots_before_level_ = roots_.size();
  ++level_;
}

void CellSearch::plan_neighbours(Trials& trials) {
  const SeedSink once = [&](std::span<const double> seed) { trials.add(cell_, seed); };
  const SeedSink with_each_tactic = [&](std::span<const double> seed) {
    for (int k = 0; k < trials.tactic_count; ++k)
      trials.add(cell_, seed, Trials::first_numbered + k);
  };
  if (is_cut_short_ || seeds_.level_count() == 1) return;
  const std::size_t end = is_quick_ ? std::min(roots_.size(), quick_root_limit) : roots_.size();
  for (; surrounded_ < end; ++surrounded_) {
    if (!problem_.contains(roots_.point(surrounded_))) continue;
    const bool is_hidden = problem_.has_walls() || notes_[surrounded_].hits < hits_of_hidden_root;
    const SeedSink& sink = is_thorough_ && is_hidden ? with_each_tactic : once;
    seeds_.along(roots_.point(surrounded_), notes_[surrounded_].soft_direction, sink);
    if (is_quick_) {
      seeds_.invade(roots_.point(surrounded_), sink);
    } else {
      seeds_.surround(roots_, surrounded_, sink);
    }
  }
  for (; is_checking_ && mirrored_ < end; ++mirrored_) seeds_.mirror(roots_, mirrored_, once);
}

void CellSearch::collect(Trials& trials) {
  throw_if_stopped();
  for (std::size_t trial = first_trial_; trial < end_trial_; ++trial) {
    if (trials.end[trial] == Trials::End::lost) continue;
    std::optional<std::size_t> root = root_reached(problem_, roots_, index_, trials, trial);
    if (!root && is_wanted(trials.point(trial))) root = settle(trials, trial);
    if (root && trial < spread_end_) ++notes_[*root].hits;
  }
  const bool was_last_level = level_ > 1 && level_ == seeds_.level_count();
  is_in_doubt_ =
      is_in_doubt_ || (was_last_level && !is_checking_ && roots_.size() > roots_before_level_);
}

/// The root, new or not, of a run that ended outside the radius of every known one.
std::optional<std::size_t> CellSearch::settle(Trials& trials, std::size_t trial) {
  const std::span<const double> end = trials.point(trial);
  const bool has_converged = trials.end[trial] == Trials::End::converged;
  Point gap(end.size());
  if (const auto scatter = has_converged ? scatters_.find(end, gap) : std::nullopt)
    return root_of_scatter_[*scatter];

  Finding finding = refine(end);
  if (!is_wanted(finding.point)) return std::nullopt;
  const std::size_t count = roots_.size();
  const std::optional<std::size_t> root = record(std::move(finding));
  if (!root || *root == count || !has_converged || scatters_.size() == most_scatters) return root;
  for (std::size_t i = 0; i < gap.size(); ++i) {
    const double x = roots_.point(*root)[i];
    const double miss = std::abs(end[i] - x);
    if (miss > widest_scatter * (std::abs(x) + small_size(problem_.box[i]))) return root;
    gap[i] = steps_left * miss + run_rounding * std::abs(x) + roots_.radius(*root)[i];
  }
  scatters_.add(roots_.point(*root), gap);
  root_of_scatter_.push_back(*root);
  return root;
}

void CellSearch::scan_poles(const PoleScan& poles) {
  if (is_cut_short_ || has_continuum_) return;
  is_checking_ = false;
  const PoleScan::Result found = poles.scan(parameters_, roots_.coordinates);
  for (const double x : found.crossings) record(refine({&x, 1}));
  is_cut_short_ = is_cut_short_ || !found.is_complete;
}

void CellSearch::look_above_zero() {
  is_checking_ = false;
  refiner_.set_parameters(parameters_);
  for (const std::size_t variable : problem_.rough) {
    for (std::size_t i = 0, count = roots_.size(); i < count && !has_continuum_; ++i) {
      if (roots_.point(i)[variable] != 0) continue;
      for (const Point& point : refiner_.crossings_above_zero(roots_.point(i), variable)) {
        // Only a simple root is wanted: rounding alone can change the sign beside a multiple one.
        record(refiner_.refine(point, [](const Point&) { return false; }));
      }
    }
  }
}

RootSet CellSearch::finish() {
  if (has_continuum_ || expects_continuum_) drop_ends_of_continuum();
  if (has_continuum_) {
    roots_.outcome = SearchOutcome::continuum;
  } else if (is_in_doubt_ || is_cut_short_) {
    roots_.outcome = SearchOutcome::possibly_incomplete;
  }
  roots_.sort();
  return std::move(roots_);
}

bool CellSearch::has_rare_root() const {
  for (std::size_t i = 0; i < roots_.size(); ++i) {
    // A root with no direction to move in is a corner, which has its one seed.
    const bool is_corner =
        std::ranges::all_of(notes_[i].soft_direction, [](double d) { return d == 0; });
    if (notes_[i].hits < convincing_hits && !is_corner && problem_.contains(roots_.point(i))) {
      return true;
    }
  }
  return false;
}

bool CellSearch::has_doubt_on_axis() const {
  for (std::size_t i = 0; i < roots_.size(); ++i) {
    const bool is_doubtful = notes_[i].hits < convincing_hits || i >= roots_before_level_;
    if (is_doubtful && problem_.is_on_axis(roots_.point(i))) return true;
  }
  return false;
}

bool CellSearch::is_near_start(std::span<const double> point, std::size_t variable) const {
  return !start_.empty() && std::abs(point[variable] - start_[variable]) <=
                                start_distance * std::abs(start_[variable]);
}

/// Beyond a guessed range there is no end of spurious roots, or of a periodic equation's. So there
/// a root counts only at the start, or if it is one of few and on the start's side of 0.
bool CellSearch::is_wanted(std::span<const double> point) const {
  for (std::size_t i = 0; i < point.size(); ++i) {
    if (problem_.contains(point, i)) continue;
    const bool is_on_start_side = !start_.empty() && (point[i] < 0) == (start_[i] < 0);
    if (!problem_.limits[i].contains(point[i])) return false;
    if (!is_near_start(point, i) && !(problem_.has_few_far_roots[i] && is_on_start_side)) {
      return false;
    }
  }
  return true;
}

/// Once a continuum is known, every singular root is taken to be part of it.
Finding CellSearch::refine(std::span<const double> candidate, bool is_hint) {
  refiner_.set_parameters(parameters_);
  const auto wants_test = [&](const Point& point) {
    if (has_continuum_ || roots_.find(point, Point(point.size()))) return false;
    for (std::size_t i = 0; i < point.size(); ++i) {
      // Far enough out, rounding makes any saturating equation singular.
      if (!problem_.contains(point, i) && !is_near_start(point, i)) return false;
    }
    is_cut_short_ = is_cut_short_ || singular_tests_ == singular_test_limit;
    if (!is_cut_short_) ++singular_tests_;
    return !is_cut_short_;
  };
  return refiner_.refine(candidate, wants_test, is_hint);
}

std::optional<std::size_t> CellSearch::record(Finding finding) {
  has_continuum_ = has_continuum_ || finding.kind == Finding::Kind::continuum;
  if (finding.point.empty()) return std::nullopt;
  problem_.wrap(finding.point);
  if (const auto known = index_.find(roots_, finding.point, finding.radius)) return known;
  // What missed this root may have missed others.
  is_in_doubt_ = is_in_doubt_ || (is_checking_ && problem_.contains(finding.point));
  roots_.add(finding.point, finding.radius);
  notes_.push_back({std::move(finding.soft_direction)});
  return roots_.size() - 1;
}

/// Where a continuum meets a face, the point looks isolated within that face. It may be all that a
/// quick search sees of a continuum which the hints have.
void CellSearch::drop_ends_of_continuum() {
  refiner_.set_parameters(parameters_);
  RootSet isolated{roots_.dimension};
  for (std::size_t i = 0; i < roots_.size(); ++i) {
    if (!refiner_.is_singular(roots_.point(i), roots_.radius(i))) {
      isolated.add(roots_.point(i), roots_.radius(i));
    }
  }
  has_continuum_ = has_continuum_ || isolated.size() < roots_.size();
  roots_ = std::move(isolated);
}

}  // namespace bifsweep
