#include "engine/stepping/flows/polynomials.hpp"

#include "engine/numbers.hpp"

namespace bifsweep {

Expr horner(const State& terms, const Expr& share, std::size_t first) {
  Expr sum = 0;
  for (std::size_t k = terms.size(); k-- > 0;) sum = sum * share + (k >= first ? terms[k] : 0);
  return sum;
}

Expr slope_at(const State& terms, const Expr& share) {
  Expr sum = 0;
  Expr slope = 0;
  for (std::size_t k = terms.size(); k-- > 0;) {
    slope = slope * share + sum;
    sum = sum * share + terms[k];
  }
  return slope;
}

Expr bend_of(State terms, const Expr& share) {
  for (Expr& term : terms) term = abs(term);
  return horner(terms, share, 2);
}

Expr share_to_switch(Expr room, Expr slope, Expr bend) {
  constexpr double least_room = machine_epsilon * machine_epsilon;
  const Expr unit = 1 / (room + abs(slope) + bend + std::numeric_limits<double>::min());
  room = room * unit + least_room;
  slope = slope * unit;
  bend = bend * unit;
  const Expr root = sqrt(slope * slope + 4 * bend * room);
  const Expr leaves = less(0, slope);
  return select(leaves, slope + root, 2 * room) / select(leaves, 2 * bend, root - slope);
}

}  // namespace bifsweep
