#include <cmath>
#include <numbers>

#include "engine/equilibria/stability/stability.hpp"
#include "tests/engine/equilibria/small_systems.hpp"
#include "tests/support/close.hpp"

namespace bifsweep::testing {
namespace {

using std::numbers::pi;

/// An expected 0 must be met exactly.
void check_roots(const RootSet& roots, const std::vector<double>& expected,
                 double tolerance = 1e-12, SearchOutcome outcome = SearchOutcome::settled) {
  CHECK(roots.outcome == outcome);
  REQUIRE(roots.coordinates.size() == expected.size());
  for (std::size_t k = 0; k < expected.size(); ++k) {
    CHECK(roots.coordinates[k] == relatively(expected[k], tolerance));
  }
}

void check_multiple_root(const State& rates, const Box& box, const std::vector<double>& expected) {
  const RootSet roots = roots_of(rates, box, 0.3, 0.1 + 0.2);
  check_roots(roots, expected, 1e-7);
  const Spectrum spectrum =
      StabilityAnalyser(flow(rates))
          .at(std::array{0.3, 0.1 + 0.2, 1.0}, roots.point(0), roots.radius(0));
  CHECK(spectrum.stability == Stability::non_hyperbolic);
}

void check_continuum(const RootSet& roots, const std::vector<double>& isolated = {}) {
  check_roots(roots, isolated, 1e-12, SearchOutcome::continuum);
}

TEST_CASE("roots on edges, faces and corners are found, with exact zeros") {
  check_roots(roots_of({x * (3 - x - 2 * y), y * (2 - x - y)}, {{0, 3}, {0, 2}}),
              {0, 0, 0, 2, 1, 1, 3, 0});
  check_roots(roots_of({(x - 0.1) * (x - 0.7)}, {{0.1, 0.7}}), {0.1, 0.7});
  check_roots(roots_of({(x - 0.1) * (x - 0.7)}, {{0.100001, 0.699999}}), {});
  check_roots(roots_of({1 - exp(x)}, {{0, 5}}), {0});
  // Neither y nor z is a factor of its own equation, yet they vanish together.
  check_roots(roots_of({1 - x - 4 * x * z, 4 * x * z - 2 * y, y - z}, {{0, 1}, {0, 1}, {0, 1}}),
              {0.5, 0.25, 0.25, 1, 0, 0});
}

TEST_CASE("close roots near a fold or a pitchfork are told apart") {
  const RootFinder fold(flow({a - (x * x - 6 * x + 9) + (y - 2 * x), 2 * x - y}),
                        {{0, 50}, {0, 50}});
  for (const double gap : {1e-1, 1e-2, 1e-4, 1e-5}) {
    const double half = gap / 2;
    check_roots(find_in_cell(fold, {half * half, 0, 1}), {3 - half, 6 - gap, 3 + half, 6 + gap},
                1e-9);
    check_roots(find_in_cell(fold, {-half * half, 0, 1}), {});
  }
  const Expr u = x - 2;
  check_roots(roots_of({a * u - u * u * u + y - 1, 1 - y}, {{0, 100}, {0, 100}}, 1e-8),
              {2 - 1e-4, 1, 2, 1, 2 + 1e-4, 1}, 1e-7);
  check_roots(roots_of({x * (a - x)}, {{0, 10}}, 1e-12), {0, 1e-12});
}

TEST_CASE("a multiple root is one point, and not hyperbolic") {
  check_multiple_root({2 * x * x - 4 * x + 2}, {{-10, 10}}, {1});
  check_multiple_root({pow(x - pi, 2)}, {{0, 10}}, {pi});
  check_multiple_root({x * x - 2 * pi * x + pi * pi}, {{0, 10}}, {pi});
  check_multiple_root({-x * x * x + 3 * a * x * x - 3 * a * a * x + a * a * a}, {{0, 10}}, {0.3});
  check_multiple_root({pow(x - 1, 5)}, {{0, 10}}, {1});
  check_multiple_root({-pow(x, 3)}, {{-5, 5}}, {0});
  check_multiple_root({1 - call(Op::cos, x)}, {{-2, 3}}, {0});
  check_multiple_root({call(Op::sin, x) - x}, {{-2, 3}}, {0});
  check_multiple_root({b * x * (1 - x / 6) - a * x}, {{-10, 10}}, {0});
  check_multiple_root({y - x * x, 2 * x - 1 - y}, {{0, 5}, {0, 5}}, {1, 1});
  check_multiple_root({x * x - 2 * x + 1, y * y - 4 * y + 4}, {{0, 5}, {0, 5}}, {1, 2});
  check_multiple_root({y, x * x + x * y}, {{-1, 2}, {-1, 2}}, {0, 0});
}

TEST_CASE("neither the scale of the roots nor the width of the box matters") {
  const Expr u = x / a;
  const Expr v = y / b;
  const System system = flow({x * (u - 1) * (3 - u) - x * v / (1 + u), y * (u - 2)});
  const RootFinder wide(system, {{0, 1e10}, {0, 1e10}});
  for (const double s : {1e-6, 1e-3, 1.0, 1e4, 1e9}) {
    for (const double t : {1e-6, 1.0, 1e9}) {
      INFO(s, " ", t);
      check_roots(find_in_cell(wide, {s, t, 1}), {0, 0, s, 0, 2 * s, 3 * t, 3 * s, 0});
    }
  }
  check_roots(roots_of({(x - 1e-6) * (x - 1) * (x - 2) * (x - 1e9)}, {{-2e9, 2e9}}),
              {1e-6, 1, 2, 1e9});
  check_roots(roots_of({(x - 1e-6) * (x - 2e-6)}, {{0, 1e-5}}), {1e-6, 2e-6});
}

TEST_CASE("poles, jumps and plateaus are no roots") {
  check_roots(roots_of({1 / (x - 1)}, {{0, 2}}), {});
  check_roots(roots_of({1 / (x - 1) - 2}, {{0, 2}}), {1.5});
  check_roots(roots_of({1e-6 / (x - 13) - 1 - x * x / 169}, {{0, 20}}), {13 + 5e-7});
  check_roots(roots_of({call(Op::tan, x)}, {{1, 5}}), {pi});
  check_roots(roots_of({select(less(x, 1), 1, -1)}, {{0, 2}}), {});
  check_roots(roots_of({x * exp(-x)}, {{0, 1e4}}), {0});
  check_roots(roots_of({exp(-x * x)}, {{-100, 100}}), {});
  check_roots(roots_of({1 - call(Op::tanh, x)}, {{0, 1000}}), {});
  check_roots(roots_of({1 / (1 + exp(-x)) - 1}, {{0, 1000}}), {});
  check_roots(roots_of({1 / (1 + x * x)}, {{-1e9, 1e9}}), {});
}

TEST_CASE("roots are found beside the end of a domain, and at kinks") {
  check_roots(roots_of({x * log(6 / x)}, {{-5, 20}}), {6});
  check_roots(roots_of({log(x) + 20}, {{-5, 20}}), {std::exp(-20.0)});
  for (const Range range : {Range{0, 20}, {-5, 20}}) {
    check_roots(roots_of({log(x) + 100}, {range}), {std::exp(-100.0)});
    check_roots(roots_of({log(x) + 50 * y, y - 2}, {range, {0, 5}}), {std::exp(-100.0), 2});
  }
  check_roots(roots_of({sqrt(x) - x}, {{-3, 4}}), {0, 1});
  check_roots(roots_of({sqrt(2 - x * x)}, {{-3, 4}}), {-std::sqrt(2.0), std::sqrt(2.0)});
  check_roots(roots_of({pow(x, a) - x}, {{0, 4}}, 0.3), {0, 1});
  check_roots(roots_of({sqrt(a) - x}, {{-4, 4}}, -1), {});
  check_roots(roots_of({sqrt(a) - x}, {{-4, 4}}, 0), {0});
  check_roots(roots_of({abs(x - 1.3)}, {{-4, 4}}), {1.3});
  check_roots(roots_of({min(2 * x, 3 - x) - 1}, {{-4, 4}}), {0.5, 2});
  check_roots(roots_of({select(less(x, 1), 0.5, 2) - x}, {{-4, 4}}), {0.5, 2});
  check_roots(roots_of({1 / (1 + exp(-2000 * (x - 0.5))) - x}, {{-1, 2}}), {0, 0.5, 1});
}

TEST_CASE("a minute root is found beside a root at 0") {
  check_roots(roots_of({a * pow(x, 2.0 / 3) - x}, {{0, 30}}, 1e-7), {0, 1e-21});
  const Expr switched = 2 * pow(x, a) / (1 + pow(x, a)) - x;
  check_roots(roots_of({switched}, {{0, 5}}, 1.01), {0, std::pow(2, -100), 1}, 1e-10);
  check_roots(roots_of({switched, 1 + x - y}, {{0, 5}, {0, 5}}, 1.01),
              {0, 1, std::pow(2, -100), 1, 1, 2}, 1e-10);
}

TEST_CASE("a continuum is reported as such, with the isolated roots beside it") {
  const Box cube(3, {0, 1});
  check_continuum(roots_of({-3 * x * y, 3 * x * y - y, y}, cube));
  check_continuum(roots_of({-3 * x * y, 3 * x * y - y}, {{0, 1000}, {0, 1000}}));
  check_continuum(
      roots_of({0.7 * z - 1.3 * x * y, 0.7 * z - 1.3 * x * y, 1.3 * x * y - 0.7 * z}, cube));
  check_continuum(roots_of({x * (1 - x - y), 0.3 * y * (1 - x - y)}, {{0, 2}, {0, 2}}), {0, 0});
  const Expr ring = 1 - x * x - y * y;
  check_continuum(roots_of({x * ring - y * ring, y * ring + x * ring}, {{-2, 2}, {-2, 2}}), {0, 0});
  check_continuum(roots_of({a * x}, {{-10, 10}}, 0));
  check_continuum(roots_of({pow(max(0, x - 1), 2)}, {{0, 10}}));
}

TEST_CASE("many roots are all found, or the search says that it may have missed some") {
  std::vector<double> multiples;
  for (int k = 0; k * pi < 300; ++k) multiples.push_back(k * pi);
  check_roots(roots_of({call(Op::sin, x)}, {{0, 300}}), multiples);
  CHECK(roots_of({call(Op::sin, x), call(Op::cos, y)}, {{-10, 10}, {-10, 10}}).size() == 7 * 6);
  CHECK(roots_of({call(Op::sin, x)}, {{0, 1e7}}).outcome == SearchOutcome::possibly_incomplete);

  // The sixth iterate of the logistic map at 4 has 2^6 fixed points, the least two 6e-4 apart.
  Expr iterate = x;
  for (int k = 0; k < 6; ++k) iterate = 4 * iterate * (1 - iterate);
  CHECK(roots_of({iterate - x}, {{0, 1}}).size() == 64);
}

TEST_CASE("a cell's roots have the same bits alone, among others and on any instruction set") {
  const System system = flow({x * (1 - x / 7) - x * y / (a + x), y * (x / (a + x) - b) + 0.01});
  const Box box(2, {0, 20});
  Cells cells(3, 0);
  for (int k = 0; k < 100; ++k) cells.add(std::array{0.2 + 0.03 * k, 0.5, 1.0}, {});
  const std::vector<RootSet> together = RootFinder(system, box).find(cells);
  const RootFinder plain(system, box, Isa::baseline);
  for (std::size_t k = 0; k < cells.size(); k += 9) {
    CHECK(together[k].size() >= 2);
    CHECK(find_in_cell(plain, {cells.parameters(k)[0], 0.5, 1}).coordinates ==
          together[k].coordinates);
  }
}

TEST_CASE("a large sparse system is solved as exactly as a small one") {
  // A ring with drift, whose weak diagonal calls for exchanges. The sources put the root at i + 1.
  constexpr std::size_t size = 60;
  System system = flow({});
  system.variables = private_symbols("u", size);
  std::vector<double> expected;
  for (std::size_t i = 0; i < size; ++i) {
    const auto offset = [&](std::size_t k) {
      return system.variables[k % size] - static_cast<double>(k % size + 1);
    };
    system.increment.push_back(0.1 * offset(i) + 3 * offset(i + 1) - offset(i + size - 2));
    expected.push_back(static_cast<double>(i + 1));
  }
  check_roots(find_in_cell(RootFinder(system, Box(size, {0, 100})), {0, 0, 1}), expected);
}

System competition(std::size_t species) {
  System system = flow({});
  system.variables = private_symbols("n", species);
  Expr total = 0;
  for (const Expr& each : system.variables) total = total + each;
  for (const Expr& each : system.variables)
    system.increment.push_back(each * (1 - each - a * total));
  return system;
}

TEST_CASE("every face of a community is searched while there are few, and the search is bounded") {
  const RootSet all = find_in_cell(RootFinder(competition(9), Box(9, {0, 2})), {0.1, 0, 1});
  CHECK(all.outcome == SearchOutcome::settled);
  CHECK(all.size() == 512);

  const RootSet some = find_in_cell(RootFinder(competition(50), Box(50, {0, 2})), {0.1, 0, 1});
  CHECK(some.outcome == SearchOutcome::possibly_incomplete);
  CHECK(some.find(std::vector(50, 0.0), std::vector(50, 0.0)));
  CHECK(some.find(std::vector(50, 1.0 / 6), std::vector(50, 1e-12)));
}

}  // namespace
}  // namespace bifsweep::testing
