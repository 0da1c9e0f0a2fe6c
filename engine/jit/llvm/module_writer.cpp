#include "engine/jit/llvm/module_writer.hpp"

#include "engine/jit/llvm/inner_iteration.hpp"
#include "engine/jit/llvm/loop.hpp"
#include "engine/jit/pieces.hpp"

namespace bifsweep {
namespace {

/// Those of a MachineCode::Function.
enum class Parameter { rows, constants, steps, groups, both_signs };

class ModuleWriter {
 public:
  ModuleWriter(const KernelPlan& plan, LLVMModuleRef module)
      : plan_(plan),
        spec_(plan.spec),
        module_(module),
        builder_(module, plan.width),
        constants_(plan.width) {}

  ModuleNeeds write() {
    add_rows(spec_.inputs, 0);
    write_outside_steps("prepare", plan_.steady, plan_.first_steady());
    add_rows(plan_.steady, plan_.first_steady());
    add_rows(spec_.state, plan_.first_state());
    write_outside_steps("evaluate", spec_.outputs, plan_.first_output());
    write_advance();
    return {scratch_rows_, constants_.values()};
  }

 private:
  void add_rows(const State& values, std::size_t first) {
    for (const Expr& value : values) rows_.emplace(value, first++);
  }

  LLVMValueRef begin_function(const char* name) {
    LLVMContextRef context = LLVMGetModuleContext(module_);
    LLVMTypeRef count = LLVMInt64TypeInContext(context);
    LLVMTypeRef pointer = LLVMPointerType(LLVMDoubleTypeInContext(context), 0);
    std::array parameters = {pointer, pointer, count, count, count};
    LLVMValueRef function = LLVMAddFunction(
        module_, name,
        LLVMFunctionType(LLVMVoidTypeInContext(context), parameters.data(), parameters.size(), 0));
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

  /// Of the function that is being written.
  LLVMValueRef parameter(Parameter which) const {
    return LLVMGetParam(LLVMGetBasicBlockParent(LLVMGetInsertBlock(builder_.ir())),
                        static_cast<unsigned>(which));
  }

  GraphEmitter emitter_at(LLVMValueRef base, const ExprMap<std::size_t>& rows,
                          std::size_t vectors) {
    return {builder_, plan_, {rows, base, constants_, parameter(Parameter::constants)}, vectors};
  }

  /// Writes a function for each piece, which leaves its results in scratch rows, noted in `rows`.
  Bundle write_pieces(const std::vector<State>& pieces, ExprMap<std::size_t>& rows,
                      std::size_t vectors) {
    Bundle functions;
    std::size_t used = 0;
    for (const State& results : pieces) {
      functions.push_back(begin_function("piece"));
      GraphEmitter emitter = emitter_at(parameter(Parameter::rows), rows, vectors);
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
    LLVMValueRef unused = builder_.count(0);
    std::array args = {base, parameter(Parameter::constants), unused, unused, unused};
    for (LLVMValueRef function : functions) {
      LLVMBuildCall2(builder_.ir(), LLVMGlobalGetValueType(function), function, args.data(),
                     args.size(), "");
    }
  }

  /// Code that runs once between many steps takes one vector at a time, which compiles faster.
  void write_outside_steps(const char* name, const State& results, std::size_t first_row) {
    ExprMap<std::size_t> rows = rows_;
    const Bundle pieces = write_pieces(cut_into_pieces(results, rows), rows, 1);
    begin_function(name);
    Loop vectors(builder_);
    LLVMValueRef base = base_of(vectors, plan_.width);
    call_each(pieces, base);
    GraphEmitter emitter = emitter_at(base, rows, 1);
    for (const Expr& result : results) emitter.store_row(emitter.emit(result), first_row++);
    vectors.close(builder_.count(plan_.lanes() / plan_.width));
    LLVMBuildRetVoid(builder_.ir());
  }

  void write_advance() {
    ExprMap<std::size_t> rows = rows_;
    const Bundle pieces =
        write_pieces(cut_into_pieces(spec_.inner.symbols.empty() ? spec_.next : State{}, rows),
                     rows, plan_.interleave);
    begin_function("advance");
    if (plan_.holds_state) {
      write_steps_in_registers();
    } else {
      write_steps_in_rows(pieces, rows);
    }
    LLVMBuildRetVoid(builder_.ir());
  }

  /// By the time a group has its next turn its stores are long done, and no register is tied up in
  /// between.
  void write_steps_in_rows(const Bundle& pieces, const ExprMap<std::size_t>& rows) {
    Loop steps(builder_);
    Loop groups(builder_);
    LLVMValueRef base = base_of(groups, plan_.group_lanes());
    call_each(pieces, base);
    GraphEmitter emitter = emitter_at(base, rows, plan_.interleave);
    const std::vector<Bundle> next = write_step(emitter);
    if (spec_.watched > 0) write_extreme(emitter, next, false);
    store_state(emitter, next);
    if_both_signs([&] { write_extreme(emitter, next, true); });
    groups.close(parameter(Parameter::groups));
    steps.close(parameter(Parameter::steps));
  }

  void write_steps_in_registers() {
    Loop groups(builder_);
    LLVMValueRef base = base_of(groups, plan_.group_lanes());
    std::vector<GraphEmitter> emitters;
    std::vector<std::vector<Bundle>> states(plan_.bundles);
    for (std::size_t b = 0; b < plan_.bundles; ++b) {
      LLVMValueRef offset = builder_.count(b * plan_.interleave * plan_.width);
      emitters.push_back(emitter_at(builder_.address(base, offset), rows_, plan_.interleave));
      for (std::size_t i = 0; i < spec_.state.size(); ++i)
        states[b].push_back(emitters[b].load_row(plan_.first_state() + i));
      if (plan_.holds_extreme) states[b].push_back(emitters[b].load_row(extreme_row(false)));
    }
    Loop steps(builder_);
    for (std::size_t b = 0; b < plan_.bundles; ++b) {
      for (Bundle& value : states[b]) value = steps.carry(value);
      for (std::size_t i = 0; i < spec_.state.size(); ++i)
        emitters[b].bind(spec_.state[i], states[b][i]);
    }
    std::vector<std::vector<Bundle>> next;
    for (std::size_t b = 0; b < plan_.bundles; ++b) {
      std::vector<Bundle>& own = next.emplace_back(write_step(emitters[b]));
      if (plan_.holds_extreme) {
        own.push_back(extreme_with(states[b].back(), own, false));
      } else if (spec_.watched > 0) {
        write_extreme(emitters[b], own, false);
      }
    }
    if_both_signs([&] {
      for (std::size_t b = 0; b < plan_.bundles; ++b) write_extreme(emitters[b], next[b], true);
    });
    for (std::size_t b = 0; b < plan_.bundles; ++b) {
      for (std::size_t i = 0; i < states[b].size(); ++i) steps.pass_on(states[b][i], next[b][i]);
    }
    steps.close(parameter(Parameter::steps));
    for (std::size_t b = 0; b < plan_.bundles; ++b) {
      store_state(emitters[b], next[b]);
      if (plan_.holds_extreme) emitters[b].store_row(next[b].back(), extreme_row(false));
    }
    groups.close(parameter(Parameter::groups));
  }

  /// The next state of one bundle.
  std::vector<Bundle> write_step(GraphEmitter& emitter) {
    if (!spec_.inner.symbols.empty()) emit_inner_iteration(spec_, builder_, emitter);
    for (const Expr& operation : plan_.order) emitter.emit(operation);
    std::vector<Bundle> next;
    for (const Expr& e : spec_.next) next.push_back(emitter.emit(e));
    for (std::size_t k = 0; k < spec_.memory.values.size(); ++k) {
      const auto symbol = std::ranges::find(spec_.state, spec_.memory.values[k]);
      emitter.write_memory(next[symbol - spec_.state.begin()], emitter.emit(spec_.memory.row), k);
    }
    return next;
  }

  void store_state(const GraphEmitter& emitter, const std::vector<Bundle>& state) const {
    for (std::size_t i = 0; i < spec_.next.size(); ++i)
      emitter.store_row(state[i], plan_.first_state() + i);
  }

  /// The address of the lanes that this turn of a loop works on.
  LLVMValueRef base_of(const Loop& loop, std::size_t lanes) const {
    return builder_.address(parameter(Parameter::rows),
                            LLVMBuildMul(builder_.ir(), loop.index(), builder_.count(lanes), ""));
  }

  void if_both_signs(const std::function<void()>& write_body) {
    if (spec_.watched == 0) return;
    LLVMBuilderRef ir = builder_.ir();
    LLVMBasicBlockRef body = builder_.new_block();
    LLVMBasicBlockRef after = builder_.new_block();
    LLVMBuildCondBr(ir, LLVMBuildIsNull(ir, parameter(Parameter::both_signs), ""), after, body);
    LLVMPositionBuilderAtEnd(ir, body);
    write_body();
    LLVMBuildBr(ir, after);
    LLVMPositionBuilderAtEnd(ir, after);
  }

  /// The unsigned maximum is kept at every step, and the signed one if both signs are wanted.
  std::size_t extreme_row(bool is_signed) const {
    return plan_.first_extreme() + (is_signed ? 0 : 1);
  }

  Bundle extreme_with(Bundle extreme, const std::vector<Bundle>& next, bool is_signed) const {
    for (std::size_t k = 0; k < extreme.size(); ++k) {
      for (std::size_t i = 0; i < spec_.watched; ++i)
        extreme[k] = builder_.larger_words(extreme[k], next[i][k], is_signed);
    }
    return extreme;
  }

  void write_extreme(const GraphEmitter& emitter, const std::vector<Bundle>& next, bool is_signed) {
    const std::size_t row = extreme_row(is_signed);
    emitter.store_row(extreme_with(emitter.load_row(row), next, is_signed), row);
  }

  const KernelPlan& plan_;
  const KernelSpec& spec_;
  LLVMModuleRef module_;
  VectorBuilder builder_;
  ConstantTable constants_;
  ExprMap<std::size_t> rows_;
  std::size_t scratch_rows_ = 0;
};

}  // namespace

ModuleNeeds write_module(const KernelPlan& plan, LLVMModuleRef module) {
  return ModuleWriter(plan, module).write();
}

}  // namespace bifsweep
