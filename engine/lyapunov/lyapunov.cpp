#include "engine/lyapunov/lyapunov.hpp"

#include <algorithm>
#include <cmath>
#include <mutex>

#include "engine/lyapunov/compiled_frame.hpp"
#include "engine/lyapunov/qr_method.hpp"
#include "engine/numbers.hpp"

namespace bifsweep {

struct LyapunovSolver::Methods {
  Methods(const System& of, Isa on, const State& uniform)
      : system(of),
        isa(on),
        orbits(of, on, uniform),
        step(of.parameters, {of.step}),
        compiled(CompiledFrame::if_small(of, on, uniform)) {}

  /// Most sweeps never need it, so it is compiled on first use.
  const QrMethod& general() {
    const std::lock_guard lock(mutex);
    if (!qr_method) qr_method = std::make_unique<const QrMethod>(system, isa);
    return *qr_method;
  }

  System system;
  Isa isa;
  OrbitSolver orbits;
  Tape step;
  std::unique_ptr<const CompiledFrame> compiled;
  std::mutex mutex;
  std::unique_ptr<const QrMethod> qr_method;
};

LyapunovSolver::LyapunovSolver(const System& system, Isa isa, const State& uniform)
    : methods_(std::make_shared<Methods>(system, isa, uniform)) {}

Spectra LyapunovSolver::run(const Cells& cells, const LyapunovRequest& request) const {
  const std::size_t n = cells.dimension();
  const std::int64_t aligning =
      std::min(request.transient, std::max<std::int64_t>(1000, request.average / 2));
  const FrameCourse course{request.transient - aligning, aligning, request.average, request.bound};
  const Arrivals starts = after_steps(methods_->orbits, cells, course.first_step, request.bound);

  Spectra spectra{std::vector<double>(cells.size() * n, not_a_number), starts.fates};
  if (methods_->compiled) methods_->compiled->grow(starts.cells, course, spectra);
  for (std::size_t cell = 0; cell < cells.size(); ++cell) {
    const std::span<double> growth = std::span(spectra.exponents).subspan(cell * n, n);
    if (spectra.fates[cell].is_bounded() && std::isnan(growth.front())) {
      spectra.fates[cell].extend(methods_->general().grow(
          cells.parameters(cell), starts.cells.start(cell), course, growth));
    }
    if (std::isnan(growth.front())) continue;
    double step = 0;
    methods_->step.evaluate(cells.parameters(cell), {&step, 1});
    for (double& value : growth) value /= step * static_cast<double>(request.average);
    std::ranges::sort(growth, std::greater{});
  }
  return spectra;
}

}  // namespace bifsweep
