#include "engine/jit/llvm/vector_builder.hpp"

#include "engine/symbolic/math_library.hpp"

namespace bifsweep {

using Value = VectorBuilder::Value;

VectorBuilder::VectorBuilder(LLVMModuleRef module, std::size_t width)
    : module_(module),
      context_(LLVMGetModuleContext(module)),
      width_(static_cast<unsigned>(width)),
      scalar_(LLVMDoubleTypeInContext(context_)),
      vector_(width == 1 ? scalar_ : LLVMVectorType(scalar_, width_)),
      builder_(LLVMCreateBuilderInContext(context_)) {}

Value VectorBuilder::count(std::size_t number) const {
  return LLVMConstInt(LLVMInt64TypeInContext(context_), number, 0);
}

LLVMBasicBlockRef VectorBuilder::new_block() const {
  return LLVMAppendBasicBlockInContext(context_, LLVMGetBasicBlockParent(LLVMGetInsertBlock(ir())),
                                       "");
}

Value VectorBuilder::constant(double number) const { return splat(LLVMConstReal(scalar_, number)); }

Value VectorBuilder::splat(Value scalar_constant) const {
  std::vector<Value> copies(width_, scalar_constant);
  return width_ == 1 ? copies.front() : LLVMConstVector(copies.data(), width_);
}

Value VectorBuilder::operation(Op op, std::vector<Value> args) const {
  Value a = args.front();
  Value b = args.back();
  const auto truth = [&](LLVMRealPredicate predicate) {
    return choose(compare(predicate, a, b), constant(1), constant(0));
  };
  const auto extreme = [&](LLVMRealPredicate predicate) {
    return choose(compare(LLVMRealUNO, a, a), a, choose(compare(predicate, a, b), a, b));
  };
  switch (op) {
    case Op::add: return LLVMBuildFAdd(ir(), a, b, "");
    case Op::subtract: return LLVMBuildFSub(ir(), a, b, "");
    case Op::multiply: return LLVMBuildFMul(ir(), a, b, "");
    case Op::divide: return LLVMBuildFDiv(ir(), a, b, "");
    case Op::negate: return LLVMBuildFNeg(ir(), a, "");
    case Op::abs: return intrinsic("fabs", args);
    case Op::fma:
    case Op::sqrt:
    case Op::floor:
    case Op::ceil: return intrinsic(std::string(op_name(op)), args);
    case Op::min: return extreme(LLVMRealOLT);
    case Op::max: return extreme(LLVMRealOGT);
    case Op::less: return truth(LLVMRealOLT);
    case Op::less_equal: return truth(LLVMRealOLE);
    case Op::equal: return truth(LLVMRealOEQ);
    case Op::select: return choose(is_nonzero(a), args[1], args[2]);
    default: return library_call(op, args);
  }
}

Value VectorBuilder::address(Value base, Value offset) const {
  return LLVMBuildGEP2(ir(), scalar_, base, &offset, 1, "");
}

Value VectorBuilder::vector_address(Value base, std::size_t offset) const {
  return LLVMBuildBitCast(ir(), address(base, count(offset)), LLVMPointerType(vector_, 0), "");
}

Value VectorBuilder::load(Value base, std::size_t offset) const {
  return LLVMBuildLoad2(ir(), vector_, vector_address(base, offset), "");
}

void VectorBuilder::store(Value value, Value base, std::size_t offset) const {
  LLVMBuildStore(ir(), value, vector_address(base, offset));
}

Value VectorBuilder::clamped(Value value, Value low, Value high) const {
  value = choose(compare(LLVMRealOGT, low, value), low, value);
  return choose(compare(LLVMRealOLT, high, value), high, value);
}

Value VectorBuilder::from_exponent_bits(Value value) const {
  constexpr std::size_t fraction_bits = 52;
  Value places = splat(count(fraction_bits));
  Value bits = LLVMBuildBitCast(ir(), value, LLVMTypeOf(places), "");
  return LLVMBuildBitCast(ir(), LLVMBuildShl(ir(), bits, places, ""), vector_, "");
}

Value VectorBuilder::is_nonzero(Value value) const {
  // A comparison's own mask serves, without the detour through 1 and 0.
  const bool is_truth = LLVMIsASelectInst(value) != nullptr &&
                        LLVMGetOperand(value, 1) == constant(1) &&
                        LLVMGetOperand(value, 2) == constant(0);
  return is_truth ? LLVMGetOperand(value, 0) : compare(LLVMRealUNE, value, constant(0));
}

Value VectorBuilder::all_of(Value mask) const {
  LLVMTypeRef bits = LLVMIntTypeInContext(context_, width_);
  return LLVMBuildICmp(ir(), LLVMIntEQ, LLVMBuildBitCast(ir(), mask, bits, ""),
                       LLVMConstAllOnes(bits), "");
}

Value VectorBuilder::larger_words(Value a, Value b, bool is_signed) const {
  LLVMTypeRef words = LLVMVectorType(LLVMInt32TypeInContext(context_), 2 * width_);
  Value larger = intrinsic(is_signed ? "smax" : "umax", {LLVMBuildBitCast(ir(), a, words, ""),
                                                         LLVMBuildBitCast(ir(), b, words, "")});
  return LLVMBuildBitCast(ir(), larger, vector_, "");
}

Value VectorBuilder::intrinsic(const std::string& name, std::vector<Value> args) const {
  const std::string full_name = "llvm." + name;
  const unsigned id = LLVMLookupIntrinsicID(full_name.data(), full_name.size());
  LLVMTypeRef overload = LLVMTypeOf(args.front());
  return LLVMBuildCall2(ir(), LLVMIntrinsicGetType(context_, id, &overload, 1),
                        LLVMGetIntrinsicDeclaration(module_, id, &overload, 1), args.data(),
                        static_cast<unsigned>(args.size()), "");
}

Value VectorBuilder::library_call(Op op, std::vector<Value> args) const {
  std::vector<LLVMTypeRef> parameters(args.size(), vector_);
  const auto arg_count = static_cast<unsigned>(args.size());
  LLVMTypeRef type = LLVMFunctionType(vector_, parameters.data(), arg_count, 0);
  const auto location = reinterpret_cast<std::size_t>(math_function(op, static_cast<int>(width_)));
  Value function = LLVMConstIntToPtr(count(location), LLVMPointerType(type, 0));
  return LLVMBuildCall2(ir(), type, function, args.data(), arg_count, "");
}

Value VectorBuilder::compare(LLVMRealPredicate predicate, Value a, Value b) const {
  return LLVMBuildFCmp(ir(), predicate, a, b, "");
}

Value VectorBuilder::choose(Value mask, Value then, Value otherwise) const {
  return LLVMBuildSelect(ir(), mask, then, otherwise, "");
}

}  // namespace bifsweep
