#include "engine/stepping/flow/embedded_steps.hpp"

// uBLAS, which odeint's Rosenbrock stepper uses, would otherwise abort on a singular matrix in a
// debugging build. Here that is only a step to reject.
#define BOOST_UBLAS_NDEBUG

#include <boost/numeric/odeint/stepper/rosenbrock4.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta_dopri5.hpp>
#include <cmath>
#include <utility>

namespace bifsweep {

namespace odeint = boost::numeric::odeint;

struct EmbeddedSteps::Steppers {
  odeint::runge_kutta_dopri5<Vector> dormand_prince;
  odeint::rosenbrock4<double> rosenbrock;
};

EmbeddedSteps::EmbeddedSteps(std::size_t size, Function rates, Function jacobian)
    : rates_(std::move(rates)),
      jacobian_(std::move(jacobian)),
      steppers_(std::make_unique<Steppers>()),
      trial_{Vector(size), Vector(size), Vector(size)} {}

EmbeddedSteps::~EmbeddedSteps() = default;

const EmbeddedSteps::Trial& EmbeddedSteps::explicit_step(const Vector& point, const Vector& rate,
                                                         double step) {
  const auto system = [this](const Vector& at, Vector& out, double) {
    rates_(at.data(), out.data());
  };
  steppers_->dormand_prince.do_step(system, point, rate, 0.0, trial_.point, trial_.rate, step,
                                    trial_.error);
  return trial_;
}

const EmbeddedSteps::Trial& EmbeddedSteps::stiff_step(const Vector& point, double step) {
  using Column = odeint::rosenbrock4<double>::state_type;
  using Matrix = odeint::rosenbrock4<double>::matrix_type;
  const std::size_t n = point.size();
  const auto system = [&](const Column& at, Column& out, double) { rates_(&at[0], &out[0]); };
  const auto slopes = [&](const Column& at, Matrix& out, double, Column& by_time) {
    jacobian_(&at[0], &out(0, 0));
    by_time.clear();
  };
  Column from(n);
  Column to(n);
  Column error(n);
  std::copy(point.begin(), point.end(), &from[0]);
  steppers_->rosenbrock.do_step(std::pair(system, slopes), from, 0.0, to, step, error);
  std::copy_n(&to[0], n, trial_.point.begin());
  std::copy_n(&error[0], n, trial_.error.begin());
  rates_(trial_.point.data(), trial_.rate.data());
  return trial_;
}

double EmbeddedSteps::fastest_rate(const Vector& point) const {
  const std::size_t n = point.size();
  Vector matrix(n * n);
  jacobian_(point.data(), matrix.data());
  // Power iteration. Its last two growth factors are averaged, for the sake of complex pairs.
  Vector direction(n);
  for (std::size_t i = 0; i < n; ++i) direction[i] = 1 / std::sqrt(2.0 + static_cast<double>(i));
  double growth = 0;
  double earlier_growth = 0;
  for (int turn = 0; turn < 8; ++turn) {
    Vector image(n);
    earlier_growth = std::exchange(growth, 0);
    for (std::size_t i = 0; i < n; ++i) {
      for (std::size_t j = 0; j < n; ++j) image[i] += matrix[i * n + j] * direction[j];
      growth = std::max(growth, std::abs(image[i]));
    }
    if (growth == 0) return 0;
    for (std::size_t i = 0; i < n; ++i) direction[i] = image[i] / growth;
  }
  return std::sqrt(growth * earlier_growth);
}

}  // namespace bifsweep
