// What needs no oracle: the points of a random model do not depend on how it is written down.

#include <algorithm>
#include <numeric>

#include "engine/equilibria/search/root_finder.hpp"
#include "engine/equilibria/stability/multiplier_kernel.hpp"
#include "engine/equilibria/stability/stability.hpp"
#include "engine/structure/limits/limits.hpp"
#include "engine/symbolic/traversal.hpp"
#include "models/catalogue.hpp"
#include "schemes/scheme.hpp"
#include "tests/support/close.hpp"
#include "tests/support/random.hpp"

namespace bifsweep::testing {
namespace {

constexpr double box_edge = 20;

/// A bounded effect of `x` on a rate: rational, exponential or sigmoid.
Expr random_response(Random& random, const Expr& x) {
  const double level = random.log_uniform(0.3, 3);
  const double kind = random.uniform(0, 4);
  if (kind < 1) return x / (level + x);
  if (kind < 2) return x * x / (level * level + x * x);
  if (kind < 3) return exp(-(x / level));
  return 1 / (1 + exp(random.log_uniform(1, 60) * (level - x)));
}

/// Populations, which grow per head, and concentrations, which are made and decay.
State random_rates(Random& random, const State& x) {
  State rates;
  for (const Expr& own : x) {
    const bool is_population = random.uniform(0, 1) < 0.5;
    Expr gain = random.uniform(is_population ? -0.5 : 0.01, 0.5);
    for (const Expr& other : x)
      gain = gain + random.uniform(-2, 4) * random_response(random, other);
    const Expr net = gain - random.uniform(0.7, 2) * own;
    rates.push_back(is_population ? own * net : net);
  }
  return rates;
}

/// One way of writing a model down.
struct Writing {
  std::vector<std::size_t> order;  ///< Which variable of the model each one is.
  std::vector<double> units;       ///< By what each is multiplied.
  double time_unit = 1;
  double widening = 1;
  std::string stem = "x";
};

struct Listed {
  RootSet roots;  ///< In the model's own order and units.
  std::vector<Stability> stability;
};

Listed points_of(const State& rates, const State& x, const Writing& writing) {
  const std::size_t n = x.size();
  System system{.variables = private_symbols(writing.stem, n),
                .parameters = {dt_symbol()},
                .step = dt_symbol()};
  State own(n);
  Box box;
  for (std::size_t i = 0; i < n; ++i) {
    own[writing.order[i]] = system.variables[i] / writing.units[i];
    box.push_back({0, box_edge * writing.units[i] * writing.widening});
  }
  for (std::size_t i = 0; i < n; ++i) {
    system.increment.push_back(writing.units[i] / writing.time_unit *
                               substitute(rates[writing.order[i]], x, own));
  }
  system.increment = with_limits(system.increment, system.variables);
  Cells cells(1, n);
  cells.add(std::array{1.0}, writing.units);
  const RootSet found = RootFinder(system, box).find(cells).front();

  Listed listed{{.dimension = n, .outcome = found.outcome}};
  const StabilityAnalyser analyser(system);
  for (std::size_t k = 0; k < found.size(); ++k) {
    std::vector<double> point(n), radius(n);
    for (std::size_t i = 0; i < n; ++i) {
      point[writing.order[i]] = found.point(k)[i] / writing.units[i];
      radius[writing.order[i]] = 1e-9 * point[writing.order[i]];
    }
    listed.roots.add(point, radius);
    listed.stability.push_back(
        analyser.at(cells.parameters(0), found.point(k), found.radius(k)).stability);
  }
  return listed;
}

void check_same_points(const Listed& plain, const Listed& other) {
  CHECK(other.roots.outcome != SearchOutcome::continuum);
  REQUIRE(other.roots.size() == plain.roots.size());
  for (std::size_t k = 0; k < plain.roots.size(); ++k) {
    const auto same = other.roots.find(plain.roots.point(k), plain.roots.radius(k));
    REQUIRE(same);
    CHECK(other.stability[same.value_or(0)] == plain.stability[k]);
  }
}

TEST_CASE("equilibria and their stability depend on no order, name, unit or width of the box") {
  for (unsigned short seed = 1; seed <= 18; ++seed) {
    Random random(seed);
    const std::size_t n = 1 + seed % 3;
    const State x = private_symbols("model", n);
    const State rates = random_rates(random, x);
    Writing plain{std::vector<std::size_t>(n), std::vector<double>(n, 1)};
    std::iota(plain.order.begin(), plain.order.end(), 0);
    const Listed expected = points_of(rates, x, plain);

    Writing rewritten = plain;
    std::ranges::reverse(rewritten.order);
    rewritten.stem = "other";
    for (double& unit : rewritten.units) unit = random.log_uniform(1e-9, 1e9);
    rewritten.time_unit = random.log_uniform(1e-9, 1e9);
    INFO("model ", seed);
    check_same_points(expected, points_of(rates, x, rewritten));
    rewritten.widening = random.log_uniform(10, 1e9);
    INFO("in a wider box");
    check_same_points(expected, points_of(rates, x, rewritten));
  }
}

Cells over_steps(const Model& model, Range steps, int count) {
  std::vector<double> parameters;
  for (const Parameter& parameter : model.parameters) parameters.push_back(parameter.value);
  parameters.insert(parameters.end(), {0, 1});
  Cells cells(parameters.size(), 0);
  for (int k = 0; k < count; ++k) {
    parameters[model.parameters.size()] = steps.low + steps.width() * k / (count - 1);
    cells.add(parameters, {});
  }
  return cells;
}

TEST_CASE("a symmetric model has a symmetric list in every settled cell") {
  const Model model = load_model("mutualism");
  const RootFinder finder(make_scheme(model, "rk4").system, Box(2, {0, 200}));
  int settled = 0;
  for (const RootSet& roots : finder.find(over_steps(model, {0.01, 1}, 100))) {
    if (roots.outcome != SearchOutcome::settled) continue;
    ++settled;
    for (std::size_t k = 0; k < roots.size(); ++k) {
      const std::span<const double> point = roots.point(k);
      CHECK(
          roots.find(std::array{point[1], point[0]}, std::array{1e-9 * point[1], 1e-9 * point[0]}));
    }
  }
  CHECK(settled > 20);
}

TEST_CASE("the kernel's multipliers and verdicts are those of the careful path") {
  for (const auto& [name, label] :
       {std::pair("beddington", "heun"), {"mutualism", "neds"}, {"budworm", "rk4"}}) {
    const Model model = load_model(name);
    const System map = make_scheme(model, label).system;
    const std::size_t n = map.dimension();
    const Cells cells = over_steps(model, {1e-9, 4}, 30);
    const std::vector<RootSet> found =
        RootFinder(map, Box(n, {0, 200})).find(cells, {}, SearchEffort::quick);
    const MultiplierKernel kernel(map, best_isa());
    const StabilityAnalyser analyser(map);
    std::vector<double> real(n), imaginary(n), jury(n + 1), careful_jury(n + 1);
    int answered = 0;
    for (std::size_t cell = 0; cell < cells.size(); ++cell) {
      for (std::size_t k = 0; k < found[cell].size(); ++k) {
        std::int8_t stability = -1;
        const PointQuery query{cells.parameters(cell),
                               found[cell].point(k),
                               found[cell].radius(k),
                               real,
                               imaginary,
                               jury,
                               &stability};
        kernel.answer({&query, 1}, [](const PointQuery&) {});
        if (stability < 0) continue;
        ++answered;
        const Spectrum spectrum = analyser.at(query.parameters, query.point, query.radius);
        CHECK(stability == static_cast<int>(spectrum.stability));
        spectrum.jury(careful_jury);
        for (std::size_t i = 0; i <= n; ++i) CHECK(jury[i] == relatively(careful_jury[i], 1e-7));
        for (std::size_t i = 0; i < n; ++i) {
          CHECK(real[i] == near(spectrum.modes[i].multiplier.real(), 1e-7));
          CHECK(imaginary[i] == near(spectrum.modes[i].multiplier.imag(), 1e-7));
        }
      }
    }
    CHECK(answered >= 2 * cells.size());
  }
}

}  // namespace
}  // namespace bifsweep::testing
