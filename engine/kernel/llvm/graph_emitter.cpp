#include "engine/kernel/llvm/graph_emitter.hpp"

#include <algorithm>
#include <stdexcept>

namespace bifsweep {

void GraphEmitter::forget(const ExprSet& nodes) {
  for (const Expr& node : nodes) values_.erase(node);
}

bool GraphEmitter::is_at_hand(const Expr& node) const {
  return node.args().empty() || values_.contains(node) || rows_.contains(node);
}

Bundle GraphEmitter::fetch(const Expr& node) {
  if (const auto found = values_.find(node); found != values_.end()) return found->second;
  if (node.is_constant()) return Bundle(vectors_, builder_.constant(node.value()));
  if (!rows_.contains(node)) throw std::logic_error("'" + node.name() + "' has no value");
  if (!plan_.uniform.contains(node)) return values_[node] = load_row(rows_.at(node));
  return values_[node] = Bundle(vectors_, builder_.load(base_, rows_.at(node) * plan_.lanes()));
}

Bundle GraphEmitter::emit(const Expr& root) {
  State pending = {root};
  while (!pending.empty()) {
    const Expr node = pending.back();
    if (is_at_hand(node)) {
      pending.pop_back();
      continue;
    }
    const auto missing =
        std::ranges::find_if(node.args(), [&](const Expr& arg) { return !is_at_hand(arg); });
    if (missing != node.args().end()) {
      pending.push_back(*missing);
      continue;
    }
    std::vector<Bundle> operands(vectors_);
    for (const Expr& arg : node.args()) {
      const Bundle value = fetch(arg);
      for (std::size_t k = 0; k < vectors_; ++k) operands[k].push_back(value[k]);
    }
    Bundle& result = values_[node];
    for (const Bundle& args : operands) result.push_back(builder_.operation(node.op(), args));
  }
  return fetch(root);
}

Bundle GraphEmitter::load_row(std::size_t row) const {
  Bundle value;
  for (std::size_t k = 0; k < vectors_; ++k) {
    value.push_back(builder_.load(base_, row * plan_.lanes() + k * plan_.width));
  }
  return value;
}

void GraphEmitter::store_row(const Bundle& value, std::size_t row) const {
  for (std::size_t k = 0; k < vectors_; ++k) {
    builder_.store(value[k], base_, row * plan_.lanes() + k * plan_.width);
  }
}

}  // namespace bifsweep
