#include "tools/plot/kinds/samples.hpp"

#include <algorithm>
#include <cmath>

#include "engine/stepping/sampling/recorder.hpp"
#include "sweeps/job/durations.hpp"
#include "tools/plot/kinds/styles.hpp"

namespace bifsweep::plot {

Clock clock_of(const Source& source, const View& view) {
  const Job& job = source.job();
  if (job.record.kind != Record::Kind::steps) return {"sample (" + job.record.text + ")"};
  const double dt = source.parameters(view)[job.dt_slot()];
  const double transient = transient_steps(job, view.scheme, dt);
  if (job.model.is_map) return {"step", job.model.start_time + transient};
  return {"t", job.model.start_time + transient * dt, dt};
}

std::pair<std::size_t, std::size_t> window_of(const Source& source, const Clock& clock,
                                              const ScaleRequest& wanted) {
  const auto last = static_cast<double>(source.job().keep - 1);
  const Range limits = wanted.limits.value_or(Range{-infinity, infinity});
  const double low = std::clamp(std::floor((limits.low - clock.first) / clock.step), 0.0, last);
  const double high = std::clamp(std::ceil((limits.high - clock.first) / clock.step), 0.0, last);
  return {static_cast<std::size_t>(low), static_cast<std::size_t>(high - low) + 1};
}

void require_orbits(const Source& source) { source.require("orbit", "run --compute orbit"); }

std::vector<double> read_status(const Source& source, const View& view) {
  std::vector<double> status = source.read("status", view);
  if (!source.has("record_status")) return status;
  const std::vector<double> recorded = source.read("record_status", view);
  for (std::size_t cell = 0; cell < status.size(); ++cell) {
    if (status[cell] == bounded && recorded[cell] == static_cast<double>(RecordOutcome::gave_up))
      status[cell] = eventless;
  }
  return status;
}

std::vector<View> views_beside(const Source& other, const View& view) {
  require_orbits(other);
  std::vector<View> views = other.views(other.start_axes());
  const std::string first = views.front().where;
  std::erase_if(views,
                [&](const View& own) { return !own.where.empty() && own.where != view.where; });
  if (views.empty()) {
    other.refuse("its orbits at " + first +
                 " and so on do not match the panels; choose one setting with --at");
  }
  return views;
}

std::vector<Trace> read_traces(const Source& source, const View& view, const Quantity& quantity,
                               const Indices& samples) {
  const std::vector<double> values =
      source.read(quantity.dataset, view, {samples, {quantity.index}});
  std::vector<Trace> traces;
  auto first = values.begin();
  for (const double status : read_status(source, view)) {
    traces.push_back({{first, first + std::ssize(samples)}, status != bounded});
    first += std::ssize(samples);
  }
  return traces;
}

void stream_samples(
    const Source& source, const View& view, const std::string& dataset, const Indices& whole,
    const std::function<void(std::span<const std::size_t>, std::span<const double>)>& take) {
  const std::size_t axis_count = view.cells.size();
  Slab region{{}, source.file().shape(dataset)};
  region.offset.resize(region.count.size());
  if (region.count.size() != axis_count + 3)
    source.refuse("'" + dataset + "' does not fit its job");
  region.offset[0] = view.scheme;
  region.count[0] = 1;
  for (std::size_t axis = 0; axis < axis_count; ++axis) {
    region.offset[axis + 1] = view.cells[axis].front();
    region.count[axis + 1] = 1;
  }
  for (const std::size_t axis : whole)
    region.count[axis + 1] += view.cells[axis].back() - view.cells[axis].front();

  stream(source.file(), dataset, region, [&](const Slab& piece, const std::vector<double>& values) {
    const std::size_t run = piece.count[axis_count + 1] * piece.count[axis_count + 2];
    Indices cell(piece.offset.begin() + 1, piece.offset.end() - 2);
    for (std::size_t first = 0; first < values.size(); first += run) {
      take(cell, std::span(values).subspan(first, run));
      for (std::size_t axis = axis_count;
           axis-- > 0 && ++cell[axis] == piece.offset[axis + 1] + piece.count[axis + 1];)
        cell[axis] = piece.offset[axis + 1];
    }
  });
}

std::string failure_note(const Source& source, const View& view) {
  const std::vector<double> status = read_status(source, view);
  const auto failed = std::ranges::find_if(status, [](double code) { return code != bounded; });
  if (failed == status.end()) return "";
  const bool is_all = std::ranges::count(status, *failed) == std::ssize(status);
  return (is_all ? " (" : " (some ") + failure_entry(*failed).label + ")";
}

}  // namespace bifsweep::plot
