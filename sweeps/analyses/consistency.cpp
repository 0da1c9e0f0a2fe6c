#include <map>

#include "engine/audit/conservation_audit.hpp"
#include "engine/audit/outcome.hpp"
#include "engine/limit_sets/classifier.hpp"
#include "models/text.hpp"
#include "sweeps/analyses/audit.hpp"
#include "sweeps/analyses/ode_solutions.hpp"
#include "sweeps/analyses/orbit.hpp"
#include "sweeps/analyses/parallel.hpp"

namespace bifsweep {
namespace {

enum Fault {
  stability_differs = 1,
  spurious_point = 2,
  positivity_lost = 4,
  diverged = 8,
  ends_elsewhere = 16,
  total_lost = 32,
  outcome_undecided = 64
};

constexpr std::int64_t consistency_step_limit = 1 << 19;
constexpr std::size_t remembered_sets = 50'000;

std::vector<Flag> consistency_flags() {
  const std::array<std::string, 7> names = {
      "stability_differs", "spurious_fixed_point", "positivity_lost",  "diverged",
      "another_attractor", "total_not_kept",       "outcome_undecided"};
  std::vector<Flag> flags = {{0, "consistent"}};
  for (int sum = 1; sum < 1 << names.size(); ++sum) {
    std::vector<std::string> faults;
    for (std::size_t bit = 0; bit < names.size(); ++bit) {
      if ((sum >> bit) % 2 == 1) faults.push_back(names[bit]);
    }
    flags.push_back({sum, listed(faults, "+")});
  }
  return flags;
}

/// The points that the fixed-point analysis has left in a tile.
class PointList {
 public:
  PointList(TileWork& tile, const std::string& points, const std::string& stability,
            std::size_t scheme = 0)
      : points_(tile.values<double>(points, scheme)),
        stability_(tile.values<std::int8_t>(stability, scheme)),
        dimension_(tile.cells().dimension()),
        room_(stability_.size() / tile.cell_count()) {}

  /// The cell's points have the places from `first` up to `end`.
  std::size_t first(std::size_t cell) const { return cell * room_; }
  std::size_t end(std::size_t cell) const {
    std::size_t place = first(cell);
    while (place < first(cell + 1) && stability_[place] >= 0) ++place;
    return place;
  }
  std::span<const double> point(std::size_t place) const {
    return points_.subspan(place * dimension_, dimension_);
  }
  Stability stability(std::size_t place) const { return static_cast<Stability>(stability_[place]); }

 private:
  std::span<const double> points_;
  std::span<const std::int8_t> stability_;
  std::size_t dimension_;
  std::size_t room_;
};

/// A fixed point that is an equilibrium keeps that one's exact coordinates.
bool differs_in_stability(const PointList& exact, const PointList& fixed, std::size_t cell,
                          const Box& region) {
  for (std::size_t i = exact.first(cell); i < exact.end(cell); ++i) {
    if (!lies_within(region, exact.point(i))) continue;
    for (std::size_t k = fixed.first(cell); k < fixed.end(cell); ++k) {
      const auto [low, high] = std::minmax({exact.stability(i), fixed.stability(k)});
      if (low != high && high != Stability::undefined &&
          std::ranges::equal(exact.point(i), fixed.point(k))) {
        return true;
      }
    }
  }
  return false;
}

int faults_of_orbit(const OdeSolution& ode, const SchemeOutcome& result, bool has_failed,
                    bool went_negative) {
  int faults = 0;
  if (result.went_negative || (went_negative && !ode.end.condition.went_negative))
    faults += positivity_lost;
  if (result.kind == SchemeOutcome::Kind::diverged ||
      result.kind == SchemeOutcome::Kind::undefined || (has_failed && ode.end.is_confined)) {
    return faults + diverged;
  }
  if (result.kind == SchemeOutcome::Kind::same) return faults;
  return faults + (result.is_elsewhere() ? ends_elsewhere : outcome_undecided);
}

class ConsistencyAnalysis : public Analysis {
 public:
  ConsistencyAnalysis(const Job& job, Isa isa)
      : job_(job),
        isa_(isa),
        flow_(job.model.system()),
        solutions_(job, isa),
        depends_on_dt_(uses_dt(flow_)),
        stability_(flow_),
        finders_(job.schemes.size()),
        conservation_(job.schemes.size()) {}

  void declare(SchemaBuilder& schema) const override {
    schema.add_per_scheme({.name = "consistency",
                           .long_name = "sum of the ways in which the scheme departs from the ODE",
                           .type = ValueType::int8,
                           .flags = consistency_flags(),
                           .absent = -1});
    schema.add_per_scheme({.name = "outcome",
                           .long_name = "how the orbit ends, compared with the ODE's solution",
                           .type = ValueType::int8,
                           .flags = {{-1, "not_computed"},
                                     {0, "as_the_ode"},
                                     {1, "other_point"},
                                     {2, "other_motion"},
                                     {3, "diverges"},
                                     {4, "becomes_undefined"},
                                     {5, "undecided_too_many_steps"},
                                     {6, "undecided_for_the_ode"}},
                           .absent = -1});
    solutions_.declare(schema);
  }

  double steps_per_cell() const override {
    double cost = 0;
    for (const Scheme& scheme : job_.schemes) cost += std::min(step_cost(scheme.system), 10.0);
    return 30'000 * cost;
  }

  void compute(TileWork& tile) const override {
    const PointList equilibria(tile, "equilibrium", "equilibrium_stability");
    const auto searches = tile.values<std::int8_t>("equilibrium_search");
    std::vector<std::shared_ptr<const OdeSolution>> owned;
    std::vector<const OdeSolution*> odes;
    for (std::size_t cell = 0; cell < tile.cell_count(); ++cell) {
      owned.push_back(
          solution_of(tile.cells(), cell, equilibria, static_cast<SearchOutcome>(searches[cell])));
      odes.push_back(owned.back().get());
      OdeSolutions::write(tile, cell, *odes.back());
    }
    for (std::size_t scheme = 0; scheme < finders_.size(); ++scheme) {
      judge(tile, scheme, equilibria, odes);
    }
  }

 private:
  /// The ODE is solved once for all steps, even those in other tiles.
  std::shared_ptr<const OdeSolution> solution_of(const Cells& cells, std::size_t cell,
                                                 const PointList& equilibria,
                                                 SearchOutcome search) const {
    std::vector<double> values(cells.values(cell).begin(), cells.values(cell).end());
    values[job_.q_slot()] = 0;
    if (!depends_on_dt_) values[job_.dt_slot()] = 0;
    const std::string key(reinterpret_cast<const char*>(values.data()),
                          values.size() * sizeof(double));
    {
      const std::lock_guard lock(mutex_);
      if (const auto found = odes_.find(key); found != odes_.end()) return found->second;
    }
    RootSet roots{.dimension = cells.dimension(), .outcome = search};
    std::vector<Spectrum> spectra;
    for (std::size_t i = equilibria.first(cell); i < equilibria.end(cell); ++i) {
      roots.add(equilibria.point(i), std::vector<double>(roots.dimension));
      spectra.push_back(stability_.at(cells.parameters(cell), equilibria.point(i)));
      // That verdict allowed for the doubt in the point's place.
      spectra.back().stability = equilibria.stability(i);
    }
    auto ode = std::make_shared<const OdeSolution>(solutions_.of(cells, cell, {&roots, spectra}));
    const std::lock_guard lock(mutex_);
    if (odes_.size() >= remembered_sets) odes_.clear();
    return odes_[key] = std::move(ode);
  }

  void judge(TileWork& tile, std::size_t scheme, const PointList& equilibria,
             const std::vector<const OdeSolution*>& odes) const {
    const auto codes = [&](const char* name) { return tile.values<std::int8_t>(name, scheme); };
    const auto consistency = codes("consistency");
    const auto outcome = codes("outcome");
    const System& map = job_.schemes[scheme].system;
    if (map.is_flow()) {
      std::ranges::fill(consistency, 0);
      std::ranges::fill(outcome, 0);
      return;
    }
    const std::vector<SchemeOutcome> results =
        finders_[scheme]
            .get(flow_, map, job_.bound, consistency_step_limit, isa_)
            .find(tile.cells(scheme), odes);
    const PointList fixed(tile, "fixed_point", "stability", scheme);
    const ConservationAudit& conservation =
        conservation_[scheme].get(map, job_.laws, job_.schemes[scheme].kept_laws);
    const auto spurious = codes("spurious");
    const auto status = codes("status");
    const auto went_negative = codes("went_negative");
    for (std::size_t cell = 0; cell < results.size(); ++cell) {
      const bool has_failed = status[cell] != static_cast<std::int8_t>(OrbitStatus::bounded);
      int faults =
          faults_of_orbit(*odes[cell], results[cell], has_failed, went_negative[cell] == 1);
      if (differs_in_stability(equilibria, fixed, cell, odes[cell]->region))
        faults += stability_differs;
      for (std::size_t k = fixed.first(cell); k < fixed.end(cell); ++k) {
        if (spurious[k] == 1 && lies_within(odes[cell]->region, fixed.point(k)))
          faults |= spurious_point;
      }
      if (conservation.fails(tile.cells(scheme).parameters(cell), odes[cell]->end))
        faults += total_lost;
      consistency[cell] = static_cast<std::int8_t>(faults);
      outcome[cell] = static_cast<std::int8_t>(results[cell].kind);
    }
  }

  const Job& job_;
  Isa isa_;
  System flow_;
  OdeSolutions solutions_;
  bool depends_on_dt_;
  StabilityAnalyser stability_;
  std::vector<Lazy<OutcomeFinder>> finders_;
  std::vector<Lazy<ConservationAudit>> conservation_;
  mutable std::mutex mutex_;
  mutable std::map<std::string, std::shared_ptr<const OdeSolution>> odes_;
};

}  // namespace

std::unique_ptr<const Analysis> consistency_analysis(const Job& job, const Execution& execution) {
  return std::make_unique<ConsistencyAnalysis>(job, execution.isa);
}

}  // namespace bifsweep
