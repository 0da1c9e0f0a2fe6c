#include "engine/jit/pieces.hpp"

namespace bifsweep {
namespace {

constexpr std::size_t largest_whole = 800;
constexpr std::size_t piece_size = 160;

/// The nodes that have to be computed, each after its operands.
State work_in_order(const State& roots, const ExprMap<std::size_t>& rows) {
  State order = nodes_in_order(roots);
  ExprSet needed(roots.begin(), roots.end());
  for (auto node = order.rbegin(); node != order.rend(); ++node) {
    if (node->args().empty() || rows.contains(*node)) needed.erase(*node);
    if (needed.contains(*node)) needed.insert(node->args().begin(), node->args().end());
  }
  std::erase_if(order, [&](const Expr& node) { return !needed.contains(node); });
  return order;
}

}  // namespace

std::vector<State> cut_into_pieces(const State& roots, const ExprMap<std::size_t>& rows) {
  const State work = work_in_order(roots, rows);
  if (work.size() <= largest_whole) return {};

  ExprMap<std::size_t> piece_of;
  ExprSet handed_on(roots.begin(), roots.end());
  for (std::size_t i = 0; i < work.size(); ++i) {
    piece_of.emplace(work[i], i / piece_size);
    for (const Expr& arg : work[i].args()) {
      const auto found = piece_of.find(arg);
      if (found != piece_of.end() && found->second != i / piece_size) handed_on.insert(arg);
    }
  }
  std::vector<State> pieces((work.size() + piece_size - 1) / piece_size);
  for (std::size_t i = 0; i < work.size(); ++i) {
    if (handed_on.contains(work[i])) pieces[i / piece_size].push_back(work[i]);
  }
  return pieces;
}

}  // namespace bifsweep
