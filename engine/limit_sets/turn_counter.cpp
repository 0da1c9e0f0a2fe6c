#include "engine/limit_sets/turn_counter.hpp"

#include <algorithm>

namespace bifsweep {

std::optional<std::size_t> TurnCounter::see(std::size_t, const Arc& arc, const Leg&) {
  for (std::size_t node = std::max<std::size_t>(arc.first_new, 1); node < arc.size; ++node) {
    for (std::size_t i = 0; i < turns.size(); ++i) {
      const double move = arc.value(node, i) - arc.value(node - 1, i);
      if (std::abs(move) <= noise * std::abs(arc.value(node, i))) continue;
      if ((move < 0) != (std::exchange(directions[i], move) < 0)) ++turns[i];
    }
  }
  nodes_left -= static_cast<double>(arc.size - arc.first_new);
  const bool is_spent = nodes_left < 0 || std::ranges::max(turns) > turns_left;
  return is_spent ? std::optional(arc.size - 1) : std::nullopt;
}

}  // namespace bifsweep
