#include "tools/plot/data/rotations.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "engine/structure/angles.hpp"
#include "engine/symbolic/tape.hpp"

namespace bifsweep::plot {
namespace {

double period_in(const Source& source, const View& view, std::size_t variable) {
  const Model& model = source.job().model;
  std::array<double, 1> period{};
  Tape(model.system_parameters(), {model.variables[variable].period})
      .evaluate(source.parameters(view), period);
  return period[0];
}

}  // namespace

double wrap_rotations(const Source& source, const View& view, const Quantity& quantity,
                      std::vector<Trace>& traces) {
  if (quantity.dataset != "orbit") return 0;
  View last = view;
  for (Indices& cells : last.cells) cells = {cells.back()};
  const double period = period_in(source, view, quantity.index);
  // A period that changes along the axis gives no one turn to draw.
  if (!(period > 0) || period != period_in(source, last, quantity.index)) return 0;
  const auto has_gone_round = [&](const Trace& trace) {
    return std::ranges::any_of(trace.values,
                               [&](double value) { return std::abs(value) > period; });
  };
  if (std::ranges::none_of(traces, has_gone_round)) return 0;
  for (Trace& trace : traces) {
    for (double& value : trace.values) value = wrapped(value, period);
  }
  return period;
}

}  // namespace bifsweep::plot
