#pragma once

#include "engine/kernel/llvm/vector_builder.hpp"
#include "engine/kernel/plan.hpp"

namespace bifsweep {

/// A node's value in each of the vectors that are worked on side by side.
using Bundle = std::vector<LLVMValueRef>;

/// Emits expressions as straight-line code. It loads what has a row in the workspace.
class GraphEmitter {
 public:
  /// `rows` says where values are kept, and `base` points at the first vector to work on.
  GraphEmitter(const VectorBuilder& builder, const KernelPlan& plan,
               const ExprMap<std::size_t>& rows, LLVMValueRef base, std::size_t vectors)
      : builder_(builder), plan_(plan), rows_(rows), base_(base), vectors_(vectors) {}

  /// Gives a symbol a value that is held in registers.
  void bind(const Expr& symbol, Bundle value) { values_[symbol] = std::move(value); }
  /// Forgets these nodes' values, because a symbol under them has a new one.
  void forget(const ExprSet& nodes);

  Bundle emit(const Expr& root);

  Bundle load_row(std::size_t row) const;
  void store_row(const Bundle& value, std::size_t row) const;

 private:
  bool is_at_hand(const Expr& node) const;
  Bundle fetch(const Expr& node);

  const VectorBuilder& builder_;
  const KernelPlan& plan_;
  const ExprMap<std::size_t>& rows_;
  LLVMValueRef base_;
  std::size_t vectors_;
  ExprMap<Bundle> values_;
};

}  // namespace bifsweep
