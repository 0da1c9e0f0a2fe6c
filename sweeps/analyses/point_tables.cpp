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
    for (std::size_t i = 0; i < entry.roots.size(); ++i) {
      tables.write(cell, entry.roots, i, entry.spectra[i], &Mode::rate);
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
