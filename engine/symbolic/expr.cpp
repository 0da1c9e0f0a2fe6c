#include "engine/symbolic/expr.hpp"

#include <algorithm>
#include <bit>
#include <optional>

namespace bifsweep {

struct Expr::Node {
  Op op;
  double value;
  std::string name;
  std::vector<Expr> args;
  Digest digest;
  std::size_t depth;
};

namespace {

/// The finaliser of the SplitMix64 generator: a bijection in which every bit affects every other.
std::uint64_t scrambled(std::uint64_t word) {
  word = (word ^ (word >> 30)) * 0xbf58476d1ce4e5b9;
  word = (word ^ (word >> 27)) * 0x94d049bb133111eb;
  return word ^ (word >> 31);
}

void absorb(Expr::Digest& digest, std::uint64_t word) {
  digest[0] = scrambled(digest[0] ^ word) + digest[1];
  digest[1] = scrambled(digest[1] + std::rotl(word, 29) + 0x9e3779b97f4a7c15) ^ digest[0];
}

Expr::Digest digest_of(Op op, std::span<const std::uint64_t> words) {
  Expr::Digest digest = {0x243f6a8885a308d3, 0x13198a2e03707344};
  absorb(digest, static_cast<std::uint64_t>(op));
  for (const std::uint64_t word : words) absorb(digest, word);
  return digest;
}

Expr::Digest digest_of(Op op, const std::vector<Expr>& args) {
  const bool swap = (op == Op::add || op == Op::multiply) && args[1].digest() < args[0].digest();
  std::array<std::uint64_t, 6> words{};
  for (std::size_t i = 0; i < args.size(); ++i) {
    std::ranges::copy(args[swap ? 1 - i : i].digest(), words.begin() + 2 * i);
  }
  return digest_of(op, std::span(words).first(2 * args.size()));
}

bool is_negation(const Expr& e) { return e.op() == Op::negate; }

/// A simpler expression with the same value wherever the operands are finite, if there is one.
std::optional<Expr> simplified(Op op, const std::vector<Expr>& args) {
  const Expr& a = args.front();
  const Expr& b = args.back();
  switch (op) {
    case Op::add:
      if (a.is(0)) return b;
      if (b.is(0)) return a;
      if (is_negation(b)) return a - b.arg(0);
      break;
    case Op::subtract:
      if (b.is(0)) return a;
      if (a.is(0)) return -b;
      if (a == b && a.op() == Op::symbol) return 0;
      if (is_negation(b)) return a + b.arg(0);
      break;
    case Op::multiply:
      if (a.is(0) || b.is(0)) return 0;
      if (a.is(1) || a.is(-1)) return a.is(1) ? b : -b;
      if (b.is(1) || b.is(-1)) return b.is(1) ? a : -a;
      if (is_negation(a)) return -(a.arg(0) * b);
      if (is_negation(b)) return -(a * b.arg(0));
      break;
    case Op::divide:
      if (a.is(0) || b.is(1)) return a;
      if (is_negation(a)) return -(a.arg(0) / b);
      if (is_negation(b)) return -(a / b.arg(0));
      break;
    case Op::negate:
      if (is_negation(a)) return a.arg(0);
      break;
    case Op::power:
      if (b.is(0)) return 1;
      if (b.is(1)) return a;
      break;
    case Op::select:
      if (a.is_constant()) return a.is(0) ? args[2] : args[1];
      if (args[1] == args[2]) return b;
      break;
    default: break;
  }
  return std::nullopt;
}

template <class Operation>
State each(std::size_t count, Operation operation) {
  State result;
  for (std::size_t i = 0; i < count; ++i) result.push_back(operation(i));
  return result;
}

}  // namespace

Expr::Expr(double value) {
  if (value == 0) value = 0;  // One zero, so that -0 and 0 are the same expression.
  const std::array words = {std::bit_cast<std::uint64_t>(value)};
  node_ = std::make_shared<const Node>(
      Node{Op::constant, value, {}, {}, digest_of(Op::constant, words), 0});
}

Expr Expr::symbol(std::string name) {
  const std::vector<std::uint64_t> letters(name.begin(), name.end());
  return Expr(std::make_shared<const Node>(
      Node{Op::symbol, 0, std::move(name), {}, digest_of(Op::symbol, letters), 0}));
}

Expr Expr::make(Op op, std::vector<Expr> args) {
  if (std::ranges::all_of(args, &Expr::is_constant)) {
    std::array<double, 3> values{};
    std::ranges::transform(args, values.begin(), &Expr::value);
    return apply(op, values[0], values[1], values[2]);
  }
  if (auto simpler = simplified(op, args)) return *simpler;
  const Digest digest = digest_of(op, args);
  const std::size_t depth = 1 + std::ranges::max(args, {}, &Expr::depth).depth();
  return Expr(std::make_shared<const Node>(Node{op, 0, {}, std::move(args), digest, depth}));
}

Op Expr::op() const { return node_->op; }
double Expr::value() const { return node_->value; }
const std::string& Expr::name() const { return node_->name; }
std::span<const Expr> Expr::args() const { return node_->args; }
const Expr::Digest& Expr::digest() const { return node_->digest; }
std::size_t Expr::depth() const { return node_->depth; }

Expr operator+(const Expr& a, const Expr& b) { return Expr::make(Op::add, {a, b}); }
Expr operator-(const Expr& a, const Expr& b) { return Expr::make(Op::subtract, {a, b}); }
Expr operator*(const Expr& a, const Expr& b) { return Expr::make(Op::multiply, {a, b}); }
Expr operator/(const Expr& a, const Expr& b) { return Expr::make(Op::divide, {a, b}); }
Expr operator-(const Expr& a) { return Expr::make(Op::negate, {a}); }

Expr pow(const Expr& base, const Expr& exponent) { return Expr::make(Op::power, {base, exponent}); }
Expr sqrt(const Expr& a) { return Expr::make(Op::sqrt, {a}); }
Expr abs(const Expr& a) { return Expr::make(Op::abs, {a}); }
Expr exp(const Expr& a) { return Expr::make(Op::exp, {a}); }
Expr exprel(const Expr& a) { return Expr::make(Op::exprel, {a}); }
Expr log(const Expr& a) { return Expr::make(Op::log, {a}); }
Expr min(const Expr& a, const Expr& b) { return Expr::make(Op::min, {a, b}); }
Expr max(const Expr& a, const Expr& b) { return Expr::make(Op::max, {a, b}); }
Expr less(const Expr& a, const Expr& b) { return Expr::make(Op::less, {a, b}); }
Expr less_equal(const Expr& a, const Expr& b) { return Expr::make(Op::less_equal, {a, b}); }
Expr equal(const Expr& a, const Expr& b) { return Expr::make(Op::equal, {a, b}); }
Expr select(const Expr& condition, const Expr& then, const Expr& otherwise) {
  return Expr::make(Op::select, {condition, then, otherwise});
}

State operator+(const State& a, const State& b) {
  return each(a.size(), [&](std::size_t i) { return a[i] + b[i]; });
}
State operator-(const State& a, const State& b) {
  return each(a.size(), [&](std::size_t i) { return a[i] - b[i]; });
}
State operator*(const Expr& factor, const State& a) {
  return each(a.size(), [&](std::size_t i) { return factor * a[i]; });
}
State operator/(const State& a, const Expr& divisor) {
  return each(a.size(), [&](std::size_t i) { return a[i] / divisor; });
}

State joined(State a, const State& b) {
  a.insert(a.end(), b.begin(), b.end());
  return a;
}

State flattened(const ExprMatrix& matrix) {
  State entries;
  for (const State& row : matrix) entries = joined(std::move(entries), row);
  return entries;
}

State private_symbols(const std::string& stem, std::size_t count) {
  return each(count, [&](std::size_t i) { return Expr::symbol("#" + stem + std::to_string(i)); });
}

}  // namespace bifsweep
