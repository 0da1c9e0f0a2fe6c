#include "sweeps/job/durations.hpp"

#include <cmath>

#include "engine/errors.hpp"
#include "engine/numbers.hpp"
#include "models/text.hpp"

namespace bifsweep {
namespace {

/// A count of steps must be a whole number that a double holds.
constexpr double most_timed_steps = 1e15;

/// The least of the steps, and the one in the middle of their axis.
std::pair<double, double> least_and_middle_step(const Job& job) {
  if (job.model.is_map) return {1, 1};
  for (const Axis& axis : job.axes) {
    if (axis.slot == job.dt_slot()) return {axis.extent().low, axis.at(axis.size / 2)};
  }
  return {job.parameters[job.dt_slot()], job.parameters[job.dt_slot()]};
}

std::optional<double> read_time(const Job& job, const Options& options,
                                const std::string& count_key, bool may_be_zero,
                                std::int64_t& count) {
  const Setting* setting = options.find(count_key + "-time");
  const Setting* rival = options.find(count_key);
  if (setting == nullptr || (rival != nullptr && rival > setting)) return std::nullopt;
  const double time = read_number(setting->value, setting->where);
  if (time < 0 || (time == 0 && !may_be_zero)) {
    throw InputError(setting->where + ": '" + setting->value + "' must be " +
                     (may_be_zero ? "0 or more" : "above 0"));
  }
  const auto [least, middle] = least_and_middle_step(job);
  if (!(time / least <= most_timed_steps)) {
    throw InputError(setting->where + ": at dt = " + format_number(least) + " a time of " +
                     setting->value + " takes more than 1e15 steps; shorten it, or raise dt");
  }
  count = static_cast<std::int64_t>(std::ceil(time / middle));
  return time;
}

}  // namespace

void resolve_durations(Job& job, const Options& options) {
  job.transient_time = read_time(job, options, "transient", true, job.transient);
  job.average_time = read_time(job, options, "average", false, job.average);
}

Duration transient_of(const Job& job) {
  if (!job.transient_time) return job.transient;
  // An error is the difference between states at the same time.
  return {*job.transient_time,
          job.wants(Compute::error) ? Duration::Unit::covered_time : Duration::Unit::time};
}

Duration average_of(const Job& job) {
  return job.average_time ? Duration(*job.average_time, Duration::Unit::time)
                          : Duration(job.average);
}

double transient_steps(const Job& job, std::size_t scheme, double dt) {
  return transient_of(job).in_steps(job.model.is_map ? 1 : dt,
                                    job.schemes[scheme].system.is_flow());
}

}  // namespace bifsweep
