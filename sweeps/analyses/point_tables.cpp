#include "sweeps/analyses/point_tables.hpp"

#include "engine/symbolic/tape.hpp"

namespace bifsweep {
namespace {

void choose_q(TileWork& tile, std::size_t scheme, const EquilibriaOfCells& equilibria) {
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

}  // namespace

void write_modes(const Spectrum& spectrum, Complex Mode::*value, std::span<double> real,
                 std::span<double> imaginary) {
  for (std::size_t k = 0; k < spectrum.modes.size(); ++k) {
    real[k] = (spectrum.modes[k].*value).real();
    imaginary[k] = (spectrum.modes[k].*value).imag();
  }
}

void Feasibility::write(const std::string& dataset, std::size_t scheme,
                        std::span<const RootSet* const> roots) {
  const PointTable<std::int8_t> table(tile_, dataset, scheme, room_);
  const Cells& cells = tile_.cells();
  for (std::size_t cell = 0; cell < roots.size(); ++cell) {
    const RootSet& points = *roots[cell];
    std::fill_n(table.at(cell, 0).data(), points.size(), 1);
    if (std::ranges::none_of(points.coordinates, [](double x) { return x < 0; })) continue;
    if (kept_[cell].empty()) kept_[cell] = signs_.at(cells.parameters(cell), cells.start(cell));
    for (std::size_t i = 0; i < points.size(); ++i) {
      table.at(cell, i)[0] = is_feasible(kept_[cell], points.point(i), points.radius(i)) ? 1 : 0;
    }
  }
}

std::size_t room_for(const EquilibriaOfCells& equilibria) {
  std::size_t room = 1;
  for (const auto& entry : equilibria) room = std::max(room, entry->roots.size());
  return room;
}

void write_equilibria(TileWork& tile, const Job& job, const EquilibriaOfCells& equilibria,
                      std::size_t room) {
  const PointTables tables(
      tile, {"equilibrium", "eigenvalue", "equilibrium_stability", "equilibrium_search"}, 0, room);
  for (std::size_t cell = 0; cell < equilibria.size(); ++cell) {
    const Equilibria& entry = *equilibria[cell];
    tables.outcome[cell] = static_cast<std::int8_t>(entry.roots.outcome);
    std::ranges::copy(entry.roots.coordinates, tables.place.at(cell, 0).begin());
    for (std::size_t i = 0; i < entry.spectra.size(); ++i) {
      const Spectrum& spectrum = entry.spectra[i];
      write_modes(spectrum, &Mode::rate, tables.real.at(cell, i), tables.imaginary.at(cell, i));
      tables.stability.at(cell, i)[0] = static_cast<std::int8_t>(spectrum.stability);
    }
  }
  if (!job.certify) return;
  std::ranges::transform(equilibria, tile.values<std::int8_t>("certified").begin(),
                         [](const auto& entry) { return entry->is_certified ? 1 : 0; });
}

bool has_q(const Job& job) {
  return std::ranges::any_of(job.schemes,
                             [](const Scheme& scheme) { return scheme.q.has_value(); });
}

void write_q(TileWork& tile, const Job& job, const EquilibriaOfCells& equilibria) {
  for (std::size_t index = 0; index < job.schemes.size(); ++index) {
    const Scheme& scheme = job.schemes[index];
    if (!scheme.q) continue;
    if (scheme.has_automatic_q()) choose_q(tile, index, equilibria);
    const Tape formula(scheme.system.parameters, {*scheme.q});
    const auto q = tile.values<double>("q", index);
    for (std::size_t cell = 0; cell < q.size(); ++cell) {
      formula.evaluate(tile.cells(index).parameters(cell), q.subspan(cell, 1));
    }
  }
}

}  // namespace bifsweep
