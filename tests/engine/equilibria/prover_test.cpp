#include "engine/equilibria/proof/prover.hpp"

#include <cmath>

#include "engine/numerics/interval.hpp"
#include "tests/engine/equilibria/small_systems.hpp"
#include "tests/support/close.hpp"
#include "tests/support/random.hpp"

namespace bifsweep::testing {
namespace {

Interval random_interval(Random& random) {
  const double kind = random.uniform(0, 4);
  const double scale = std::pow(10, random.uniform(-2, 2));
  const double low = kind < 1 ? std::round(random.uniform(-3, 3)) : scale * random.uniform(-1, 1);
  const double width = random.uniform(0, 1) < 0.25 ? 0 : std::pow(10, random.uniform(-3, 1));
  return kind < 0.5 ? Interval{low - width, low} : Interval{low, low + width};
}

TEST_CASE("every operation's enclosure holds its values") {
  Random random(1);
  for (int code = static_cast<int>(Op::add); code < op_count; ++code) {
    const auto op = static_cast<Op>(code);
    if (op == Op::exprel) continue;
    int escapes = 0;
    for (int trial = 0; trial < 1000; ++trial) {
      std::array<Interval, 3> in{};
      for (int k = 0; k < arity(op); ++k) in[k] = random_interval(random);
      const Interval out = enclose(op, in[0], in[1], in[2]);
      for (int sample = 0; sample < 8; ++sample) {
        const auto pick = [&](Interval i) {
          return std::min(std::max(i.low + i.width() * random.uniform(-0.3, 1.3), i.low), i.high);
        };
        const double value = apply(op, pick(in[0]), pick(in[1]), pick(in[2]));
        if (std::isfinite(value) ? !out.contains(value) : out.is_regular) ++escapes;
      }
    }
    INFO(op_name(op));
    CHECK(escapes == 0);
  }
}

TEST_CASE("intervals are rounded outward") {
  const Interval sum = Interval::exactly(1) + Interval::exactly(1e-30);
  CHECK(sum.low == 1);
  CHECK(sum.high == std::nextafter(1.0, 2.0));
  const Interval third = Interval::exactly(1) / Interval::exactly(3);
  CHECK(std::fma(third.low, 3, -1) < 0);
  CHECK(std::fma(third.high, 3, -1) > 0);
}

Proof proof_of(const State& rates, const Box& box, const RootSet& listed) {
  return Prover(flow(rates), box).prove(std::array{0.0, 0.0, 1.0}, listed);
}

bool is_certified(const State& rates, const Box& box) {
  const Proof proof = proof_of(rates, box, roots_of(rates, box));
  return proof.is_complete && proof.missed.size() == 0;
}

TEST_CASE("simple roots are certified, on the box's edge too") {
  CHECK(is_certified({x * (3 - x - 2 * y), y * (2 - x - y)}, {{0, 3}, {0, 2}}));
  CHECK(is_certified({(x - 0.1) * (x - 0.7)}, {{0.1, 0.7}}));
  CHECK(is_certified({1 - x - 4 * x * z, 4 * x * z - 2 * y, y - z}, Box(3, {0, 1})));
  CHECK(is_certified({x * log(6 / x)}, {{0, 20}}));
  CHECK(is_certified({x * (1 - pow(x / 6, 0.7))}, {{0, 20}}));
  CHECK(is_certified({x * x - 6 * x + 9 - 2.5e-9}, {{0, 1e9}}));
  CHECK(is_certified({y, -call(Op::sin, x) - y}, {{-10, 10}, {-10, 10}}));
  CHECK(is_certified({min(2 * x, 3 - x) - 1}, {{-4, 4}}));
  CHECK(is_certified({1 + x * x}, {{-4, 4}}));
}

TEST_CASE("no proof is claimed at a multiple root, a continuum or a pole") {
  CHECK_FALSE(is_certified({2 * x * x - 4 * x + 2}, {{-10, 10}}));
  CHECK_FALSE(is_certified({x * x}, {{0, 10}}));
  CHECK_FALSE(is_certified({x * (a - x)}, {{-1, 1}}));
  CHECK_FALSE(is_certified({y - x * x, 2 * x - 1 - y}, {{0, 5}, {0, 5}}));
  CHECK_FALSE(is_certified({-3 * x * y, 3 * x * y - y, y}, Box(3, {0, 1})));
  CHECK_FALSE(is_certified({1 / (x - 1) - 2}, {{0, 2}}));
}

TEST_CASE("a proof finds what a list lacks, and refuses what it has too much") {
  const State rates = {x * (3 - x - 2 * y), y * (2 - x - y)};
  const Box box(2, {0, 5});
  Proof proof = proof_of(rates, box, {2, {0, 0, 3, 0}, {0, 0, 0, 0}});
  CHECK(proof.is_complete);
  proof.missed.sort();
  const std::vector<double> expected = {0, 2, 1, 1};
  REQUIRE(proof.missed.coordinates.size() == expected.size());
  for (std::size_t k = 0; k < 4; ++k)
    CHECK(proof.missed.coordinates[k] == near(expected[k], 1e-13));

  CHECK_FALSE(proof_of(rates, box, {2, {1.01, 1}, {0, 0}}).is_complete);
  CHECK_FALSE(proof_of(rates, box, {2, {1, 1, 1, 1 + 1e-9}, {0, 0, 0, 0}}).is_complete);
}

/// Communities in which every pair of species interacts in one way, with a parameter for each
/// coefficient: linearly, or through a Holling term of type 2, 3 or 4.
System community(std::size_t n, int type, bool has_immigration) {
  System system{.variables = private_symbols("n", n), .step = 1};
  const auto parameter = [&] {
    system.parameters.push_back(Expr::symbol("p" + std::to_string(system.parameters.size())));
    return system.parameters.back();
  };
  for (const Expr& self : system.variables) {
    Expr rate = parameter();
    rate = rate - (0.05 + 0.2 * abs(parameter())) * self;
    for (const Expr& other : system.variables) {
      const Expr half = 0.05 + abs(parameter());
      const Expr response = type == 1   ? other
                            : type == 2 ? other / (half + other)
                            : type == 3 ? other * other / (half + other * other)
                                        : other / (half + other * other);
      rate = rate + 2 * parameter() * response;
    }
    system.increment.push_back(self * rate + (has_immigration ? 0.02 * abs(parameter()) : 0));
  }
  return system;
}

TEST_CASE("in 1,000 random communities the search misses no root that the proof finds") {
  int proved = 0;
  std::size_t root_count = 0;
  std::size_t missed = 0;
  for (std::size_t n = 1; n <= 4; ++n) {
    for (int family = 0; family < 5; ++family) {
      const System system = community(n, family < 4 ? family + 1 : 3, family == 4);
      const Box box(n, {0, 40});
      const RootFinder finder(system, box);
      const Prover prover(system, box);
      Random random(10 * n + family);
      // Proofs in four variables with terms that rise and fall are slow.
      const int model_count = family != 3 ? 55 : n < 4 ? 38 : 6;
      for (int model = 0; model < model_count; ++model) {
        std::vector<double> parameters(system.parameters.size());
        for (double& each : parameters) each = random.uniform(-1, 1);
        const RootSet roots = find_in_cell(finder, parameters);
        const Proof proof = prover.prove(parameters, roots);
        proved += proof.is_complete ? 1 : 0;
        root_count += roots.size();
        missed += proof.missed.size();
      }
    }
  }
  CHECK(missed == 0);
  CHECK(proved == 1000);
  CHECK(root_count > 3000);
}

}  // namespace
}  // namespace bifsweep::testing
