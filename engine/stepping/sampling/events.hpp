#pragma once

#include "engine/stepping/ensemble/fate.hpp"

namespace bifsweep {

/// The moments at which an orbit is sampled.
struct Event {
  enum class Kind {
    maximum,  ///< The argument has a local maximum.
    section,  ///< It rises through 0.
    strobe    ///< The time is a multiple of it.
  };
  Kind kind = Kind::maximum;
  Expr argument;
};

struct EventRequest {
  std::int64_t first_step = 0;  ///< The step at which the cells' starts are taken to be.
  std::int64_t keep = 1;
  std::int64_t patience = 100000;  ///< The most steps spent waiting for a maximum or a crossing.
  double bound = 1e30;
  /// Of the polynomial through a map's steps. With 0 there is nothing between them.
  int degree = 1;
  bool estimates_error = false;
};

/// The values are those of a result file's `record_status`.
enum class EventOutcome : std::int8_t { not_computed, complete, at_rest, gave_up, orbit_failed };

/// The samples of one orbit. There are `keep` of them if it is complete or at rest, else fewer.
struct EventSeries {
  std::vector<double> samples;  ///< [sample][variable]
  std::vector<double> times;
  std::vector<double> sizes;   ///< Roughly the largest magnitude that each variable has had.
  std::vector<double> errors;  ///< Of each variable's interpolation, where it was asked for.
  double time_error = 0;       ///< Likewise of the times.
  EventOutcome outcome = EventOutcome::not_computed;
  OrbitFate fate;
};

/// Samples orbits at events. Safe in several threads.
class EventRecorder {
 public:
  virtual ~EventRecorder() = default;

  /// A start of NaN is an orbit that has failed already. Throws InputError if the time between a
  /// strobe's samples is not above 0.
  virtual std::vector<EventSeries> run(const Cells& cells, const EventRequest& request) const = 0;
};

std::unique_ptr<const EventRecorder> make_event_recorder(const System& system, const Event& event,
                                                         Isa isa = best_isa(),
                                                         const State& uniform = {});

}  // namespace bifsweep
