#include "engine/audit/fate.hpp"

#include <algorithm>
#include <optional>

#include "engine/audit/course.hpp"
#include "engine/numbers.hpp"
#include "engine/symbolic/traversal.hpp"

namespace bifsweep {
namespace {

using FateKind = Fate::Kind;

constexpr double widest_capture = 1e-3;

}  // namespace

class FateFinder::Judge {
 public:
  Judge(const FateFinder& finder, std::span<const double> parameters, std::span<const double> start,
        const RootSet& equilibria, std::span<const Spectrum> spectra)
      : finder_(finder),
        parameters_(parameters.begin(), parameters.end()),
        start_(start),
        equilibria_(equilibria),
        spectra_(spectra),
        first_stretch_(choose_first_stretch()),
        course_(finder.solver_, parameters_, start, finder.bound_, first_stretch_,
                finder.is_forced_) {}

  Fate run() {
    std::optional<FateKind> kind;
    while (!kind && course_.extend()) {
      fate_.scale = course_.scale();
      if (finder_.is_forced_) continue;
      kind = at_equilibrium();
      if (!kind) kind = on_cycle();
    }
    fate_.kind = kind ? *kind : at_limit_of_work();
    fate_.is_confined =
        kind || (watch().status() == OrbitStatus::bounded && course_.has_history() &&
                 !has_grown(course_.earlier_half(), course_.later_half(), 1.5));
    fate_.went_negative = watch().solution().went_negative() || std::ranges::min(start_) < 0;
    if (fate_.time == 0) fate_.time = std::max(course_.time(), first_stretch_);
    if (fate_.scale.empty()) fate_.scale = course_.scale();
    note_fastest_rate();
    return std::move(fate_);
  }

 private:
  const FlowWatch& watch() const { return course_.watch(); }
  const std::vector<Box>& extents() const { return course_.extents(); }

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
    for (std::size_t k = 0; k < extents().size() && watch().end_times[k] <= fate_.time; ++k) {
      fate_.fastest_rate = std::max(fate_.fastest_rate, rate_at(watch().end_states[k]));
    }
    fate_.fastest_rate = std::max(fate_.fastest_rate, 1 / fate_.time);
  }

  /// Makes `point` the end: distances are measured by its own size where it has one, and its basin
  /// is not taken to reach anywhere near another equilibrium.
  void aim_at(std::span<const double> point) {
    fate_.extent = box_at(point);
    fate_.scale = course_.scale();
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
      const double gap = reach_from(extents().back(), equilibria_.point(k), course_.scale());
      if (gap < least) nearest = k;
      least = std::min(least, gap);
    }
    return nearest;
  }

  /// How far the solution strayed from the end that is aimed at, `age` stretches ago.
  double gap(std::size_t age) const {
    return reach_from(course_.last(age + 1).front(), centre_of(fate_.extent), fate_.scale);
  }

  std::optional<FateKind> at_equilibrium() {
    if (extents().size() < 3) return std::nullopt;
    const bool rests = is_at_rest(extents(), course_.scale());
    if (const auto index = nearest_equilibrium()) {
      aim_at(equilibria_.point(*index));
      const bool is_caught = spectra_[*index].stability == Stability::stable &&
                             gap(0) < fate_.capture / 4 && gap(0) <= gap(1);
      if (is_caught || (rests && gap(0) < 1e-5)) return rest_of_kind(spectra_[*index]);
    }
    if (!rests) return std::nullopt;
    aim_at(course_.end_state());
    std::vector<double> radius = fate_.scale;
    for (double& value : radius) value *= 1e-7;
    return rest_of_kind(finder_.stability_->at(parameters_, course_.end_state(), radius));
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
    fate_.time = watch().end_times[count - 1 - age];
    if (!spectrum.is_hyperbolic() || spectrum.stability == Stability::non_hyperbolic) {
      return FateKind::non_hyperbolic;
    }
    return fate_.is_stable && course_.parts_from(start_, 1) ? FateKind::sensitive
                                                            : FateKind::equilibrium;
  }

  std::optional<FateKind> on_cycle() {
    if (is_chaotic_ || !course_.has_history() || watch().turns < 4) return std::nullopt;
    const Box& now = extents().back();
    fate_.scale = course_.scale();
    for (const Box& earlier : course_.last(3).first(2)) {
      if (edge_shift(earlier, now, fate_.scale) > 1e-3 || has_grown(earlier, now, 1.01)) {
        return std::nullopt;
      }
    }
    if (diameter(now, fate_.scale) < 1e-6) return std::nullopt;
    // The extremes of a chaotic orbit can repeat as closely as a cycle's.
    is_chaotic_ = course_.parts_from(course_.end_state(), 2);
    if (is_chaotic_) return std::nullopt;
    fate_.extent = now;
    if (!course_.returns_to(now)) return FateKind::not_attracted;
    return course_.parts_from(start_, 1) ? FateKind::sensitive : FateKind::cycle;
  }

  FateKind at_limit_of_work() {
    fate_.extent.clear();
    if (watch().status() == OrbitStatus::undefined) return FateKind::undefined;
    if (watch().status() == OrbitStatus::diverged) {
      fate_.time = course_.time_to_escape();
      return FateKind::diverges;
    }
    if (!course_.has_history()) return FateKind::unsettled;
    if (!finder_.is_forced_ && course_.has_trend()) {
      return spirals_in() ? FateKind::equilibrium : FateKind::unsettled;
    }
    fate_.scale = course_.scale();
    const double least_diameter = finder_.is_forced_ ? 0.01 : 0;
    if (edge_shift(course_.earlier_half(), course_.later_half(), fate_.scale, least_diameter) >
            0.15 ||
        has_grown(course_.earlier_half(), course_.later_half(), 3)) {
      return FateKind::unsettled;
    }
    fate_.extent = hull(course_.last(6));
    if (finder_.is_forced_) return FateKind::irregular;
    fate_.time = course_.time_to_fill(fate_.extent);
    if (keeps_volume()) return FateKind::not_attracted;
    const bool was_chaos_transient =
        course_.parts_from(start_, 0.5) && !course_.parts_from(course_.end_state(), 1);
    return was_chaos_transient ? FateKind::sensitive : FateKind::irregular;
  }

  /// Whether the solution nears a stable equilibrium at about the rate of its slowest mode.
  bool spirals_in() {
    const auto index = nearest_equilibrium();
    if (!index || spectra_[*index].stability != Stability::stable) return false;
    aim_at(equilibria_.point(*index));
    const std::span<const double> ends = std::span(watch().end_times).last(4);
    const double expected = spectra_[*index].modes.front().growth * (ends[2] - ends[0]);
    const double ratio = apply(Op::log, gap(0) / gap(2)) / expected;
    fate_.is_stable = ratio > 0.7 && ratio < 1.4;
    if (!fate_.is_stable) fate_.extent.clear();
    return fate_.is_stable;
  }

  bool keeps_volume() const {
    return std::ranges::all_of(
        std::span(watch().end_states).last(4), [&](const std::vector<double>& point) {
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
  Course course_;
  bool is_chaotic_ = false;
  Fate fate_;
};

bool uses_dt(const System& flow) {
  return std::ranges::count(nodes_in_order(flow.increment), dt_symbol()) > 0;
}

FateFinder::FateFinder(const System& flow, double bound, Isa isa)
    : solver_(flow, isa, Course::accuracy),
      bound_(bound),
      is_forced_(flow.is_forced()),
      depends_on_dt_(is_forced_ || uses_dt(flow)) {
  if (!is_forced_) stability_.emplace(flow);
}

Fate FateFinder::find(std::span<const double> parameters, std::span<const double> start,
                      const RootSet& equilibria, std::span<const Spectrum> spectra) const {
  return Judge(*this, parameters, start, equilibria, spectra).run();
}

}  // namespace bifsweep
