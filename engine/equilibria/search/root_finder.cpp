#include "engine/equilibria/search/root_finder.hpp"

#include <algorithm>
#include <cmath>

#include "engine/equilibria/search/cell_search.hpp"
#include "engine/equilibria/search/copies.hpp"
#include "engine/errors.hpp"
#include "engine/lazy.hpp"
#include "engine/numerics/dense/linear_algebra.hpp"
#include "engine/structure/laws/totals.hpp"

namespace bifsweep {
namespace {

/// Cells are searched side by side until they have about this many trials, which fills the lanes.
constexpr std::size_t trials_per_group = 4096;
/// An orbit this near to a root, in shares of each variable's size, has come to that root.
constexpr double arrival_distance = 1e-9;
/// A population below this share of its unit may be dying out.
constexpr double dying_share = 1e-6;
/// In place of 0 for a limit such as that of x log(x), and what is then left of that.
constexpr double limit_distance = 1e-200;
constexpr double limit_residual = 1e-50;

}  // namespace

struct RootFinder::Search {
  Search(RootProblem given, Isa isa, const KernelCache* cache)
      : problem(std::move(given)),
        residual(problem.residual, problem.variables, problem.parameters),
        newton(problem, isa, cache),
        copies(problem),
        searched(copies.are_many() ? copies.one_turn() : problem),
        seeds(searched, newton.work_per_step()) {
    if (PoleScan::suits(searched)) poles.emplace(searched);
  }

  const Seeds& seeds_of_whole_box() const {
    return copies.are_many() ? far_seeds.get(problem, newton.work_per_step()) : seeds;
  }

  /// Runs the searches side by side, so that their trials fill the lanes together.
  void run(const Cells& cells, std::span<CellSearch> searches) const {
    Trials trials{problem.dimension(), !seeds.has_all_faces(), newton.tactic_count()};
    do {
      trials.clear();
      for (CellSearch& search : searches) search.plan(trials);
      newton.run(cells, trials);
      for (CellSearch& search : searches) search.collect(trials);
    } while (trials.size() > 0);
  }

  /// A run from `state`, and one with the populations that are dying out at 0, since the reduced
  /// equations lead away from there. There is none if `state` is at a known root already.
  void add_runs(std::size_t cell, Point& state, const RootSet& known, Trials& trials) const {
    thread_local Point reach;
    reach.resize(state.size());
    problem.wrap(state);
    for (std::size_t i = 0; i < state.size(); ++i) reach[i] = arrival_distance * std::abs(state[i]);
    if (known.find(state, reach)) return;
    trials.add(cell, state, Trials::roaming);
    bool has_dropped = false;
    for (const std::size_t i : problem.planes) {
      if (state[i] == 0 || std::abs(state[i]) > dying_share * unit_size(problem.box[i])) continue;
      state[i] = 0;
      has_dropped = true;
    }
    if (has_dropped && !known.find(state, reach)) trials.add(cell, state, Trials::roaming);
  }

  RootProblem problem;
  Linearizer residual;
  Newton newton;
  Copies copies;
  const RootProblem& searched;  ///< The problem, or one turn of it if it has many.
  Seeds seeds;
  Lazy<Seeds> far_seeds;
  std::optional<PoleScan> poles;
};

RootFinder::RootFinder(const System& system, const Box& box, Isa isa,
                       const std::vector<bool>& is_guessed, const KernelCache* cache)
    : has_totals_(!system.totals.dependents.empty()),
      has_delays_(system.has_delays()),
      search_(std::make_shared<const Search>(
          RootProblem(has_totals_ ? pinned_to_start(system) : system, box, is_guessed), isa,
          cache)) {}

std::vector<RootSet> RootFinder::find(const Cells& cells, std::span<const RootSet* const> hints,
                                      SearchEffort effort) const {
  const Copies& copies = search_->copies;
  if (!copies.are_many()) return find_in(cells, hints, effort);
  std::vector<RootSet> originals;
  originals.reserve(hints.size());
  std::vector<const RootSet*> few_hints;
  for (const RootSet* each : hints)
    few_hints.push_back(&originals.emplace_back(copies.originals(*each)));
  std::vector<RootSet> found = find_in(cells, few_hints, effort);
  const RootSet none;
  for (std::size_t cell = 0; cell < cells.size(); ++cell) {
    throw_if_stopped();
    found[cell] =
        copies.all_of(found[cell], hints.empty() ? none : *hints[cell], cells.start(cell));
  }
  return found;
}

std::vector<RootSet> RootFinder::find_in(const Cells& given, std::span<const RootSet* const> hints,
                                         SearchEffort effort) const {
  const std::optional<Cells> pinned =
      has_totals_ ? std::optional(with_start_as_parameters(given)) : std::nullopt;
  const Cells& cells = pinned ? *pinned : given;
  const RootProblem& problem = search_->searched;
  const Seeds& seeds = search_->seeds;
  const std::size_t group = 1 + trials_per_group / seeds.first_level_size(effort);
  RootRefiner refiner(search_->residual, problem.box, problem.limits);
  std::vector<RootSet> results;
  results.reserve(cells.size());
  std::vector<CellSearch> searches;
  for (std::size_t first = 0; first < cells.size(); first += group) {
    searches.clear();
    for (std::size_t cell = first; cell < std::min(first + group, cells.size()); ++cell) {
      searches.emplace_back(problem, seeds, refiner, cells, cell, effort);
      if (!hints.empty()) searches.back().take_hints(*hints[cell]);
    }
    search_->run(cells, searches);
    for (CellSearch& search : searches) {
      if (search_->poles) search.scan_poles(*search_->poles);
      search.look_above_zero();
      results.push_back(search.finish());
    }
  }
  return results;
}

std::vector<std::optional<RootSet>> RootFinder::correct(const Cells& cells,
                                                        std::span<const RootSet* const> known,
                                                        const std::vector<bool>& is_at_rest) const {
  if (!has_totals_) return correct_in(cells, known, is_at_rest);
  // An orbit's totals drift by rounding, so those of the known roots count.
  Cells pinned = with_start_as_parameters(cells);
  for (std::size_t cell = 0; cell < cells.size(); ++cell) {
    if (known[cell]->size() == 0) continue;
    // A root far out has lost them to rounding too.
    const auto size = [&](std::size_t k) {
      return std::abs(
          std::ranges::max(known[cell]->point(k), {}, [](double x) { return std::abs(x); }));
    };
    std::size_t least = 0;
    for (std::size_t k = 1; k < known[cell]->size(); ++k) least = size(k) < size(least) ? k : least;
    std::ranges::copy(known[cell]->point(least),
                      pinned.parameters(cell).last(cells.dimension()).begin());
  }
  return correct_in(pinned, known, is_at_rest);
}

std::vector<std::optional<RootSet>> RootFinder::correct_in(
    const Cells& cells, std::span<const RootSet* const> known,
    const std::vector<bool>& is_at_rest) const {
  const RootProblem& problem = search_->problem;
  Trials trials{problem.dimension(), !search_->seeds.has_all_faces()};
  Point point;
  for (std::size_t cell = 0; cell < cells.size(); ++cell) {
    if (!is_finite(cells.start(cell)) || known[cell]->outcome == SearchOutcome::continuum) continue;
    point.assign(cells.start(cell).begin(), cells.start(cell).end());
    search_->add_runs(cell, point, *known[cell], trials);
  }
  search_->newton.run(cells, trials);

  RootRefiner refiner(search_->residual, problem.box, problem.limits);
  std::vector<std::optional<RootSet>> corrected(cells.size());
  for (std::size_t first = 0, end = 0; first < trials.size(); first = end) {
    const std::size_t cell = trials.cell[first];
    const bool rests = !is_at_rest.empty() && is_at_rest[cell];
    bool is_news = rests;
    RootIndex index;
    for (end = first; end < trials.size() && trials.cell[end] == cell; ++end) {
      is_news = is_news || (trials.end[end] != Trials::End::lost &&
                            !root_reached(problem, *known[cell], index, trials, end));
    }
    if (!is_news) continue;
    CellSearch search(problem, search_->seeds_of_whole_box(), refiner, cells, cell,
                      SearchEffort::quick);
    search.resume(*known[cell], trials, first, end, rests);
    search_->run(cells, {&search, 1});
    RootSet roots = search.finish();
    if (roots.size() != known[cell]->size() || roots.outcome != known[cell]->outcome) {
      corrected[cell] = std::move(roots);
    }
  }
  return corrected;
}

std::vector<std::size_t> RootFinder::representatives(const RootSet& roots) const {
  if (has_delays_ || !search_->copies.are_many()) return {};
  return search_->copies.representatives(roots);
}

bool RootFinder::is_root(std::span<const double> parameters, std::span<const double> point,
                         std::span<const double> radius) const {
  const std::vector<double> pinned = has_totals_ ? with_start(parameters, point) : Point();
  if (has_totals_) parameters = pinned;
  thread_local Linearization local;
  search_->residual.evaluate(point, parameters, local, radius);
  double least_tolerance = 0;
  if (std::ranges::any_of(local.value, [](double value) { return std::isnan(value); })) {
    Point beside(point.begin(), point.end());
    std::ranges::replace(beside, 0.0, limit_distance);
    search_->residual.evaluate(beside, parameters, local, radius);
    least_tolerance = limit_residual;
  }
  for (std::size_t i = 0; i < point.size(); ++i) {
    const double tolerance = LocalModel::root_misfit * local.value_error[i] + least_tolerance;
    if (!(std::abs(local.value[i]) <= tolerance) || std::isinf(tolerance)) return false;
  }
  return true;
}

bool RootFinder::can_judge(std::span<const double> parameters,
                           std::span<const double> point) const {
  LocalModel model(search_->residual, search_->problem.box);
  const std::vector<double> pinned = has_totals_ ? with_start(parameters, point) : Point();
  model.set_parameters(has_totals_ ? pinned : parameters);
  return std::isfinite(model.move_to({point.begin(), point.end()}));
}

double RootFinder::steps_per_cell(SearchEffort effort) const {
  constexpr double steps_per_seed = 100;
  return steps_per_seed * static_cast<double>(search_->seeds.first_level_size(effort) *
                                              search_->problem.dimension());
}

}  // namespace bifsweep
