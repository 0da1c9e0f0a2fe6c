// What a C++ programmer would write instead of using bifsweep, for tools/bench/sweeps.py to time:
// `limit` is a hand-vectorised loop with no checks, and `odeint` is Boost.odeint on TBB.
// Usage: bench_peers limit|odeint WORKLOAD THREADS STEPS CELLS_FILE RESULT_FILE
// The files hold raw doubles: two parameters per cell in, the first variable per cell out.

#include <immintrin.h>
#include <tbb/global_control.h>
#include <tbb/parallel_for.h>

#include <array>
#include <bit>
#include <boost/numeric/odeint/stepper/euler.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta4.hpp>
#include <chrono>
#include <fstream>
#include <iostream>
#include <string>
#include <vector>

#include "engine/symbolic/exponential.hpp"

namespace {

#ifdef __AVX512F__
constexpr std::size_t width = 8;
#else
constexpr std::size_t width = 4;
#endif
using Vector = double __attribute__((vector_size(8 * width)));

/// In line, to one unit in the last place, and with no care for arguments out of range.
Vector vector_exp(Vector x) {
  using Words = long __attribute__((vector_size(8 * width)));
  struct Arithmetic {
    Vector operator()(double number) const { return Vector{} + number; }
    Vector operator()(bifsweep::Op op, std::array<Vector, 3> args) const {
      return op == bifsweep::Op::fma ? args[0] * args[1] + args[2] : args[0] - args[1];
    }
  };
  const auto [fraction, shifted] = bifsweep::split_exponential(x, Arithmetic{});
  return fraction * std::bit_cast<Vector>(std::bit_cast<Words>(shifted) << 52);
}

struct Budworm {
  Vector a, b, dt, x;
  Budworm() = default;
  Budworm(Vector r, Vector h) : a(1 + h * r), b(h * r / 6), dt(h), x(0 * r + 0.5) {}
  void step() { x = x * (a - b * x) - dt * (x * x / (1 + x * x)); }
};

struct Mutualism {
  Vector gain_x, gain_y, base, loss, crowding, x, y;
  Mutualism() = default;
  Mutualism(Vector a12, Vector h)
      : gain_x(1 + h * (0.3 + a12)),
        gain_y(1 + h * 0.9),
        base(0.3 * (1 + h * 0.3)),
        loss(h * 0.2),
        crowding(h * 0.01),
        x(0 * h + 30),
        y(0 * h + 10) {}
  void step() {
    const Vector u = 0.3 + x;
    const Vector v = 0.3 + y;
    const Vector next_x = x * u * (base + gain_x * y) / (v * (u * (1 + crowding * x) + loss * y));
    y = y * v * (base + gain_y * x) / (u * (v * (1 + crowding * y) + loss * x));
    x = next_x;
  }
};

template <class Number>
std::array<Number, 3> lorenz_rate(Number r, Number x, Number y, Number z) {
  return {10 * (y - x), x * (r - z) - y, x * y - 8.0 / 3 * z};
}

struct Lorenz {
  Vector r, dt, half, sixth, x, y, z;
  Lorenz() = default;
  Lorenz(Vector rayleigh, Vector h)
      : r(rayleigh), dt(h), half(h / 2), sixth(h / 6), x(0 * h + 1), y(x), z(x) {}
  void step() {
    const auto a = lorenz_rate(r, x, y, z);
    const auto b = lorenz_rate(r, x + half * a[0], y + half * a[1], z + half * a[2]);
    const auto c = lorenz_rate(r, x + half * b[0], y + half * b[1], z + half * b[2]);
    const auto d = lorenz_rate(r, x + dt * c[0], y + dt * c[1], z + dt * c[2]);
    x += sixth * (a[0] + d[0] + 2 * (b[0] + c[0]));
    y += sixth * (a[1] + d[1] + 2 * (b[1] + c[1]));
    z += sixth * (a[2] + d[2] + 2 * (b[2] + c[2]));
  }
};

struct Ricker {
  Vector r, rc, x;
  Ricker() = default;
  Ricker(Vector rate, Vector c) : r(rate), rc(rate * c), x(0 * c + 0.5) {}
  void step() { x *= vector_exp(r - rc * x); }
};

struct Sweep {
  long steps;
  std::vector<std::array<double, 2>> cells;
  std::vector<double> result;
};

template <class Action>
double seconds_of(const Action& action) {
  const auto begin = std::chrono::steady_clock::now();
  action();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - begin).count();
}

template <class Model, std::size_t Interleave>
void vectorised(Sweep& sweep, long steps) {
  tbb::parallel_for(
      std::size_t{0}, sweep.cells.size() / (width * Interleave), [&](std::size_t block) {
        std::array<Model, Interleave> models;
        for (std::size_t k = 0; k < Interleave; ++k) {
          std::array<Vector, 2> p{};
          for (std::size_t i = 0; i < 2 * width; ++i)
            p[i % 2][i / 2] = sweep.cells[(block * Interleave + k) * width + i / 2][i % 2];
          models[k] = Model(p[0], p[1]);
        }
        for (long n = 0; n < steps; ++n) {
#pragma GCC unroll 16
          for (std::size_t k = 0; k < Interleave; ++k) models[k].step();
        }
        for (std::size_t i = 0; i < width * Interleave; ++i)
          sweep.result[block * width * Interleave + i] = models[i / width].x[i % width];
      });
}

/// The time with the interleaving that a short trial finds best.
template <class Model>
double limit(Sweep& sweep) {
  auto best = vectorised<Model, 2>;
  double least = 1e300;
  for (const auto candidate :
       {vectorised<Model, 2>, vectorised<Model, 4>, vectorised<Model, 8>, vectorised<Model, 16>}) {
    const double trial = seconds_of([&] { candidate(sweep, sweep.steps / 20); });
    if (trial < least) best = candidate;
    least = std::min(least, trial);
  }
  return seconds_of([&] { best(sweep, sweep.steps); });
}

template <class Stepper, class Rate>
double with_odeint(Sweep& sweep, const typename Stepper::state_type& start, const Rate& rate) {
  return seconds_of([&] {
    tbb::parallel_for(std::size_t{0}, sweep.cells.size(), [&](std::size_t cell) {
      const auto system = [&](const auto& x, auto& slope, double) {
        slope = rate(sweep.cells[cell][0], x);
      };
      Stepper stepper;
      auto x = start;
      for (long n = 0; n < sweep.steps; ++n) stepper.do_step(system, x, 0.0, sweep.cells[cell][1]);
      sweep.result[cell] = x[0];
    });
  });
}

double run(const std::string& peer, const std::string& workload, Sweep& sweep) {
  namespace odeint = boost::numeric::odeint;
  if (peer == "limit") {
    return workload == "budworm"     ? limit<Budworm>(sweep)
           : workload == "mutualism" ? limit<Mutualism>(sweep)
           : workload == "lorenz"    ? limit<Lorenz>(sweep)
                                     : limit<Ricker>(sweep);
  }
  if (workload == "budworm") {
    return with_odeint<odeint::euler<std::array<double, 1>>>(
        sweep, {0.5}, [](double r, const auto& x) {
          return std::array{r * x[0] * (1 - x[0] / 6) - x[0] * x[0] / (1 + x[0] * x[0])};
        });
  }
  return with_odeint<odeint::runge_kutta4<std::array<double, 3>>>(
      sweep, {1, 1, 1}, [](double r, const auto& x) { return lorenz_rate(r, x[0], x[1], x[2]); });
}

}  // namespace

int main(int argc, char** argv) {
  const std::vector<std::string> args(argv + 1, argv + argc);
  const tbb::global_control threads(tbb::global_control::max_allowed_parallelism,
                                    std::stoul(args.at(2)));
  _mm_setcsr(_mm_getcsr() | 0x8040);  // Subnormals count as 0, as in bifsweep. TBB passes it on.
  Sweep sweep{.steps = std::stol(args.at(3))};
  std::ifstream cells(args.at(4), std::ios::binary);
  for (std::array<double, 2> cell{}; cells.read(reinterpret_cast<char*>(cell.data()), sizeof cell);)
    sweep.cells.push_back(cell);
  sweep.result.resize(sweep.cells.size());
  std::cout << run(args.at(0), args.at(1), sweep) << '\n';
  std::ofstream(args.at(5), std::ios::binary)
      .write(reinterpret_cast<const char*>(sweep.result.data()), std::ssize(sweep.result) * 8);
}
