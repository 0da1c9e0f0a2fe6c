#include "sweeps/driver/plan.hpp"

#include "engine/errors.hpp"
#include "engine/monitor.hpp"
#include "sweeps/analyses/analyses.hpp"
#include "sweeps/driver/tile_shape.hpp"
#include "sweeps/job/effects.hpp"

namespace bifsweep {
namespace {

constexpr double seconds_per_step_and_variable = 0.3e-9;
constexpr std::size_t usual_room = 4;  // Points in a cell.
constexpr double bytes_in_flight_per_thread = 4 << 20;
constexpr double least_tiles_per_thread = 2;
constexpr double most_tiles_per_thread = 64;

Schema tiled_schema(const Plan& plan) {
  Schema schema = make_schema(plan.job, plan.analyses);
  const Layout untiled(schema);
  const std::size_t inputs = plan.job.parameters.size() + plan.job.start.size();
  const double bytes = untiled.bytes_per_cell(usual_room) + 8 * static_cast<double>(inputs);
  schema.tile_shape = choose_tile_shape(
      untiled.tiling.grid_shape, {bytes, plan.seconds_per_cell(), 8 * history_values(plan.job),
                                  static_cast<double>(untiled.largest_chunk_bytes()),
                                  static_cast<double>(untiled.chunk_count(usual_room))});
  return schema;
}

}  // namespace

Plan::Plan(const Job& planned, const Execution& execution)
    : job(planned),
      analyses(make_analyses(planned, execution)),
      schema(tiled_schema(*this)),
      layout(schema) {}

PackedTile Plan::compute(std::size_t tile) const {
  TileWork work(job, schema, layout.tiling, tile);
  Monitor::current().add_subtasks(analyses.size());
  for (const auto& analysis : analyses) {
    throw_if_stopped();
    analysis->compute(work);
    Monitor::current().finish_subtask();
  }
  return pack(layout, work.finish());
}

double Plan::seconds_per_cell() const {
  double steps = 0;
  for (const auto& analysis : analyses) steps += analysis->steps_per_cell();
  return steps * seconds_per_step_and_variable * static_cast<double>(job.model.variables.size());
}

double Plan::bytes_per_cell() const { return layout.bytes_per_cell(usual_room); }

std::size_t Plan::tiles_in_flight(int threads) const {
  // Tiles are written in order, so many small ones must be able to wait behind a slow one.
  const auto cells = static_cast<double>(layout.tiling.tile(0).size());
  const double fitting = bytes_in_flight_per_thread / (cells * bytes_per_cell());
  return threads * static_cast<std::size_t>(
                       std::clamp(fitting, least_tiles_per_thread, most_tiles_per_thread));
}

}  // namespace bifsweep
