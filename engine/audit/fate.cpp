#include "engine/audit/fate.hpp"

#include <algorithm>
#include <optional>

#include "engine/audit/extent.hpp"
#include "engine/audit/flow_watch.hpp"
#include "engine/expr/traversal.hpp"
#include "engine/numbers.hpp"

namespace bifsweep {
namespace {

using FateKind = Fate::Kind;

constexpr double fate_accuracy = 1e-8;
constexpr int most_watched_samples = 30'000;
constexpr std::size_t stretch_limit = 800;
constexpr double stretch_share = 0.25;  // Of the time so far.
constexpr double forced_steps = 20'000;
constexpr double widest_capture = 1e-3;

}  // namespace

class FateFinder::Course {
 public:
  Course(const FateFinder& finder, std::span<const double> parameters,
         std::span<const double> start, const RootSet& equilibria,
         std::span<const Spectrum> spectra)
      : finder_(finder),
        parameters_(parameters.begin(), parameters.end()),
        start_(start),
        equilibria_(equilibria),
        spectra_(spectra),
        first_stretch_(choose_first_stretch()),
        watch_(finder.solver_.start(parameters_, start), finder.bound_,
               finder.is_forced_ ? 4 * first_stretch_ : infinity),
        path_(box_at(start)) {}

  Fate run() {
    std::optional<FateKind> kind;
    while (!kind && has_time_left() &&
           watch_.watch(std::max(first_stretch_, stretch_share * time()), most_watched_samples)) {
      path_ = hull(std::array{path_, extents().back()});
      fate_.scale = sizes_of(path_);
      if (finder_.is_forced_) continue;
      kind = at_equilibrium();
      if (!kind) kind = on_cycle();
    }
    fate_.kind = kind ? *kind : at_limit_of_work();
    fate_.is_confined = kind || (watch_.status() == OrbitStatus::bounded && has_history() &&
                                 !has_grown(earlier_half(), later_half(), 1.5));
    fate_.went_negative = watch_.solution().went_negative() || std::ranges::min(start_) < 0;
    if (fate_.time == 0) fate_.time = std::max(time(), first_stretch_);
    if (fate_.scale.empty()) fate_.scale = sizes_of(path_);
    note_fastest_rate();
    return std::move(fate_);
  }

 private:
  const std::vector<Box>& extents() const { return watch_.extents; }
  std::span<const Box> last(std::size_t count) const { return std::span(extents()).last(count); }
  double time() const { return extents().empty() ? 0 : watch_.end_times.back(); }
  bool has_history() const { return extents().size() >= 8; }
  Box earlier_half() const { return hull(last(6).first(3)); }
  Box later_half() const { return hull(last(3)); }

  bool has_time_left() const {
    return extents().size() < stretch_limit &&
           (!finder_.is_forced_ || time() < forced_steps * first_stretch_);
  }

  double rate_at(std::span<const double> point) const {
    return fastest_rate(finder_.stability_->at(parameters_, point));
  }

  double choose_first_stretch() {
    double& dt = parameters_[dt_slot_of(parameters_)];
    if (finder_.depends_on_dt_) return dt;
    double rate = rate_at(start_);
    for (const Spectrum& spectrum : spectra_) rate = std::max(rate, fastest_rate(spectrum));
    return dt = rate > 0 ? 1 / rate : 1;
  }

  /// On the way to infinity rates may grow without bound, and only the early ones count.
  void note_fastest_rate() {
    if (finder_.is_forced_) {
      fate_.fastest_rate = 1 / (4 * first_stretch_);
      return;
    }
    fate_.fastest_rate = rate_at(start_);
    for (std::size_t k = 0; k < extents().size() && watch_.end_times[k] <= fate_.time; ++k) {
      fate_.fastest_rate = std::max(fate_.fastest_rate, rate_at(watch_.end_states[k]));
    }
    fate_.fastest_rate = std::max(fate_.fastest_rate, 1 / fate_.time);
  }

  /// Makes `point` the end: distances are measured by its own size where it has one, and its basin
  /// is not taken to reach anywhere near another equilibrium.
  void aim_at(std::span<const double> point) {
    fate_.extent = box_at(point);
    fate_.scale = sizes_of(path_);
    for (std::size_t i = 0; i < point.size(); ++i) {
      if (std::abs(point[i]) > 1e-11 * fate_.scale[i]) fate_.scale[i] = std::abs(point[i]);
    }
    fate_.capture = widest_capture;
    for (std::size_t k = 0; k < equilibria_.size(); ++k) {
      const double gap = reach_from(fate_.extent, equilibria_.point(k), fate_.scale);
      if (gap > 0) fate_.capture = std::min(fate_.capture, gap / 16);
    }
  }

  std::optional<std::size_t> nearest_equilibrium() const {
    std::optional<std::size_t> nearest;
    double least = infinity;
    for (std::size_t k = 0; k < equilibria_.size(); ++k) {
      const double gap = reach_from(extents().back(), equilibria_.point(k), sizes_of(path_));
      if (gap < least) nearest = k;
      least = std::min(least, gap);
    }
    return nearest;
  }

  /// How far the solution strayed from the end that is aimed at, `age` stretches ago.
  double gap(std::size_t age) const {
    return reach_from(last(age + 1).front(), centre_of(fate_.extent), fate_.scale);
  }

  std::optional<FateKind> at_equilibrium() {
    if (extents().size() < 3) return std::nullopt;
    const bool rests = is_at_rest(extents(), sizes_of(path_));
    if (const auto index = nearest_equilibrium()) {
      aim_at(equilibria_.point(*index));
      const bool is_caught = spectra_[*index].stability == Stability::stable &&
                             gap(0) < fate_.capture / 4 && gap(0) <= gap(1);
      if (is_caught || (rests && gap(0) < 1e-5)) return rest_of_kind(spectra_[*index]);
    }
    if (!rests) return std::nullopt;
    aim_at(watch_.end_states.back());
    std::vector<double> radius = fate_.scale;
    for (double& value : radius) value *= 1e-7;
    return rest_of_kind(finder_.stability_->at(parameters_, watch_.end_states.back(), radius));
  }

  std::optional<FateKind> rest_of_kind(const Spectrum& spectrum) {
    fate_.is_stable = spectrum.stability == Stability::stable;
    // A population that has only underflowed is still on its way.
    for (std::size_t i = 0; i < start_.size() && spectrum.stability == Stability::unstable; ++i) {
      if (start_[i] != 0 && magnitude(extents().back()[i]) < 1e-290) return std::nullopt;
    }
    const std::size_t count = extents().size();
    std::size_t age = 0;
    while (age + 1 < count && gap(age + 1) < widest_capture) ++age;
    fate_.time = watch_.end_times[count - 1 - age];
    if (!spectrum.is_hyperbolic() || spectrum.stability == Stability::non_hyperbolic) {
      return FateKind::non_hyperbolic;
    }
    return fate_.is_stable && parts_from(start_, 1) ? FateKind::sensitive : FateKind::equilibrium;
  }

  /// Whether two solutions from `state` that differ by little more than their error part company
  /// within `share` times the time so far.
  bool parts_from(std::span<const double> state, double share) const {
    std::vector<double> other(state.begin(), state.end());
    for (double& value : other) value *= 1 + 10 * fate_accuracy;
    std::array twins = {finder_.solver_.start(parameters_, state),
                        finder_.solver_.start(parameters_, other)};
    const std::vector<double> scale = sizes_of(path_);
    int apart = 0;  // One sample may fall within a sudden jump.
    for (std::size_t k = 0; k < extents().size() && apart < 2; ++k) {
      for (FlowSolution& twin : twins) {
        const double duration = share * watch_.end_times[k] - twin.time();
        if (twin.advance(duration, finder_.bound_) != OrbitStatus::bounded) return true;
      }
      apart += reach_from(box_at(twins[0].state()), twins[1].state(), scale) > 0.05 ? 1 : 0;
    }
    return apart == 2;
  }

  std::optional<FateKind> on_cycle() {
    if (is_chaotic_ || !has_history() || watch_.turns < 4) return std::nullopt;
    const Box& now = extents().back();
    fate_.scale = sizes_of(path_);
    for (const Box& earlier : last(3).first(2)) {
      if (edge_shift(earlier, now, fate_.scale) > 1e-3 || has_grown(earlier, now, 1.01)) {
        return std::nullopt;
      }
    }
    if (diameter(now, fate_.scale) < 1e-6) return std::nullopt;
    // The extremes of a chaotic orbit can repeat as closely as a cycle's.
    is_chaotic_ = parts_from(watch_.end_states.back(), 2);
    if (is_chaotic_) return std::nullopt;
    fate_.extent = now;
    if (!attracts()) return FateKind::not_attracted;
    return parts_from(start_, 1) ? FateKind::sensitive : FateKind::cycle;
  }

  /// Whether the cycle comes back after a push from either of two places on it.
  bool attracts() const {
    return std::ranges::all_of(
        std::span(watch_.end_states).last(2), [&](std::vector<double> pushed) {
          const std::vector<double> centre = centre_of(fate_.extent);
          for (std::size_t i = 0; i < pushed.size(); ++i)
            pushed[i] += 0.05 * (centre[i] - pushed[i]);
          FlowWatch twin(finder_.solver_.start(parameters_, pushed), finder_.bound_, infinity);
          const double stretch = stretch_share * time();
          for (int count = 0; count < 16 && twin.watch(stretch, most_watched_samples); ++count) {
            if (edge_shift(twin.extents.back(), fate_.extent, fate_.scale) < 1.5e-3) return true;
          }
          return false;
        });
  }

  FateKind at_limit_of_work() {
    fate_.extent.clear();
    if (watch_.status() == OrbitStatus::undefined) return FateKind::undefined;
    if (watch_.status() == OrbitStatus::diverged) {
      for (std::size_t k = extents().size(); k-- > 1;) {
        if (has_grown(box_at(sizes_of(extents().front())), extents()[k], 1e3)) {
          fate_.time = watch_.end_times[k];
        }
      }
      return FateKind::diverges;
    }
    if (!has_history()) return FateKind::unsettled;
    if (!finder_.is_forced_ && has_trend()) {
      return spirals_in() ? FateKind::equilibrium : FateKind::unsettled;
    }
    fate_.scale = sizes_of(path_);
    const double least_diameter = finder_.is_forced_ ? 0.01 : 0;
    if (edge_shift(earlier_half(), later_half(), fate_.scale, least_diameter) > 0.15 ||
        has_grown(earlier_half(), later_half(), 3)) {
      return FateKind::unsettled;
    }
    fate_.extent = hull(last(6));
    if (finder_.is_forced_) return FateKind::irregular;
    note_time_to_fill_extent();
    if (keeps_volume()) return FateKind::not_attracted;
    const bool was_chaos_transient =
        parts_from(start_, 0.5) && !parts_from(watch_.end_states.back(), 1);
    return was_chaos_transient ? FateKind::sensitive : FateKind::irregular;
  }

  /// Far less time than was spent here may show nearly all of an attractor.
  void note_time_to_fill_extent() {
    for (std::size_t end = extents().size(); end > 3; --end) {
      const Box seen = hull(std::span(extents()).subspan(end - 3, 3));
      const double then = watch_.end_times[end - 1];
      if (then < time() / 8 || edge_shift(seen, fate_.extent, fate_.scale) > 0.1) break;
      fate_.time = then;
    }
  }

  /// Whether the extent has shrunk, or has grown, in each of the last stretches.
  bool has_trend() const {
    const std::vector<double> scale = sizes_of(path_);
    int net = 0;
    for (std::size_t k = 0; k < 6; ++k) {
      const double ratio = diameter(last(7)[k + 1], scale) / diameter(last(7)[k], scale);
      net += ratio > 1.001 ? 1 : ratio < 0.999 ? -1 : 0;
    }
    return std::abs(net) == 6;
  }

  /// Whether the solution nears a stable equilibrium at about the rate of its slowest mode.
  bool spirals_in() {
    const auto index = nearest_equilibrium();
    if (!index || spectra_[*index].stability != Stability::stable) return false;
    aim_at(equilibria_.point(*index));
    const std::span<const double> ends = std::span(watch_.end_times).last(4);
    const double expected = spectra_[*index].modes.front().growth * (ends[2] - ends[0]);
    const double ratio = apply(Op::log, gap(0) / gap(2)) / expected;
    fate_.is_stable = ratio > 0.7 && ratio < 1.4;
    if (!fate_.is_stable) fate_.extent.clear();
    return fate_.is_stable;
  }

  bool keeps_volume() const {
    return std::ranges::all_of(
        std::span(watch_.end_states).last(4), [&](const std::vector<double>& point) {
          const Spectrum spectrum = finder_.stability_->at(parameters_, point);
          double trace = 0;
          for (const Mode& mode : spectrum.modes) trace += mode.rate.real();
          return std::abs(trace) <= 1e-9 * fastest_rate(spectrum);
        });
  }

  const FateFinder& finder_;
  std::vector<double> parameters_;
  std::span<const double> start_;
  const RootSet& equilibria_;
  std::span<const Spectrum> spectra_;
  double first_stretch_;
  FlowWatch watch_;
  Box path_;  ///< The extent since the start.
  bool is_chaotic_ = false;
  Fate fate_;
};

bool uses_dt(const System& flow) {
  return std::ranges::count(nodes_in_order(flow.increment), dt_symbol()) > 0;
}

FateFinder::FateFinder(const System& flow, double bound, Isa isa)
    : solver_(flow, isa, fate_accuracy),
      bound_(bound),
      is_forced_(flow.is_forced()),
      depends_on_dt_(is_forced_ || uses_dt(flow)) {
  if (!is_forced_) stability_.emplace(flow);
}

Fate FateFinder::find(std::span<const double> parameters, std::span<const double> start,
                      const RootSet& equilibria, std::span<const Spectrum> spectra) const {
  return Course(*this, parameters, start, equilibria, spectra).run();
}

}  // namespace bifsweep
