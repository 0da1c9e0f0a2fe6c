// A map's lanes run in stretches at full speed, and yet know the exact step and cause of every
// failure: a stretch that trips a lane's extremes is run again, step by step.

#include <algorithm>
#include <bit>
#include <utility>

#include "engine/jit/flush_subnormals.hpp"
#include "engine/stepping/maps/lanes_of_map.hpp"

namespace bifsweep {
namespace {

/// The steps between checks. They have many divisors, so that a short cycle repeats at once.
constexpr double short_stretch = 240;
constexpr double long_stretch = 960;
constexpr double long_leg = 8000;
/// Where no orbit may skip ahead, nothing is gained by an early check.
constexpr double unskipped_stretch = 4 * long_stretch;
/// The history of so many steps stays in the fastest cache.
constexpr std::size_t steps_per_arc = 64;

/// A stretch that is run again needs its ring as it was, so with delays they are all short.
bool has_short_stretches(const MapRows& rows, double steps) {
  return steps < long_leg || rows.past;
}

class MapLanes : public LanesOfMap {
 public:
  MapLanes(const MapKernel& step, const MapRows& rows, const Cells& cells, double bound,
           bool every_step)
      : LanesOfMap(step, rows, cells, static_cast<std::size_t>(short_stretch)),
        layout_(rows.layout),
        bound_(bound),
        every_step_(every_step),
        before_(step.row_count * size()),
        anchors_(before_.size()),
        notes_(size()) {}

  void run() override {
    const FlushSubnormals flush;
    constexpr std::int64_t interval = Attachments::renewal_interval;
    if (step_.renewed_rows == 0) {
      const std::int64_t steps = steps_for_all(every_step_ ? unskipped_stretch : long_stretch);
      run_checked(steps);
      for (std::size_t lane = 0; lane < size() && !every_step_; ++lane) skip_ahead(lane, steps);
      return;
    }
    for (std::int64_t steps = steps_for_all(long_stretch); steps > 0; steps -= interval) {
      run_checked(std::min(steps, interval));
      if (steps < interval) break;
      step_.kernel.evaluate(workspace_);
      std::copy_n(workspace_.output(0).data(), step_.renewed_rows * size(),
                  workspace_.state(layout_.dimension).data());
    }
  }

  void record() override {
    const FlushSubnormals flush;
    const std::size_t node = layout_.first_low * size();
    history_.resize((Arc::overlap + 1 + steps_per_arc) * node);
    for (Note& note : notes_) {
      note.earlier_nodes = note.is_new ? 0 : std::min(note.earlier_nodes + recorded_, Arc::overlap);
      note.has_new_start = std::exchange(note.is_new, false);
    }
    if (std::ranges::any_of(notes_, [](const Note& note) { return note.earlier_nodes > 0; }))
      std::copy_n(&history_[recorded_ * node], Arc::overlap * node, history_.begin());

    const std::int64_t steps = steps_for_all(steps_per_arc);
    recorded_ = steps;
    begin_stretch();
    double* end = std::copy_n(state().data(), node, &history_[Arc::overlap * node]);
    for (std::int64_t step = 0; step < steps; ++step) {
      step_.kernel.advance(workspace_, 1);
      end = std::copy_n(state().data(), node, end);
    }
    end_stretch(steps);
  }

  Arc arc(std::size_t lane) const override {
    const Note& note = notes_[lane];
    const std::size_t node = layout_.first_low * size();
    const std::size_t steps = legs_[lane].condition.is_bounded() ? recorded_ : note.failed_at - 1;
    return {.values = &history_[(Arc::overlap - note.earlier_nodes) * node + lane],
            .node_stride = node,
            .row_stride = size(),
            .size = note.earlier_nodes + 1 + steps,
            .first_new = note.has_new_start ? 0 : note.earlier_nodes + 1,
            .first_position =
                legs_[lane].position - static_cast<double>(recorded_ + note.earlier_nodes),
            .positions = nullptr};
  }

 private:
  struct Note {
    /// Repeats are found by Brent's method: the state is compared with an anchor, which moves after
    /// 1, 2, 4, ... stretches.
    std::int64_t anchor_age = 0;
    std::int64_t anchor_life = 0;
    std::size_t failed_at = 0;  ///< The step of the last stretch, from 1, that gave a bad state.
    std::size_t earlier_nodes = 0;
    bool is_new = true;
    bool has_new_start = true;
  };

  void begin(std::size_t lane) override {
    LanesOfMap::begin(lane);
    notes_[lane] = {};
  }

  /// The rows, one after another.
  std::span<double> state() { return {workspace_.state(0).data(), before_.size()}; }

  std::int64_t steps_for_all(double most) const {
    double longest = 0;
    for (const Leg& leg : legs_) {
      const double remaining = leg.goal - leg.position;
      most = std::min(most, remaining > 0 ? remaining : most);
      longest = std::max(longest, remaining);
    }
    const bool is_short = has_short_stretches(rows_, longest) && step_.renewed_rows == 0;
    return static_cast<std::int64_t>(is_short ? std::min(most, short_stretch) : most);
  }

  bool equals_state(std::span<const double> rows, std::size_t lane) {
    const std::span<const double> now = state();
    for (std::size_t at = lane; at < now.size(); at += size()) {
      if (std::bit_cast<std::uint64_t>(rows[at]) != std::bit_cast<std::uint64_t>(now[at]))
        return false;
    }
    return true;
  }

  /// Drops the steps whose outcome is already known.
  void skip_ahead(std::size_t lane, std::int64_t steps) {
    Leg& leg = legs_[lane];
    if (leg.is_over()) return;
    Note& note = notes_[lane];
    const auto skip_multiples_of = [&](std::int64_t period) {
      const auto remaining = static_cast<std::int64_t>(leg.goal - leg.position);
      leg.position = leg.goal - static_cast<double>(remaining % period);
    };
    note.anchor_age += steps;
    if (equals_state(before_, lane)) {
      skip_multiples_of(steps);
    } else if (note.anchor_life > 0 && equals_state(anchors_, lane)) {
      skip_multiples_of(note.anchor_age);
    } else if (note.anchor_age >= note.anchor_life) {
      for (std::size_t at = lane; at < anchors_.size(); at += size()) anchors_[at] = state()[at];
      note.anchor_life = 2 * std::exchange(note.anchor_age, 0);
    }
  }

  bool is_watched(std::size_t lane) const { return !legs_[lane].is_over(); }

  void run_checked(std::int64_t steps) {
    begin_stretch();
    // Most populations never turn negative, and watching them is cheaper. A wrong guess costs one
    // stretch.
    if (!expects_signs_) {
      step_.kernel.advance_positive(workspace_, steps);
      for (std::size_t lane = 0; lane < size(); ++lane)
        expects_signs_ = expects_signs_ || (workspace_.saw_sign(lane) && is_watched(lane));
      if (expects_signs_) std::ranges::copy(before_, state().begin());
    }
    if (expects_signs_) step_.kernel.advance(workspace_, steps);
    end_stretch(steps);
  }

  void begin_stretch() {
    prepare(step_.kernel);
    workspace_.forget_extremes();
    std::ranges::copy(state(), before_.begin());
  }

  void end_stretch(std::int64_t steps) {
    std::vector<std::size_t> suspects;
    for (std::size_t lane = 0; lane < size(); ++lane) {
      if (is_watched(lane)) {
        const Extremes extremes = workspace_.extremes(lane);
        if (extremes.magnitude <= bound_) {
          legs_[lane].condition.went_negative |= extremes.negative;
        } else {
          suspects.push_back(lane);
        }
      }
      legs_[lane].position += static_cast<double>(steps);
    }
    if (!suspects.empty()) replay(steps, std::move(suspects));
  }

  void replay(std::int64_t steps, std::vector<std::size_t> suspects) {
    const std::vector<double> reached(state().begin(), state().end());
    std::vector<double> previous = before_;
    std::ranges::copy(before_, state().begin());
    for (std::int64_t step = 1; step <= steps && !suspects.empty(); ++step) {
      step_.kernel.advance(workspace_, 1);
      std::erase_if(suspects, [&](std::size_t lane) {
        OrbitCondition& condition = legs_[lane].condition;
        bool within = true;
        bool finite = true;
        bool negative = false;
        for (std::size_t i = 0; i < layout_.dimension; ++i) {
          const double value = workspace_.state(i)[lane];
          within = within && std::abs(value) <= bound_;
          finite = finite && std::isfinite(value);
          negative = negative || value < 0;
        }
        if (!within) {
          condition.status = finite ? OrbitStatus::diverged : cause(lane, previous);
          notes_[lane].failed_at = step;
        }
        condition.went_negative |= negative && condition.status != OrbitStatus::undefined;
        return !within;
      });
      std::ranges::copy(state(), previous.begin());
    }
    std::ranges::copy(reached, state().begin());
  }

  OrbitStatus cause(std::size_t lane, std::span<const double> previous) {
    if (!step_.failures) return condition_in(lane, bound_).status;
    std::vector<double> inputs;
    for (std::size_t i = 0; i < step_.parameter_count; ++i)
      inputs.push_back(workspace_.input(i)[lane]);
    for (std::size_t at = lane; at < previous.size(); at += size()) inputs.push_back(previous[at]);
    return step_.failures->cause(inputs);
  }

  RowLayout layout_;
  double bound_;
  bool every_step_;
  bool expects_signs_ = false;
  std::vector<double> before_;  ///< The rows at the start of the last stretch.
  std::vector<double> anchors_;
  std::vector<Note> notes_;
  std::vector<double> history_;  ///< [node][row][lane]; the last stretch began after the overlap.
  std::size_t recorded_ = 0;
};

class MapMethod : public Method {
 public:
  MapMethod(const System& map, const Attachments& attachments, const Compilation& compilation)
      : is_renewed_(!attachments.renewal.empty()),
        skips_steps_(attachments.event_nodes == Attachments::EventNodes::alone),
        step_slot_(std::ranges::find(map.parameters, map.step) - map.parameters.begin()),
        variants_(map, attachments, compilation),
        rows_(variants_.rows()) {}

  std::size_t row_count() const override { return rows_.count; }
  bool is_continuous() const override { return false; }
  /// Each of a step's operations may round the same way.
  double noise() const override { return 8 * machine_epsilon; }
  double stride(double steps) const override {
    return is_renewed_ ? Attachments::renewal_interval
                       : (has_short_stretches(rows_, steps) ? short_stretch : long_stretch);
  }

  void set_out(std::span<double> rows, double position, double,
               std::span<const double>) const override {
    if (rows_.steps != MapRows::none) rows[rows_.steps] = position;
  }

  std::vector<std::size_t> variants(const Cells& cells, double bound) const override {
    return variants_.of(cells, bound);
  }
  std::unique_ptr<Lanes> lanes(std::size_t variant, const Cells& cells, double bound,
                               bool every_step) const override {
    const MapKernel& step = variants_.kernel(variant);
    if (rows_.mark != MapRows::none)
      return event_lanes(step, rows_, cells, bound, step_slot_, skips_steps_);
    return std::make_unique<MapLanes>(step, rows_, cells, bound, every_step);
  }

 private:
  bool is_renewed_;
  bool skips_steps_;
  std::size_t step_slot_;
  MapVariants variants_;
  const MapRows& rows_;
};

}  // namespace

std::unique_ptr<const Method> map_method(const System& map, const Attachments& attachments,
                                         const Compilation& compilation) {
  return std::make_unique<MapMethod>(map, attachments, compilation);
}

}  // namespace bifsweep
