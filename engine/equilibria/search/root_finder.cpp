#include "engine/equilibria/search/root_finder.hpp"

#include <algorithm>
#include <cmath>

#include "engine/equilibria/search/examiner.hpp"
#include "engine/equilibria/search/newton.hpp"
#include "engine/equilibria/search/pole_scan.hpp"
#include "engine/equilibria/search/seeds.hpp"
#include "engine/errors.hpp"

namespace bifsweep {
namespace {

/// A root that fewer of the spread seeds have reached suggests others that none has.
constexpr int convincing_hits = 4;
constexpr int round_limit = 40;
constexpr int singular_test_limit = 64;
constexpr std::size_t root_limit = 4096;

std::size_t seed_budget(const Newton& newton) {
  return static_cast<std::size_t>(std::clamp(8e6 / newton.work_per_step(), 32.0, 8192.0));
}

}  // namespace

/// The search in one cell: rounds of seeds, each chosen from what the earlier ones found.
class CellSearch {
 public:
  CellSearch(const Seeds& seeds, std::size_t dimension) : seeds_(seeds), reach_(dimension) {
    roots_.dimension = dimension;
  }

  void take_hints(const RootSet& hints, Examiner& examiner) {
    for (std::size_t i = 0; i < hints.size(); ++i) {
      Finding finding = examine(hints.point(i), examiner);
      if (finding.point.empty()) continue;
      // The hint stands for the root if the two cannot be told apart.
      if (hints.find(finding.point, finding.radius) == i) {
        for (std::size_t j = 0; j < roots_.dimension; ++j) {
          const double moved = std::abs(finding.point[j] - hints.point(i)[j]);
          finding.radius[j] = std::max(finding.radius[j] + moved, hints.radius(i)[j]);
          finding.point[j] = hints.point(i)[j];
        }
      }
      record(std::move(finding));
    }
  }

  /// Adds the next round's seeds to `trials`; none once the search is over.
  void plan(std::size_t cell, Trials& trials) {
    const SeedSink sink = [&](std::span<const double> seed) { trials.add(cell, seed); };
    first_trial_ = spread_end_ = end_trial_ = trials.size();
    const bool is_adaptive = seeds_.is_thorough() && !seeds_.is_linear();
    if (rounds_ > 0 && !is_adaptive) return;
    if (is_cut_short_ || ++rounds_ > round_limit || roots_.size() > root_limit) {
      is_cut_short_ = true;
      return;
    }
    if (level_ == 0 || (level_ < Seeds::level_count && wants_more())) {
      roots_before_level_ = roots_.size();
      seeds_.spread(level_++, sink);
    }
    spread_end_ = trials.size();
    for (; rounds_ > 1 && surrounded_ < roots_.size(); ++surrounded_) {
      seeds_.surround(roots_, surrounded_, soft_directions_[surrounded_], sink);
    }
    end_trial_ = trials.size();
  }

  void collect(Trials& trials, Examiner& examiner) {
    for (std::size_t trial = first_trial_; trial < end_trial_; ++trial) {
      if (trials.end[trial] == Trials::End::lost) continue;
      const std::span<const double> point = trials.point(trial);
      const double steps_left = trials.end[trial] == Trials::End::converged ? 8 : 0;
      for (std::size_t j = 0; j < point.size(); ++j) {
        reach_[j] = steps_left * std::abs(trials.step(trial)[j]) + 1e-13 * std::abs(point[j]);
      }
      std::optional<std::size_t> root = roots_.find(point, reach_);
      if (!root) root = record(examine(point, examiner));
      if (root && trial < spread_end_) ++hits_[*root];
    }
    was_still_finding_ = level_ == Seeds::level_count && roots_.size() > roots_before_level_;
  }

  void scan_poles(const PoleScan& poles, std::span<const double> parameters, Examiner& examiner) {
    if (is_cut_short_ || has_continuum_) return;
    const PoleScan::Result found = poles.scan(parameters, roots_.coordinates);
    for (const double x : found.crossings) record(examine({&x, 1}, examiner));
    is_cut_short_ = is_cut_short_ || !found.is_complete;
  }

  void look_above_zero(std::size_t variable, Examiner& examiner) {
    for (std::size_t i = 0, count = roots_.size(); i < count && !has_continuum_; ++i) {
      if (roots_.point(i)[variable] != 0) continue;
      for (const Point& point : examiner.crossings_above_zero(roots_.point(i), variable)) {
        // Only a simple root is wanted: rounding alone can change the sign beside a multiple one.
        record(examiner.examine(point, [](const Point&) { return false; }));
      }
    }
  }

  RootSet finish(Examiner& examiner) {
    if (has_continuum_) {
      drop_ends_of_continuum(examiner);
      roots_.outcome = SearchOutcome::continuum;
    } else if (!seeds_.is_thorough() || is_cut_short_ || was_still_finding_) {
      roots_.outcome = SearchOutcome::possibly_incomplete;
    }
    roots_.sort();
    return std::move(roots_);
  }

 private:
  /// Once a continuum is known, every singular root is taken to be part of it.
  Finding examine(std::span<const double> candidate, Examiner& examiner) {
    return examiner.examine(candidate, [&](const Point& point) {
      if (has_continuum_ || roots_.find(point, Point(point.size()))) return false;
      is_cut_short_ = is_cut_short_ || singular_tests_ == singular_test_limit;
      if (!is_cut_short_) ++singular_tests_;
      return !is_cut_short_;
    });
  }

  bool wants_more() const {
    if (level_ > 1 && roots_.size() > roots_before_level_) return true;
    for (std::size_t i = 0; i < roots_.size(); ++i) {
      // A root with no direction to move in is a corner, which has its one seed.
      const bool is_corner =
          std::ranges::all_of(soft_directions_[i], [](double d) { return d == 0; });
      if (hits_[i] < convincing_hits && !is_corner) return true;
    }
    return false;
  }

  std::optional<std::size_t> record(Finding finding) {
    has_continuum_ = has_continuum_ || finding.kind == Finding::Kind::continuum;
    if (finding.point.empty()) return std::nullopt;
    if (const auto known = roots_.find(finding.point, finding.radius)) return known;
    roots_.add(finding.point, finding.radius);
    soft_directions_.push_back(std::move(finding.soft_direction));
    hits_.push_back(0);
    return roots_.size() - 1;
  }

  /// Where a continuum meets a face, the point looks isolated within that face.
  void drop_ends_of_continuum(Examiner& examiner) {
    RootSet isolated{roots_.dimension};
    for (std::size_t i = 0; i < roots_.size(); ++i) {
      if (!examiner.is_singular(roots_.point(i), roots_.radius(i))) {
        isolated.add(roots_.point(i), roots_.radius(i));
      }
    }
    roots_ = std::move(isolated);
  }

  const Seeds& seeds_;
  RootSet roots_;
  std::vector<Point> soft_directions_;
  std::vector<int> hits_;
  Point reach_;
  int level_ = 0;
  int rounds_ = 0;
  int singular_tests_ = 0;
  std::size_t surrounded_ = 0;
  std::size_t roots_before_level_ = 0;
  std::size_t first_trial_ = 0;
  std::size_t spread_end_ = 0;
  std::size_t end_trial_ = 0;
  bool has_continuum_ = false;
  bool is_cut_short_ = false;
  bool was_still_finding_ = false;  ///< With the last level of seeds.
};

struct RootFinder::Search {
  Search(const RootProblem& problem, Isa isa)
      : box(problem.box),
        rough(problem.rough),
        residual(problem.residual, problem.variables, problem.parameters),
        newton(problem, isa),
        seeds(problem, seed_budget(newton)) {
    if (PoleScan::suits(problem)) poles.emplace(problem);
  }

  /// Searches `count` cells side by side, so that their trials fill the lanes together.
  void run(const Cells& cells, std::size_t first, std::size_t count,
           std::span<const RootSet* const> hints, std::vector<RootSet>& results) const {
    Examiner examiner(residual, box);
    std::vector<CellSearch> searches(count, CellSearch(seeds, box.size()));
    const auto for_each_cell = [&](const auto& action) {
      for (std::size_t k = 0; k < count; ++k) {
        throw_if_stopped();
        examiner.set_parameters(cells.parameters(first + k));
        action(searches[k], first + k);
      }
    };
    if (!hints.empty()) {
      for_each_cell([&](CellSearch& s, std::size_t cell) { s.take_hints(*hints[cell], examiner); });
    }
    Trials trials{box.size(), !seeds.has_all_faces()};
    do {
      trials.cell.clear();
      trials.points.clear();
      for_each_cell([&](CellSearch& s, std::size_t cell) { s.plan(cell, trials); });
      newton.run(cells, trials);
      for_each_cell([&](CellSearch& s, std::size_t) { s.collect(trials, examiner); });
    } while (trials.size() > 0);
    for_each_cell([&](CellSearch& s, std::size_t cell) {
      if (poles) s.scan_poles(*poles, cells.parameters(cell), examiner);
      for (const std::size_t variable : rough) s.look_above_zero(variable, examiner);
      results.push_back(s.finish(examiner));
    });
  }

  Box box;
  std::vector<std::size_t> rough;
  Linearizer residual;
  Newton newton;
  Seeds seeds;
  std::optional<PoleScan> poles;
};

RootFinder::RootFinder(const System& system, const Box& box, Isa isa)
    : search_(std::make_shared<const Search>(RootProblem(system, box), isa)) {}

std::vector<RootSet> RootFinder::find(const Cells& cells,
                                      std::span<const RootSet* const> hints) const {
  const std::size_t group = 1 + 4096 / search_->seeds.first_level_size();
  std::vector<RootSet> results;
  results.reserve(cells.size());
  for (std::size_t first = 0; first < cells.size(); first += group) {
    search_->run(cells, first, std::min(group, cells.size() - first), hints, results);
  }
  return results;
}

bool RootFinder::is_root(std::span<const double> parameters, std::span<const double> point,
                         std::span<const double> radius) const {
  thread_local Linearization local;
  search_->residual.evaluate(point, parameters, local, radius);
  double least_tolerance = 0;
  if (std::ranges::any_of(local.value, [](double value) { return std::isnan(value); })) {
    // Equations such as x log(x) = 0 hold at 0 only as a limit.
    Point beside(point.begin(), point.end());
    std::ranges::replace(beside, 0.0, 1e-200);
    search_->residual.evaluate(beside, parameters, local, radius);
    least_tolerance = 1e-50;
  }
  for (std::size_t i = 0; i < point.size(); ++i) {
    const double tolerance = LocalModel::root_misfit * local.value_error[i] + least_tolerance;
    if (!(std::abs(local.value[i]) <= tolerance) || std::isinf(tolerance)) return false;
  }
  return true;
}

bool RootFinder::can_judge(std::span<const double> parameters,
                           std::span<const double> point) const {
  LocalModel model(search_->residual, search_->box);
  model.set_parameters(parameters);
  return std::isfinite(model.move_to({point.begin(), point.end()}));
}

double RootFinder::steps_per_cell() const {
  constexpr double steps_per_seed = 100;
  return steps_per_seed *
         static_cast<double>(search_->seeds.first_level_size() * search_->box.size());
}

}  // namespace bifsweep
