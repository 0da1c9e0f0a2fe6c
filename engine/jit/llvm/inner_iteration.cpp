#include "engine/jit/llvm/inner_iteration.hpp"

#include "engine/jit/llvm/loop.hpp"
#include "engine/numbers.hpp"

namespace bifsweep {
namespace {

Bundle chosen(LLVMBuilderRef ir, const Bundle& mask, const Bundle& then, Bundle otherwise) {
  for (std::size_t k = 0; k < mask.size(); ++k) {
    otherwise[k] = LLVMBuildSelect(ir, mask[k], then[k], otherwise[k], "");
  }
  return otherwise;
}

}  // namespace

void emit_inner_iteration(const KernelSpec& spec, const VectorBuilder& builder,
                          GraphEmitter& emitter) {
  const InnerIteration& inner = spec.inner;
  LLVMBuilderRef ir = builder.ir();
  const State roots = joined(inner.next, {inner.finished});
  const ExprSet iterated = dependents(roots, inner.symbols);
  const ExprSet moving = dependents(roots, spec.state);
  for (const Expr& node : nodes_in_order(roots)) {
    if (moving.contains(node) && !iterated.contains(node)) emitter.emit(node);
  }
  std::vector<Bundle> values;
  for (const Expr& e : inner.initial) values.push_back(emitter.emit(e));
  const Bundle none_done(values.front().size(), builder.is_nonzero(builder.constant(0)));

  Loop turns(builder);
  const Bundle was_done = turns.carry(none_done);
  for (std::size_t i = 0; i < values.size(); ++i)
    emitter.bind(inner.symbols[i], values[i] = turns.carry(values[i]));
  Bundle done = emitter.emit(inner.finished);
  LLVMValueRef all_done = nullptr;
  for (std::size_t k = 0; k < done.size(); ++k) {
    done[k] = LLVMBuildOr(ir, was_done[k], builder.is_nonzero(done[k]), "");
    all_done = k == 0 ? done[k] : LLVMBuildAnd(ir, all_done, done[k], "");
  }
  for (std::size_t i = 0; i < values.size(); ++i) {
    const Bundle next = chosen(ir, was_done, values[i], emitter.emit(inner.next[i]));
    turns.pass_on(values[i], next);
    values[i] = next;
  }
  turns.pass_on(was_done, done);
  turns.close(builder.count(inner.limit), builder.all_of(all_done));

  emitter.forget(iterated);
  for (std::size_t i = 0; i < values.size(); ++i) {
    emitter.bind(inner.symbols[i], chosen(ir, done, values[i], emitter.emit(not_a_number)));
  }
}

}  // namespace bifsweep
