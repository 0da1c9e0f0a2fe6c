#include "sweeps/analyses/fixed_points.hpp"

#include "engine/errors.hpp"
#include "sweeps/analyses/fixed_point_datasets.hpp"
#include "sweeps/analyses/point_tables.hpp"

namespace bifsweep {
namespace {

/// One scheme's fixed points in each distinct cell of a tile.
struct FixedPoints {
  DistinctCells distinct;
  std::vector<const RootSet*> equilibria;  ///< Empty for a model that is a map.
  std::vector<RootSet> found;              ///< Empty where the equilibria are the fixed points.

  const RootSet& of(std::size_t kind) const {
    return found.empty() ? *equilibria[kind] : found[kind];
  }
};

/// Where a map cannot be evaluated at an equilibrium, as when a huge step makes it 0/0, that may
/// be a fixed point all the same.
void mark_lost_equilibria(const RootFinder& finder, FixedPoints& fixed) {
  for (std::size_t kind = 0; kind < fixed.equilibria.size(); ++kind) {
    const RootSet& equilibria = *fixed.equilibria[kind];
    RootSet& found = fixed.found[kind];
    for (std::size_t i = 0; i < equilibria.size() && found.outcome == SearchOutcome::settled; ++i) {
      if (!found.find(equilibria.point(i), equilibria.radius(i)) &&
          !finder.can_judge(fixed.distinct.cells.parameters(kind), equilibria.point(i))) {
        found.outcome = SearchOutcome::possibly_incomplete;
      }
    }
  }
}

class FixedPointAnalysis : public Analysis {
 public:
  FixedPointAnalysis(const Job& job, Isa isa)
      : job_(job), lists_points_(job.wants(Compute::fixed_points)) {
    const bool needs_q = std::ranges::any_of(job.schemes, &Scheme::has_automatic_q);
    if ((lists_points_ || needs_q) && !job.model.is_map && !job.model.system().is_forced()) {
      equilibria_.emplace(job, isa);
    }
    if (job.certify && job.model.is_map) map_prover_.emplace(job.schemes.front().system, job.box);
    for (const Scheme& scheme : job.schemes) {
      const System& system = scheme.system;
      SchemeTools& tools = schemes_.emplace_back();
      if (!lists_points_) continue;
      tools.stability.emplace(system);
      if (!equilibria_ || !(system.is_flow() || system.keeps_equilibria)) {
        tools.finder.emplace(system, job.box, isa);
      }
    }
  }

  void declare(SchemaBuilder& schema) const override {
    if (lists_points_ && equilibria_) declare_equilibria(schema, job_);
    if (job_.certify) declare_proof(schema);
    if (lists_points_) declare_fixed_points(schema, job_);
    if (has_q(job_)) declare_q(schema, job_);
  }

  double steps_per_cell() const override {
    constexpr double steps_per_variable = 1000;  // For the multipliers of a few points.
    double steps = equilibria_ ? equilibria_->steps_per_cell() : 0;
    for (const SchemeTools& tools : schemes_) {
      if (tools.finder) steps += tools.finder->steps_per_cell();
      if (tools.stability) steps += steps_per_variable * static_cast<double>(job_.start.size());
    }
    return steps;
  }

  void compute(TileWork& tile) const override {
    const EquilibriaOfCells equilibria =
        equilibria_ ? equilibria_->of(tile.cells()) : EquilibriaOfCells();
    write_q(tile, job_, equilibria);
    if (!lists_points_) return;

    std::size_t room = room_for(equilibria);
    std::vector<FixedPoints> fixed;
    for (std::size_t s = 0; s < schemes_.size(); ++s) {
      fixed.push_back(search(tile, s, equilibria));
      if (map_prover_) certify_map(tile, fixed.back());
      for (const RootSet& roots : fixed.back().found) room = std::max(room, roots.size());
    }
    if (equilibria_) write_equilibria(tile, job_, equilibria, room);
    for (std::size_t s = 0; s < schemes_.size(); ++s) write_fixed_points(tile, s, fixed[s], room);
  }

 private:
  struct SchemeTools {
    std::optional<StabilityAnalyser> stability;
    std::optional<RootFinder> finder;
  };

  FixedPoints search(const TileWork& tile, std::size_t scheme,
                     const EquilibriaOfCells& equilibria) const {
    const Cells& cells = tile.cells(scheme);
    FixedPoints fixed{DistinctCells(cells, cells.parameter_count())};
    if (equilibria_) {
      for (const std::size_t cell : fixed.distinct.first) {
        fixed.equilibria.push_back(&equilibria[cell]->roots);
      }
    }
    if (const auto& finder = schemes_[scheme].finder) {
      fixed.found = finder->find(fixed.distinct.cells, fixed.equilibria);
      mark_lost_equilibria(*finder, fixed);
    }
    return fixed;
  }

  void certify_map(TileWork& tile, FixedPoints& fixed) const {
    const auto certified = tile.values<std::int8_t>("certified");
    for (std::size_t cell = 0; cell < certified.size(); ++cell) {
      const std::size_t kind = fixed.distinct.kind[cell];
      const std::size_t first = fixed.distinct.first[kind];
      const auto parameters = fixed.distinct.cells.parameters(kind);
      certified[cell] =
          first < cell ? certified[first] : map_prover_->certify(parameters, fixed.found[kind]);
    }
  }

  bool is_spurious(const FixedPoints& fixed, std::size_t kind, std::size_t point) const {
    if (fixed.found.empty() || !equilibria_) return false;
    const RootSet& roots = fixed.found[kind];
    return !fixed.equilibria[kind]->find(roots.point(point), roots.radius(point)) &&
           !equilibria_->finder().is_root(fixed.distinct.cells.parameters(kind), roots.point(point),
                                          roots.radius(point));
  }

  void write_fixed_points(TileWork& tile, std::size_t scheme, const FixedPoints& fixed,
                          std::size_t room) const {
    const PointTables tables(tile, {"fixed_point", "multiplier", "stability", "fixed_point_search"},
                             scheme, room);
    const PointTable<double> jury(tile, "jury", scheme, room);
    const PointTable<std::int8_t> spurious(tile, "spurious", scheme, room);
    Spectrum spectrum;
    for (std::size_t cell = 0; cell < tile.cell_count(); ++cell) {
      throw_if_stopped();
      const std::size_t kind = fixed.distinct.kind[cell];
      const RootSet& roots = fixed.of(kind);
      tables.outcome[cell] = static_cast<std::int8_t>(roots.outcome);
      if (const std::size_t first = fixed.distinct.first[kind]; first != cell) {
        for (const auto* table : {&tables.place, &tables.real, &tables.imaginary, &jury}) {
          table->copy_cell(first, cell);
        }
        for (const auto* table : {&tables.stability, &spurious}) table->copy_cell(first, cell);
        continue;
      }
      for (std::size_t i = 0; i < roots.size(); ++i) {
        schemes_[scheme].stability->analyse(fixed.distinct.cells.parameters(kind), roots.point(i),
                                            roots.radius(i), spectrum);
        tables.write(cell, roots, i, spectrum, &Mode::multiplier);
        spectrum.jury(jury.at(cell, i));
        spurious.at(cell, i)[0] = is_spurious(fixed, kind, i) ? 1 : 0;
      }
    }
  }

  const Job& job_;
  bool lists_points_;
  std::optional<EquilibriumSource> equilibria_;
  std::optional<Prover> map_prover_;
  std::vector<SchemeTools> schemes_;
};

}  // namespace

void add_fixed_point_analyses(Analyses& analyses, const Job& job, const Execution& execution) {
  if (has_q(job) || job.wants(Compute::fixed_points)) {
    analyses.push_back(std::make_unique<FixedPointAnalysis>(job, execution.isa));
  }
}

}  // namespace bifsweep
