#include "sweeps/analyses/fixed_points.hpp"

#include "engine/errors.hpp"
#include "sweeps/analyses/equilibria.hpp"
#include "sweeps/analyses/fixed_point_datasets.hpp"

namespace bifsweep {
namespace {

using EquilibriaOfCells = std::vector<std::shared_ptr<const Equilibria>>;

/// A dataset over cells and points, for one scheme.
template <class Value>
class PointTable {
 public:
  PointTable(TileWork& tile, const std::string& dataset, std::size_t scheme, std::size_t room)
      : values_(tile.values<Value>(dataset, scheme, room)),
        per_cell_(values_.size() / tile.cell_count()),
        per_point_(per_cell_ / room) {}

  std::span<Value> at(std::size_t cell, std::size_t point) const {
    return values_.subspan(cell * per_cell_ + point * per_point_, per_point_);
  }
  void copy_cell(std::size_t from, std::size_t to) const {
    std::ranges::copy(values_.subspan(from * per_cell_, per_cell_), at(to, 0).begin());
  }

 private:
  std::span<Value> values_;
  std::size_t per_cell_;
  std::size_t per_point_;
};

/// The datasets that equilibria and fixed points both have, under different names.
struct PointTables {
  PointTables(TileWork& tile, const std::array<std::string, 4>& names, std::size_t scheme,
              std::size_t room)
      : place(tile, names[0], scheme, room),
        real(tile, names[1] + "_re", scheme, room),
        imaginary(tile, names[1] + "_im", scheme, room),
        stability(tile, names[2], scheme, room),
        outcome(tile.values<std::int8_t>(names[3], scheme)) {}

  void write(std::size_t cell, const RootSet& roots, std::size_t point, const Spectrum& spectrum,
             Complex Mode::*value) const {
    std::ranges::copy(roots.point(point), place.at(cell, point).begin());
    for (std::size_t k = 0; k < spectrum.modes.size(); ++k) {
      real.at(cell, point)[k] = (spectrum.modes[k].*value).real();
      imaginary.at(cell, point)[k] = (spectrum.modes[k].*value).imag();
    }
    stability.at(cell, point)[0] = static_cast<std::int8_t>(spectrum.stability);
  }

  PointTable<double> place, real, imaginary;
  PointTable<std::int8_t> stability;
  std::span<std::int8_t> outcome;
};

/// One scheme's fixed points in each distinct cell of a tile.
struct FixedPoints {
  DistinctCells distinct;
  std::vector<const RootSet*> equilibria;  ///< Empty for a model that is a map.
  std::vector<RootSet> found;              ///< Empty where the equilibria are the fixed points.

  const RootSet& of(std::size_t kind) const {
    return found.empty() ? *equilibria[kind] : found[kind];
  }
};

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
      if (scheme.q) tools.q.emplace(system.parameters, State{*scheme.q});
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
    if (std::ranges::any_of(schemes_, [](const SchemeTools& s) { return s.q.has_value(); })) {
      declare_q(schema, job_);
    }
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
    for (std::size_t s = 0; s < schemes_.size(); ++s) {
      if (job_.schemes[s].has_automatic_q()) choose_q(tile, s, equilibria);
      if (schemes_[s].q) write_q(tile, s);
    }
    if (!lists_points_) return;

    std::size_t room = 1;
    for (const auto& entry : equilibria) room = std::max(room, entry->roots.size());
    std::vector<FixedPoints> fixed;
    for (std::size_t s = 0; s < schemes_.size(); ++s) {
      fixed.push_back(search(tile, s, equilibria));
      if (map_prover_) certify_map(tile, fixed.back());
      for (const RootSet& roots : fixed.back().found) room = std::max(room, roots.size());
    }
    if (equilibria_) write_equilibria(tile, equilibria, room);
    for (std::size_t s = 0; s < schemes_.size(); ++s) write_fixed_points(tile, s, fixed[s], room);
  }

 private:
  struct SchemeTools {
    std::optional<Tape> q;
    std::optional<StabilityAnalyser> stability;
    std::optional<RootFinder> finder;
  };

  static void choose_q(TileWork& tile, std::size_t scheme, const EquilibriaOfCells& equilibria) {
    const QChoice without_equilibria{0, QChoice::Verdict::equilibria_unknown};
    const auto verdicts = tile.values<std::int8_t>("q_choice", scheme);
    std::vector<double> q(tile.cell_count());
    for (std::size_t cell = 0; cell < q.size(); ++cell) {
      const QChoice& choice = equilibria.empty() ? without_equilibria : equilibria[cell]->q[scheme];
      q[cell] = choice.q;
      verdicts[cell] = static_cast<std::int8_t>(choice.verdict);
    }
    tile.set_automatic_q(scheme, q);
  }

  void write_q(TileWork& tile, std::size_t scheme) const {
    const auto q = tile.values<double>("q", scheme);
    for (std::size_t cell = 0; cell < q.size(); ++cell) {
      schemes_[scheme].q->evaluate(tile.cells(scheme).parameters(cell), q.subspan(cell, 1));
    }
  }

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

  void write_equilibria(TileWork& tile, const EquilibriaOfCells& equilibria,
                        std::size_t room) const {
    const PointTables tables(
        tile, {"equilibrium", "eigenvalue", "equilibrium_stability", "equilibrium_search"}, 0,
        room);
    for (std::size_t cell = 0; cell < equilibria.size(); ++cell) {
      const Equilibria& entry = *equilibria[cell];
      tables.outcome[cell] = static_cast<std::int8_t>(entry.roots.outcome);
      for (std::size_t i = 0; i < entry.roots.size(); ++i) {
        tables.write(cell, entry.roots, i, entry.spectra[i], &Mode::rate);
      }
    }
    if (!job_.certify) return;
    std::ranges::transform(equilibria, tile.values<std::int8_t>("certified").begin(),
                           [](const auto& entry) { return entry->is_certified ? 1 : 0; });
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
  const bool has_q = std::ranges::any_of(job.schemes, [](const Scheme& s) { return !!s.q; });
  if (has_q || job.wants(Compute::fixed_points)) {
    analyses.push_back(std::make_unique<FixedPointAnalysis>(job, execution.isa));
  }
}

}  // namespace bifsweep
