#include "engine/limit_sets/lyapunov/lyapunov.hpp"

#include <algorithm>
#include <cmath>
#include <mutex>

#include "engine/limit_sets/lyapunov/compiled_frame.hpp"
#include "engine/limit_sets/lyapunov/qr_method.hpp"
#include "engine/numbers.hpp"

namespace bifsweep {

std::vector<std::size_t> Spectra::missing() const {
  std::vector<std::size_t> cells;
  for (std::size_t cell = 0; cell < fates.size(); ++cell) {
    if (fates[cell].is_bounded() && std::isnan(exponents[exponents.size() / fates.size() * cell]))
      cells.push_back(cell);
  }
  return cells;
}

/// From the fastest to the most general. Most sweeps need only the first, so the others are
/// compiled on first use.
struct LyapunovSolver::Methods {
  Methods(const System& of, Isa on, const State& shared)
      : system(of),
        isa(on),
        uniform(shared),
        orbits(of, on, shared),
        step(of.parameters, {of.step}),
        fast(CompiledFrame::if_small(of, on, shared, CompiledFrame::Scaling::seldom)) {}

  const CompiledFrame* guarded() {
    const std::lock_guard lock(mutex);
    if (!guarded_frame)
      guarded_frame =
          CompiledFrame::if_small(system, isa, uniform, CompiledFrame::Scaling::every_step);
    return guarded_frame->get();
  }

  const QrMethod& general() {
    const std::lock_guard lock(mutex);
    if (!qr_method) qr_method.emplace(system, isa);
    return *qr_method;
  }

  System system;
  Isa isa;
  State uniform;
  OrbitSolver orbits;
  Tape step;
  std::unique_ptr<const CompiledFrame> fast;
  std::mutex mutex;
  std::optional<std::unique_ptr<const CompiledFrame>> guarded_frame;
  std::optional<QrMethod> qr_method;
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
  const auto growth_of = [&](std::size_t cell) {
    return std::span(spectra.exponents).subspan(cell * n, n);
  };
  if (methods_->fast) {
    methods_->fast->grow(starts.cells, course, spectra);
    const CompiledFrame* guarded = spectra.missing().empty() ? nullptr : methods_->guarded();
    if (guarded != nullptr) guarded->grow(starts.cells, course, spectra);
  }
  for (const std::size_t cell : spectra.missing()) {
    spectra.fates[cell].extend(methods_->general().grow(
        cells.parameters(cell), starts.cells.start(cell), course, growth_of(cell)));
  }
  for (std::size_t cell = 0; cell < cells.size(); ++cell) {
    const std::span<double> growth = growth_of(cell);
    if (std::isnan(growth.front())) continue;
    double step = 0;
    methods_->step.evaluate(cells.parameters(cell), {&step, 1});
    for (double& value : growth) value /= step * static_cast<double>(request.average);
    std::ranges::sort(growth, std::greater{});
  }
  return spectra;
}

}  // namespace bifsweep
