#pragma once

#include <functional>
#include <memory>
#include <vector>

namespace bifsweep {

/// Single steps, with error estimates, of an autonomous system. It keeps Boost.odeint to one file,
/// which is compiled as C++17 because the uBLAS of Boost 1.74 does not compile as C++20.
class EmbeddedSteps {
 public:
  using Vector = std::vector<double>;
  /// Fills the rates, or the Jacobian row by row, at a point.
  using Function = std::function<void(const double* point, double* result)>;

  struct Trial {
    Vector point;
    Vector rate;  ///< At the new point.
    Vector error;
  };

  EmbeddedSteps(std::size_t size, Function rates, Function jacobian);
  ~EmbeddedSteps();

  /// Dormand and Prince's 5(4) pair.
  const Trial& explicit_step(const Vector& point, const Vector& rate, double step);
  /// An L-stable Rosenbrock 4(3) pair.
  const Trial& stiff_step(const Vector& point, double step);
  /// Roughly the largest modulus of the Jacobian's eigenvalues.
  double fastest_rate(const Vector& point) const;

 private:
  struct Steppers;
  Function rates_;
  Function jacobian_;
  std::unique_ptr<Steppers> steppers_;
  Trial trial_;
};

}  // namespace bifsweep
