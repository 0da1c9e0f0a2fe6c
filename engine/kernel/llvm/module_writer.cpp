#include "engine/kernel/llvm/module_writer.hpp"

#include "engine/kernel/llvm/loop.hpp"
#include "engine/kernel/pieces.hpp"
#include "engine/numbers.hpp"

namespace bifsweep {
namespace {

class ModuleWriter {
 public:
  ModuleWriter(const KernelPlan& plan, LLVMModuleRef module)
      : plan_(plan), spec_(plan.spec), module_(module), builder_(module, plan.width) {}

  std::size_t write() {
    add_rows(spec_.inputs, 0);
    write_outside_steps("prepare", plan_.steady, plan_.first_steady());
    add_rows(plan_.steady, plan_.first_steady());
    add_rows(spec_.state, plan_.first_state());
    write_outside_steps("evaluate", spec_.outputs, plan_.first_output());
    write_advance();
    return scratch_rows_;
  }

 private:
  void add_rows(const State& values, std::size_t first) {
    for (const Expr& value : values) rows_.emplace(value, first++);
  }

  LLVMValueRef begin_function(const char* name) {
    LLVMContextRef context = LLVMGetModuleContext(module_);
    LLVMTypeRef count = LLVMInt64TypeInContext(context);
    std::array parameters = {LLVMPointerType(LLVMDoubleTypeInContext(context), 0), count, count,
                             count};
    LLVMValueRef function = LLVMAddFunction(
        module_, name, LLVMFunctionType(LLVMVoidTypeInContext(context), parameters.data(), 4, 0));
    LLVMAddTargetDependentFunctionAttr(function, "min-legal-vector-width", "512");
    const auto add_attribute = [&](std::string_view attribute, std::uint64_t value) {
      const unsigned kind = LLVMGetEnumAttributeKindForName(attribute.data(), attribute.size());
      LLVMAddAttributeAtIndex(function, LLVMAttributeFunctionIndex,
                              LLVMCreateEnumAttribute(context, kind, value));
    };
    add_attribute("nounwind", 0);
    // A spilled vector that straddles two cache lines can double the time of a step.
    add_attribute("alignstack", 64);
    LLVMPositionBuilderAtEnd(builder_.ir(), LLVMAppendBasicBlockInContext(context, function, ""));
    return function;
  }

  /// Writes a function for each piece, which leaves its results in scratch rows, noted in `rows`.
  Bundle write_pieces(const std::vector<State>& pieces, ExprMap<std::size_t>& rows,
                      std::size_t vectors) {
    Bundle functions;
    std::size_t used = 0;
    for (const State& results : pieces) {
      functions.push_back(begin_function("piece"));
      GraphEmitter emitter(builder_, plan_, rows, LLVMGetParam(functions.back(), 0), vectors);
      for (const Expr& result : results) {
        emitter.store_row(emitter.emit(result), plan_.first_scratch() + used);
        rows.emplace(result, plan_.first_scratch() + used++);
      }
      LLVMBuildRetVoid(builder_.ir());
    }
    scratch_rows_ = std::max(scratch_rows_, used);
    return functions;
  }

  void call_each(const Bundle& functions, LLVMValueRef base) {
    std::array args = {base, builder_.count(0), builder_.count(0), builder_.count(0)};
    for (LLVMValueRef function : functions) {
      LLVMBuildCall2(builder_.ir(), LLVMGlobalGetValueType(function), function, args.data(), 4, "");
    }
  }

  /// Code that runs once between many steps takes one vector at a time, which compiles faster.
  void write_outside_steps(const char* name, const State& results, std::size_t first_row) {
    ExprMap<std::size_t> rows = rows_;
    const Bundle pieces = write_pieces(cut_into_pieces(results, rows), rows, 1);
    LLVMValueRef function = begin_function(name);
    Loop vectors(builder_);
    LLVMValueRef base = base_of(function, vectors, 1);
    call_each(pieces, base);
    GraphEmitter emitter(builder_, plan_, rows, base, 1);
    for (const Expr& result : results) emitter.store_row(emitter.emit(result), first_row++);
    vectors.close(builder_.count(plan_.interleave * plan_.groups));
    LLVMBuildRetVoid(builder_.ir());
  }

  /// The state stays in its rows. By the time a group has its next turn its stores are long done,
  /// and no register is tied up in between.
  void write_advance() {
    ExprMap<std::size_t> rows = rows_;
    const bool has_inner = !spec_.inner.symbols.empty();
    const Bundle pieces = write_pieces(cut_into_pieces(has_inner ? State{} : spec_.next, rows),
                                       rows, plan_.interleave);
    LLVMValueRef function = begin_function("advance");
    Loop steps(builder_);
    Loop groups(builder_);
    LLVMValueRef base = base_of(function, groups, plan_.interleave);
    call_each(pieces, base);
    GraphEmitter emitter(builder_, plan_, rows, base, plan_.interleave);
    if (has_inner) write_inner_iteration(emitter);
    std::vector<Bundle> next;
    for (const Expr& e : spec_.next) next.push_back(emitter.emit(e));
    for (std::size_t i = 0; i < next.size(); ++i)
      emitter.store_row(next[i], plan_.first_state() + i);
    write_watch(emitter, next, LLVMGetParam(function, 3));
    groups.close(LLVMGetParam(function, 2));
    steps.close(LLVMGetParam(function, 1));
    LLVMBuildRetVoid(builder_.ir());
  }

  /// The address of the lanes that this turn of a loop works on.
  LLVMValueRef base_of(LLVMValueRef function, const Loop& loop, std::size_t vectors) const {
    LLVMValueRef lanes = builder_.count(vectors * plan_.width);
    return builder_.address(LLVMGetParam(function, 0),
                            LLVMBuildMul(builder_.ir(), loop.index(), lanes, ""));
  }

  /// The unsigned maximum is always kept, and the signed one where `both_signs` is not 0.
  void write_watch(const GraphEmitter& emitter, const std::vector<Bundle>& next,
                   LLVMValueRef both_signs) {
    if (spec_.watched == 0) return;
    write_extreme(emitter, next, false);
    LLVMBuilderRef ir = builder_.ir();
    LLVMBasicBlockRef with_signed = builder_.new_block();
    LLVMBasicBlockRef after = builder_.new_block();
    LLVMBuildCondBr(ir, LLVMBuildIsNull(ir, both_signs, ""), after, with_signed);
    LLVMPositionBuilderAtEnd(ir, with_signed);
    write_extreme(emitter, next, true);
    LLVMBuildBr(ir, after);
    LLVMPositionBuilderAtEnd(ir, after);
  }

  void write_extreme(const GraphEmitter& emitter, const std::vector<Bundle>& next, bool is_signed) {
    const std::size_t row = plan_.first_extreme() + (is_signed ? 0 : 1);
    Bundle extreme = emitter.load_row(row);
    for (std::size_t k = 0; k < extreme.size(); ++k) {
      for (std::size_t i = 0; i < spec_.watched; ++i)
        extreme[k] = builder_.larger_words(extreme[k], next[i][k], is_signed);
    }
    emitter.store_row(extreme, row);
  }

  void write_inner_iteration(GraphEmitter& emitter) {
    const InnerIteration& inner = spec_.inner;
    LLVMBuilderRef ir = builder_.ir();
    const State roots = joined(inner.next, {inner.finished});
    const ExprSet iterated = dependents(roots, inner.symbols);
    const ExprSet moving = dependents(roots, spec_.state);
    for (const Expr& node : nodes_in_order(roots)) {
      if (moving.contains(node) && !iterated.contains(node)) emitter.emit(node);
    }
    std::vector<Bundle> values;
    for (const Expr& e : inner.initial) values.push_back(emitter.emit(e));
    const Bundle none_done(plan_.interleave, builder_.is_nonzero(builder_.constant(0)));

    Loop turns(builder_);
    const Bundle was_done = turns.carry(none_done);
    for (std::size_t i = 0; i < values.size(); ++i)
      emitter.bind(inner.symbols[i], values[i] = turns.carry(values[i]));
    Bundle done = emitter.emit(inner.finished);
    LLVMValueRef all_done = nullptr;
    for (std::size_t k = 0; k < done.size(); ++k) {
      done[k] = LLVMBuildOr(ir, was_done[k], builder_.is_nonzero(done[k]), "");
      all_done = k == 0 ? done[k] : LLVMBuildAnd(ir, all_done, done[k], "");
    }
    for (std::size_t i = 0; i < values.size(); ++i) {
      const Bundle next = chosen(was_done, values[i], emitter.emit(inner.next[i]));
      turns.pass_on(values[i], next);
      values[i] = next;
    }
    turns.pass_on(was_done, done);
    turns.close(builder_.count(inner.limit), builder_.all_of(all_done));

    emitter.forget(iterated);
    for (std::size_t i = 0; i < values.size(); ++i) {
      emitter.bind(inner.symbols[i], chosen(done, values[i], emitter.emit(not_a_number)));
    }
  }

  Bundle chosen(const Bundle& mask, const Bundle& then, Bundle otherwise) const {
    for (std::size_t k = 0; k < mask.size(); ++k) {
      otherwise[k] = LLVMBuildSelect(builder_.ir(), mask[k], then[k], otherwise[k], "");
    }
    return otherwise;
  }

  const KernelPlan& plan_;
  const KernelSpec& spec_;
  LLVMModuleRef module_;
  VectorBuilder builder_;
  ExprMap<std::size_t> rows_;
  std::size_t scratch_rows_ = 0;
};

}  // namespace

std::size_t write_module(const KernelPlan& plan, LLVMModuleRef module) {
  return ModuleWriter(plan, module).write();
}

}  // namespace bifsweep
