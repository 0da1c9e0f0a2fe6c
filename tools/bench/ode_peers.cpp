// What a C++ programmer would write instead of using the `ode` scheme, for tools/bench/ode.py to
// time. Usage: bench_ode_peers odeint|taylor|cvode|reference PROBLEM TOLERANCE TIME LOW HIGH CELLS
// FILE One parameter runs from LOW to HIGH. The file gets three raw doubles for each cell.

#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <tbb/parallel_for.h>

#include <array>
#include <boost/numeric/odeint/integrate/integrate_adaptive.hpp>
#include <boost/numeric/odeint/stepper/generation/generation_controlled_runge_kutta.hpp>
#include <boost/numeric/odeint/stepper/generation/generation_runge_kutta_fehlberg78.hpp>
#include <cmath>
#include <fstream>
#include <memory>
#include <string>
#include <vector>

namespace {

namespace odeint = boost::numeric::odeint;
using Result = std::array<double, 3>;

template <class Real, std::size_t Size, class Rates>
void fehlberg(Rates rates, std::array<Real, Size>& x, Real time, Real tolerance) {
  using Pair = odeint::runge_kutta_fehlberg78<std::array<Real, Size>, Real>;
  odeint::integrate_adaptive(odeint::make_controlled(tolerance, tolerance, Pair()), rates, x,
                             Real(0), time, Real(0.02));
}

template <class Real, std::size_t Size>
void lorenz_rates(Real r, const std::array<Real, Size>& x, std::array<Real, Size>& rate) {
  const Real b = Real(8) / 3;
  rate[0] = 10 * (x[1] - x[0]);
  rate[1] = x[0] * (r - x[2]) - x[1];
  rate[2] = x[0] * x[1] - b * x[2];
  for (std::size_t k = 3; k < Size; k += 3) {
    rate[k] = 10 * (x[k + 1] - x[k]);
    rate[k + 1] = x[k] * (r - x[2]) - x[0] * x[k + 2] - x[k + 1];
    rate[k + 2] = x[k] * x[1] + x[0] * x[k + 1] - b * x[k + 2];
  }
}

template <class Real>
Result lorenz(Real r, Real time, Real tolerance) {
  std::array<Real, 3> x = {1, 1, 1};
  fehlberg([r](const auto& at, auto& rate, Real) { lorenz_rates(r, at, rate); }, x, time,
           tolerance);
  return {static_cast<double>(x[0]), static_cast<double>(x[1]), static_cast<double>(x[2])};
}

/// Gram-Schmidt after every half unit of time.
template <class Real>
Result spectrum(Real r, Real time, Real tolerance) {
  std::array<Real, 12> x = {1, 1, 1, 1, 0, 0, 0, 1, 0, 0, 0, 1};
  const auto dot = [&](std::size_t a, std::size_t b) {
    return x[a] * x[b] + x[a + 1] * x[b + 1] + x[a + 2] * x[b + 2];
  };
  Result exponents{};
  for (long turn = std::lround(2 * time); turn > 0; --turn) {
    fehlberg([r](const auto& at, auto& rate, Real) { lorenz_rates(r, at, rate); }, x, Real(0.5),
             tolerance);
    for (std::size_t k = 3; k < x.size(); k += 3) {
      for (std::size_t other = 3; other < k; other += 3) {
        const Real share = dot(k, other);
        for (std::size_t i = 0; i < 3; ++i) x[k + i] -= share * x[other + i];
      }
      const Real length = std::sqrt(dot(k, k));
      for (std::size_t i = 0; i < 3; ++i) x[k + i] /= length;
      exponents[k / 3 - 1] += static_cast<double>(std::log(length) / time);
    }
  }
  std::ranges::sort(exponents, std::greater{});
  return exponents;
}

template <class Real>
Result neuron(Real current, Real time, Real tolerance) {
  const auto rates = [current](const auto& x, auto& rate, Real) {
    const auto [v, m, h, n] = x;
    rate[0] =
        current - 120 * m * m * m * h * (v - 50) - 36 * n * n * n * n * (v + 77) - 0.3 * (v + 54.4);
    rate[1] =
        0.1 * (v + 40) / -std::expm1(-(v + 40) / 10) * (1 - m) - 4 * std::exp(-(v + 65) / 18) * m;
    rate[2] = 0.07 * std::exp(-(v + 65) / 20) * (1 - h) - h / (1 + std::exp(-(v + 35) / 10));
    rate[3] = 0.01 * (v + 55) / -std::expm1(-(v + 55) / 10) * (1 - n) -
              0.125 * std::exp(-(v + 65) / 80) * n;
  };
  std::array<Real, 4> x = {-65, 0.05, 0.6, 0.32};
  fehlberg(rates, x, time, tolerance);
  return {static_cast<double>(x[0]), static_cast<double>(x[1]), static_cast<double>(x[2])};
}

template <class Real>
Result with_odeint(const std::string& problem, Real parameter, Real time, Real tolerance) {
  const auto solve = problem == "lorenz"   ? lorenz<Real>
                     : problem == "neuron" ? neuron<Real>
                                           : spectrum<Real>;
  return solve(parameter, time, tolerance);
}

#ifdef __AVX512F__
constexpr std::size_t width = 8;
#else
constexpr std::size_t width = 4;
#endif
using Vector = double __attribute__((vector_size(8 * width)));

/// Taylor's method of order 16 with a step for each lane, and no checks.
void taylor(const double* parameters, double time, double tolerance, Result* results) {
  constexpr std::size_t order = 16;
  const auto size = [](Vector a) { return a < 0 ? -a : a; };
  const auto larger = [](Vector a, Vector b) { return a < b ? b : a; };
  Vector r;
  for (std::size_t lane = 0; lane < width; ++lane) r[lane] = parameters[lane];
  std::array<Vector, order + 1> x, y, z;
  x[0] = y[0] = z[0] = 0 * r + 1;
  for (Vector left = 0 * r + time;;) {
#pragma GCC unroll 16
    for (std::size_t k = 0; k < order; ++k) {
      Vector xz = x[0] * z[k];
      Vector xy = x[0] * y[k];
#pragma GCC unroll 16
      for (std::size_t j = 1; j <= k; ++j) {
        xz += x[j] * z[k - j];
        xy += x[j] * y[k - j];
      }
      const double share = 1 / static_cast<double>(k + 1);
      x[k + 1] = (y[k] - x[k]) * (10 * share);
      y[k + 1] = (r * x[k] - y[k] - xz) * share;
      z[k + 1] = (xy - 8.0 / 3 * z[k]) * share;
    }
    Vector step = tolerance * larger(size(x[0]), larger(size(y[0]), size(z[0]))) /
                  larger(size(x[order]), larger(size(y[order]), size(z[order])));
    for (std::size_t lane = 0; lane < width; ++lane)
      step[lane] = std::sqrt(std::sqrt(std::sqrt(std::sqrt(step[lane]))));
    step = step < left ? step : left;
    for (auto* series : {&x, &y, &z}) {
      Vector sum = (*series)[order];
      for (std::size_t k = order; k-- > 0;) sum = sum * step + (*series)[k];
      (*series)[0] = sum;
    }
    left -= step;
    double most = 0;
    for (std::size_t lane = 0; lane < width; ++lane) most = std::max(most, left[lane]);
    if (most == 0) break;
  }
  for (std::size_t lane = 0; lane < width; ++lane)
    results[lane] = {x[0][lane], y[0][lane], z[0][lane]};
}

struct Reactions {
  bool is_robertson;
  double p;

  /// The rates, and then the Jacobian column by column.
  std::array<double, 12> at(const double* x) const {
    const auto [a, b, c] = std::array{x[0], x[1], x[2]};
    if (is_robertson) {
      const double net = 1e4 * b * c - 0.04 * p * a;
      return {net,     -net - 3e7 * b * b, 3e7 * b * b, -0.04 * p, 0.04 * p, 0,
              1e4 * c, -1e4 * c - 6e7 * b, 6e7 * b,     1e4 * b,   -1e4 * b, 0};
    }
    constexpr double s = 77.27, q = 8.375e-6, w = 0.161;
    return {s * (b + a * (1 - q * a - b)),
            (p * c - (1 + a) * b) / s,
            w * (a - c),
            s * (1 - 2 * q * a - b),
            -b / s,
            w,
            s * (1 - a),
            -(1 + a) / s,
            0,
            0,
            p / s,
            -w};
  }
};

template <class Handle, class Free>
auto owned(Handle handle, Free free) {
  return std::unique_ptr<std::remove_pointer_t<Handle>, Free>(handle, free);
}

Result cvode(Reactions reactions, double time, double tolerance) {
  SUNContext made = nullptr;
  SUNContext_Create(nullptr, &made);
  const auto context = owned(made, [](SUNContext used) { SUNContext_Free(&used); });
  Result x = reactions.is_robertson ? Result{1, 0, 0} : Result{1, 2, 3};
  const auto state = owned(N_VMake_Serial(3, x.data(), made), N_VDestroy);
  const auto matrix = owned(SUNDenseMatrix(3, 3, made), SUNMatDestroy);
  const auto linear = owned(SUNLinSol_Dense(state.get(), matrix.get(), made), SUNLinSolFree);
  const auto solver = owned(CVodeCreate(CV_BDF, made), [](void* used) { CVodeFree(&used); });
  const auto rates = [](double, N_Vector at, N_Vector rate, void* data) {
    std::copy_n(static_cast<Reactions*>(data)->at(NV_DATA_S(at)).begin(), 3, NV_DATA_S(rate));
    return 0;
  };
  const auto slopes = [](double, N_Vector at, N_Vector, SUNMatrix jacobian, void* data, N_Vector,
                         N_Vector, N_Vector) {
    std::copy_n(static_cast<Reactions*>(data)->at(NV_DATA_S(at)).begin() + 3, 9,
                SM_DATA_D(jacobian));
    return 0;
  };
  constexpr double rarest = 1e-14;  // Robertson's second species ends at 8e-14.
  CVodeInit(solver.get(), rates, 0, state.get());
  CVodeSStolerances(solver.get(), tolerance, tolerance * (reactions.is_robertson ? rarest : 1e-3));
  CVodeSetUserData(solver.get(), &reactions);
  CVodeSetLinearSolver(solver.get(), linear.get(), matrix.get());
  CVodeSetJacFn(solver.get(), slopes);
  CVodeSetMaxNumSteps(solver.get(), -1);
  CVode(solver.get(), time, state.get(), &time, CV_NORMAL);
  return x;
}

}  // namespace

int main(int count, char** words) {
  const std::vector<std::string> args(words + 1, words + count);
  if (args.size() != 8) return 2;
  const std::string& method = args[0];
  const std::string& problem = args[1];
  const double tolerance = std::stod(args[2]);
  const double time = std::stod(args[3]);
  const double low = std::stod(args[4]);
  const double span = std::stod(args[5]) - low;
  const std::size_t cells = std::stoul(args[6]);
  std::vector<double> parameters(cells + width);
  for (std::size_t cell = 0; cell < parameters.size(); ++cell)
    parameters[cell] = low + span * static_cast<double>(cell) / static_cast<double>(cells - 1);
  std::vector<Result> results(cells + width);
  tbb::parallel_for(std::size_t{0}, cells, method == "taylor" ? width : 1, [&](std::size_t cell) {
    const double p = parameters[cell];
    if (method == "taylor") taylor(&parameters[cell], time, tolerance, &results[cell]);
    if (method == "cvode") results[cell] = cvode({problem == "robertson", p}, time, tolerance);
    if (method == "odeint") results[cell] = with_odeint<double>(problem, p, time, tolerance);
    if (method == "reference")
      results[cell] = with_odeint<long double>(problem, p, time, tolerance);
  });
  std::ofstream(args[7], std::ios::binary)
      .write(reinterpret_cast<const char*>(results.data()),
             static_cast<std::streamsize>(cells * sizeof(Result)));
}
