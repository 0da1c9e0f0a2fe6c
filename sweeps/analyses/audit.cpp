#include "sweeps/analyses/audit.hpp"

#include "engine/audit/conservation_audit.hpp"
#include "engine/audit/cycle_audit.hpp"
#include "engine/audit/multiplier_audit.hpp"
#include "engine/audit/orbit_scan.hpp"
#include "engine/audit/spurious_audit.hpp"
#include "engine/continuation/pulses/roles.hpp"
#include "engine/equilibria/stability/delayed_system.hpp"
#include "engine/errors.hpp"
#include "engine/jit/kernel_cache.hpp"
#include "engine/limit_sets/extent.hpp"
#include "sweeps/analyses/audit_datasets.hpp"
#include "sweeps/analyses/fixed_point_datasets.hpp"
#include "sweeps/analyses/ode_solutions.hpp"
#include "sweeps/analyses/parallel.hpp"
#include "sweeps/analyses/point_tables.hpp"

namespace bifsweep {
namespace {

constexpr std::int64_t audit_step_limit = 1 << 21;
/// How well a solution's end is known, as a share of each variable's size.
constexpr double doubt_of_end = 1e-9;

void check_auditable(const Job& job) {
  const std::string& name = job.model.name;
  if (job.model.is_map) {
    throw InputError("audit compares a scheme with its differential equation, but " + name +
                     " is a map; 'bifsweep run' and 'bifsweep continue' take maps");
  }
  if (std::ranges::count(job.axes, job.dt_slot(), &Axis::slot) > 0) {
    throw InputError(
        "--vary dt: audit tries all steps itself, up to --max-dt; for a plane of steps and a "
        "parameter use 'bifsweep run --compute consistency'");
  }
  if (uses_dt(job.model.system())) {
    throw InputError("the equations of " + name +
                     " use dt, so each step has an ODE of its own; use a parameter in its place");
  }
}

class AuditAnalysis : public Analysis {
 public:
  AuditAnalysis(const Job& job, Isa isa)
      : job_(job),
        isa_(isa),
        flow_(job.model.system()),
        plain_flow_(without_delays(flow_)),
        has_regular_pulses_(flow_.has_events() && continuation::has_regular_pulses(flow_)),
        solutions_(job, isa),
        tools_(job.schemes.size()) {
    if (!flow_.is_forced()) equilibria_.emplace(job, isa);
  }

  void declare(SchemaBuilder& schema) const override {
    declare_audit(schema);
    solutions_.declare(schema);
    if (equilibria_) declare_equilibria(schema, job_);
    if (job_.certify) declare_proof(schema);
    if (has_q(job_)) declare_q(schema, job_);
  }

  double steps_per_cell() const override { return 5e7 * static_cast<double>(tools_.size()); }

  void compute(TileWork& tile) const override {
    const std::size_t count = tile.cell_count();
    EquilibriaOfCells equilibria;
    if (equilibria_) equilibria = equilibria_->of(tile.cells());
    if (equilibria_) write_equilibria(tile, job_, equilibria, room_for(equilibria));
    write_q(tile, job_, equilibria);
    equilibria.resize(count, std::make_shared<const Equilibria>());

    const auto all_of_cell = [&](std::size_t cell) {
      return KnownPoints{&equilibria[cell]->roots, equilibria[cell]->spectra};
    };
    std::vector<OdeSolution> odes(count);
    std::vector<std::optional<continuation::Cycle>> cycles(count);
    for_each_in_parallel(count, [&](std::size_t cell) {
      odes[cell] = solutions_.of(tile.cells(), cell, all_of_cell(cell));
      if (flow_.is_forced() || flow_.has_delays() ||
          outcome_of(odes[cell].end) != OdeOutcome::cycle)
        return;
      cycles[cell] = gauge_.get(flow_, job_.bound, isa_)
                         .measure(tile.cells().parameters(cell), odes[cell].end);
    });

    // Two tasks for each scheme, so that even a single cell keeps several threads busy. The
    // searches go first, since they take longest to compile.
    std::vector<SchemeAudit> audits(count * tools_.size());
    for_each_in_parallel(2 * audits.size(), [&](std::size_t task) {
      const std::size_t cell = task / (2 * tools_.size());
      const std::size_t scheme = task % tools_.size();
      const System& map = job_.schemes[scheme].system;
      SchemeAudit& audit = audits[cell * tools_.size() + scheme];
      const bool is_search = task / tools_.size() % 2 == 0;
      const std::optional<continuation::Cycle>& cycle = cycles[cell];
      if (map.is_flow()) {
        if (is_search && cycle) audit.off_cycle = infinity;
        return;
      }
      const Cells& cells = tile.cells(scheme);
      EquilibriaWithin within(odes[cell].region, all_of_cell(cell));
      if (odes[cell].is_on_continuum) add_end(odes[cell].end, cells.parameters(cell), within);
      const AuditCell audited{cells.parameters(cell), within.roots,
                              within.spectra,         job_.max_dt,
                              cells.start(cell),      odes[cell].is_on_continuum};
      if (is_search) {
        audit.spurious = spurious(scheme, audited, odes[cell].region);
        if (!cycle) return;
        audit.off_cycle = first_step_off_cycle(
            tools_[scheme].orbits.get(map, isa_), for_orbits(audited, odes[cell]), *cycle,
            map.has_events() ? &tools_[scheme].extremes.get(map, Compilation{isa_}, true)
                             : nullptr);
      } else {
        audit_rest(scheme, audited, odes[cell], audit);
      }
    });

    for (std::size_t cell = 0; cell < count; ++cell) {
      OdeSolutions::write(tile, cell, odes[cell]);
      for (std::size_t scheme = 0; scheme < tools_.size(); ++scheme) {
        write_audit(tile, scheme, cell, audits[cell * tools_.size() + scheme]);
      }
    }
  }

 private:
  struct SchemeTools {
    Lazy<MultiplierAudit> multipliers;
    Lazy<MultiplierAudit> plain_multipliers;  ///< Without the delays.
    Lazy<SpuriousAudit> spurious;
    KernelCache
        searches;  ///< For the cells of a guessed box, which each have a region of their own.
    Lazy<OutcomeFinder> outcomes;
    Lazy<ConservationAudit> conservation;
    Lazy<OrbitSolver> orbits;
    Lazy<ExtremesFinder> extremes;
  };

  static Threshold skipped(Cause cause = Cause::forced_model) {
    return {not_a_number, infinity, cause};
  }

  /// Of a continuum, the point at which the ODE's solution ends is audited.
  void add_end(const LimitSet& end, std::span<const double> parameters,
               EquilibriaWithin& within) const {
    std::vector<double> radius = sizes_of(end.path);
    std::vector<double> point = end.state;
    for (std::size_t i = 0; i < point.size(); ++i) {
      radius[i] *= doubt_of_end;
      if (std::abs(point[i]) < radius[i]) point[i] = radius[i] = 0;
    }
    within.roots.add(point, radius);
    within.spectra.push_back(stability_.get(flow_).at(parameters, point, radius));
  }

  Threshold spurious(std::size_t scheme, const AuditCell& cell, const Box& region) const {
    const System& map = job_.schemes[scheme].system;
    if (!equilibria_ || map.is_forced()) return skipped();
    if (map.keeps_equilibria) return {.cause = Cause::nothing_to_check};
    if (map.totals.lost > 0 || cell.ends_on_continuum) return skipped(Cause::not_isolated);
    if (!map.has_delays()) return first_spurious(scheme, map, cell, region);
    // Lines through a fixed point's steps stay there, so it is one of the plain equations.
    if (map.has_cubic_past) return skipped(Cause::delayed_model);
    std::vector<Spectrum> spectra;
    for (std::size_t i = 0; i < cell.equilibria.size(); ++i) {
      spectra.push_back(
          plain_stability_.get(plain_flow_)
              .at(cell.parameters, cell.equilibria.point(i), cell.equilibria.radius(i)));
    }
    AuditCell plain = cell;
    plain.spectra = spectra;
    return first_spurious(scheme, without_delays(map), plain, region);
  }

  Threshold first_spurious(std::size_t scheme, const System& map, const AuditCell& cell,
                           const Box& region) const {
    const SchemeTools& tools = tools_[scheme];
    const Threshold known = (flow_.has_delays() ? tools.plain_multipliers : tools.multipliers)
                                .get(map)
                                .branching(cell, region);
    if (std::ranges::count(job_.is_box_guessed, true) > 0)
      return SpuriousAudit(plain_flow_, map, region, isa_, &tools_[scheme].searches)
          .first(cell, known);
    return tools_[scheme].spurious.get(plain_flow_, map, job_.box, isa_).first(cell, known);
  }

  void audit_rest(std::size_t scheme, const AuditCell& cell, const OdeSolution& ode,
                  SchemeAudit& audit) const {
    const System& map = job_.schemes[scheme].system;
    audit.stability = audit.oscillation = skipped();
    if (equilibria_ && !map.is_forced()) {
      audit.stability = tools_[scheme].multipliers.get(map).stability(cell);
      // With delays some multipliers are negative at almost any step.
      audit.oscillation = map.has_delays() ? skipped(Cause::delayed_model)
                                           : tools_[scheme].multipliers.get(map).oscillation(cell);
    }
    OrbitScan scan =
        scan_orbits(tools_[scheme].outcomes.get(flow_, map, job_.bound, audit_step_limit, isa_),
                    for_orbits(cell, ode), cell.start, ode, audit.stability.at_most);
    audit.negative = std::move(scan.negative);
    audit.outcome = std::move(scan.outcome);
    audit.first_scanned = scan.first_step;
    audit.conservation = tools_[scheme]
                             .conservation.get(map, job_.laws, job_.schemes[scheme].kept_laws)
                             .first(cell, ode.end);
  }

  /// Steps are cut at each pulse, so those that span several show all that longer ones would.
  AuditCell for_orbits(AuditCell cell, const OdeSolution& ode) const {
    constexpr double most_turns_in_step = 4;
    if (has_regular_pulses_ && ode.end.turn_time > 0)
      cell.max_dt = std::min(cell.max_dt, most_turns_in_step * ode.end.turn_time);
    return cell;
  }

  const Job& job_;
  Isa isa_;
  System flow_;
  System plain_flow_;
  bool has_regular_pulses_;
  OdeSolutions solutions_;
  Lazy<StabilityAnalyser> stability_;
  Lazy<StabilityAnalyser> plain_stability_;
  Lazy<CycleGauge> gauge_;
  std::optional<EquilibriumSource> equilibria_;
  std::vector<SchemeTools> tools_;
};

}  // namespace

void add_audit_analyses(Analyses& analyses, const Job& job, const Execution& execution) {
  check_auditable(job);
  analyses.push_back(std::make_unique<AuditAnalysis>(job, execution.isa));
}

}  // namespace bifsweep
