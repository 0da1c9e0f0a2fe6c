#pragma once

#include "engine/jit/llvm/graph_emitter.hpp"

namespace bifsweep {

/// A loop that runs its body a counted number of times, at least once.
class Loop {
 public:
  explicit Loop(const VectorBuilder& builder)
      : builder_(builder), before_(LLVMGetInsertBlock(builder.ir())), head_(builder.new_block()) {
    LLVMBuildBr(builder_.ir(), head_);
    LLVMPositionBuilderAtEnd(builder_.ir(), head_);
    index_ = carry({builder_.count(0)});
  }

  LLVMValueRef index() const { return index_.front(); }

  /// A value that passes from turn to turn. Declare all of them before emitting the body.
  Bundle carry(Bundle initial) {
    Bundle carried;
    for (LLVMValueRef& value : initial) {
      carried.push_back(LLVMBuildPhi(builder_.ir(), LLVMTypeOf(value), ""));
      LLVMAddIncoming(carried.back(), &value, &before_, 1);
    }
    return carried;
  }

  /// Gives a carried value for the next turn. Call it at the end of the body.
  void pass_on(const Bundle& carried, Bundle next) const {
    LLVMBasicBlockRef tail = LLVMGetInsertBlock(builder_.ir());
    for (std::size_t k = 0; k < next.size(); ++k) LLVMAddIncoming(carried[k], &next[k], &tail, 1);
  }

  /// Ends the body. The loop stops after `turns` turns, or once `stop` is true.
  void close(LLVMValueRef turns, LLVMValueRef stop = nullptr) const {
    LLVMBuilderRef ir = builder_.ir();
    LLVMValueRef following = LLVMBuildAdd(ir, index(), builder_.count(1), "");
    pass_on(index_, {following});
    LLVMValueRef last = LLVMBuildICmp(ir, LLVMIntEQ, following, turns, "");
    LLVMBasicBlockRef after = builder_.new_block();
    LLVMBuildCondBr(ir, stop != nullptr ? LLVMBuildOr(ir, last, stop, "") : last, after, head_);
    LLVMPositionBuilderAtEnd(ir, after);
  }

 private:
  const VectorBuilder& builder_;
  LLVMBasicBlockRef before_;
  LLVMBasicBlockRef head_;
  Bundle index_;
};

}  // namespace bifsweep
