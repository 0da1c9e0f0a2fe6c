#include "engine/continuation/fixed_points/recurrences.hpp"

#include <algorithm>

#include "engine/structure/angles.hpp"

namespace bifsweep::continuation {
namespace {

constexpr std::int64_t settling_steps = 300;
constexpr std::size_t watched_steps = 200;
constexpr std::size_t guesses_per_orbit = 2;
/// As a share of the orbit's size: a return that is worth a guess.
constexpr double near_return = 0.1;
/// In units: how far from a fixed point an orbit starts, and the least size of one that moves.
constexpr double start_offset = 0.03;
constexpr double least_orbit_size = 1e-4;

/// The samples of one orbit.
class Samples {
 public:
  Samples(const Setting& setting, std::span<const double> values)
      : extents_(setting.variable_extents), values_(values), sizes_(extents_.size()) {
    for (std::size_t i = 0; i < sizes_.size(); ++i) {
      for (std::size_t k = 1; k < count(); ++k)
        sizes_[i] = std::max(sizes_[i], std::abs(change(0, k, i)));
      const double least = least_orbit_size * extents_[i].unit_at(values_[i]);
      moves_ |= sizes_[i] > least;
      sizes_[i] = std::max(sizes_[i], least);
    }
    moves_ &= std::isfinite(values_.back());
  }

  bool moves() const { return moves_; }
  std::size_t count() const { return values_.size() / sizes_.size(); }
  Vector state(std::size_t k) const {
    const auto own = values_.subspan(k * sizes_.size(), sizes_.size());
    return {own.begin(), own.end()};
  }

  double gap(std::size_t a, std::size_t b) const {
    double largest = 0;
    for (std::size_t i = 0; i < sizes_.size(); ++i)
      largest = std::max(largest, std::abs(change(a, b, i)) / sizes_[i]);
    return largest;
  }

  /// The steps from which it comes back after `period`, and no sooner; the nearest returns first.
  std::vector<std::size_t> returns(std::size_t period) const {
    std::vector<std::pair<double, std::size_t>> found;
    for (std::size_t k = 0; k + period < count(); ++k) {
      const double own = gap(k, k + period);
      bool is_first = own < near_return;
      for (std::size_t less = 1; is_first && less < period; ++less) {
        is_first = period % less != 0 || gap(k, k + less) > 2 * own + least_orbit_size;
      }
      if (is_first) found.emplace_back(own, k);
    }
    std::ranges::sort(found);
    std::vector<std::size_t> steps;
    for (const auto& [own, k] : found) {
      const auto is_on = [&, step = k](std::size_t first) {
        for (std::size_t j = 0; j < period; ++j) {
          if (gap(first + j, step) < near_return / 2) return true;
        }
        return false;
      };
      if (steps.size() < guesses_per_orbit && std::ranges::none_of(steps, is_on))
        steps.push_back(k);
    }
    return steps;
  }

 private:
  double change(std::size_t a, std::size_t b, std::size_t i) const {
    const double from = values_[a * sizes_.size() + i];
    const double to = values_[b * sizes_.size() + i];
    return extents_[i].is_circle() ? difference_on_circle(to, from, extents_[i].period) : to - from;
  }

  const std::vector<Extent>& extents_;
  std::span<const double> values_;
  Vector sizes_;
  bool moves_ = false;
};

std::vector<Vector> starts_at(const Problem& problem, const CycleEquations& equations,
                              const Section& nearest, int index) {
  std::vector<Vector> starts;
  if (!problem.start.empty()) starts.push_back(problem.start);
  if (!nearest.states.empty()) {
    const Vector& state = nearest.states[static_cast<std::size_t>(index) % nearest.states.size()];
    starts.push_back(state + start_offset * from_units(scattered(state.size(), index),
                                                       equations.state_unit(state)));
  }
  return starts;
}

}  // namespace

std::vector<Recurrence> find_recurrences(const Problem& problem, const OrbitSolver& solver,
                                         const Setting& setting,
                                         const std::vector<Section>& sections, int count) {
  const CycleEquations equations(setting, 1);
  const std::size_t n = problem.box.size();
  Cells cells(setting.parameters.size(), n);
  Vector values;
  for (int index = 0;
       const double value : sample_values(setting.parameter_extents[0].range, count)) {
    const Section& nearest = *std::ranges::min_element(
        sections, {}, [&](const Section& section) { return std::abs(section.parameter - value); });
    for (const Vector& start : starts_at(problem, equations, nearest, index++)) {
      cells.add(setting.parameters_at({&value, 1}), start);
      values.push_back(value);
    }
  }
  const std::size_t keep = watched_steps + 2 * static_cast<std::size_t>(problem.max_period);
  const Orbits orbits = solver.run(cells, {settling_steps, static_cast<std::int64_t>(keep)});

  std::vector<Recurrence> found;
  for (std::size_t cell = 0; cell < values.size(); ++cell) {
    const Samples samples(setting, std::span(orbits.samples).subspan(cell * keep * n, keep * n));
    const Vector parameters = setting.parameters_at({&values[cell], 1});
    for (int period = 2; samples.moves() && period <= problem.max_period; ++period) {
      for (const std::size_t first : samples.returns(static_cast<std::size_t>(period))) {
        Vector point;
        for (std::size_t k = first; k < first + static_cast<std::size_t>(period); ++k) {
          point = followed_by(std::move(point),
                              setting.family->stage_at_rest(samples.state(k), parameters));
        }
        found.push_back({period, followed_by(std::move(point), {values[cell]})});
      }
    }
  }
  std::ranges::stable_sort(found, {}, &Recurrence::period);
  return found;
}

}  // namespace bifsweep::continuation
