#include "engine/continuation/collocation/collocation.hpp"

#include <algorithm>
#include <numeric>

#include "engine/continuation/collocation/cyclic_system.hpp"

namespace bifsweep::continuation {
namespace {

/// A cycle is small, and no longer its own measure, below this share of the unit of equilibria.
constexpr double small_cycle = 1.0 / 64;
/// The unit of the logarithm of a duration.
constexpr double stretch_unit = 2;
/// As a share of its unit on a branch of equilibria, where steps are shorter.
constexpr double parameter_unit_share = 0.25;

/// The linearised equations, with the values inside each interval eliminated. What is left of an
/// interval is a block: its start, in the scale, and the logarithm of its duration.
class LinearisedOrbit {
 public:
  LinearisedOrbit(const Collocation& equations, const Vector& point, const Vector& unit,
                  const std::vector<Vector>& normals)
      : equations_(equations),
        orbit_(equations.profile(point)),
        solver_(equations.solver(orbit_)),
        unit_(unit),
        n_(orbit_.dimension()),
        free_(normals.size()),
        responses_(orbit_.intervals() * degree * n_, n_ + free_ + 2),
        links_(orbit_.intervals(), Matrix(n_ + 1, 2 * (n_ + 1) + 2 * free_ + 1)),
        border_(free_, orbit_.intervals() * (n_ + 1) + 2 * free_ + 1) {
    if (equations.is_forced()) {
      forcing_ = equations.field().forcing_period(equations.all_parameters(orbit_));
    }
    for (std::size_t j = 0; j < orbit_.intervals(); ++j) {
      add_interval(j);
      equations.is_forced() ? keep_time(j) : hold_phase(j);
    }
    for (std::size_t l = 0; l < free_; ++l) add_normal(l, normals[l]);
  }

  /// Makes the residual an arbitrary one, which a singular system blows up along its null vector.
  void disturb() {
    for (int j = 0; Matrix & link : links_) {
      const Vector push = scattered(n_, j++);
      for (std::size_t i = 0; i < n_; ++i) link(i, 2 * (n_ + 1) + free_) = push[i];
    }
  }

  /// Newton's change, then a direction for each normal.
  std::vector<Vector> solutions() const {
    std::vector<Vector> found = solve_cyclic(links_, border_);
    for (std::size_t r = 0; r < found.size(); ++r) found[r] = expanded(found[r], r == 0 ? 1 : 0);
    return found;
  }

 private:
  /// The end of an interval must be the start of the next.
  void add_interval(std::size_t j) {
    const Rule& rule = gauss_rule();
    const double* const interval = orbit_.interval(j);
    solver_.sample(rule, interval, {orbit_.phase(j, 0), orbit_.phase(j, 1)});
    solver_.linearise(rule, interval, orbit_.duration(j), equations_.setting().free);
    for (std::size_t row = 0; row < degree * n_; ++row) {
      for (std::size_t c = 0; c < responses_.columns; ++c) {
        responses_(j * degree * n_ + row, c) = solver_.response(row, c);
      }
    }
    const bool is_last = j + 1 == orbit_.intervals();
    const double* const next = orbit_.interval(is_last ? 0 : j + 1);
    Matrix& link = links_[j];
    for (std::size_t i = 0; i < n_; ++i) {
      for (std::size_t c = 0; c <= n_; ++c) link(i, c) = solver_.end_response(rule, i, c);
      link(i, n_ + 1 + i) = -1;
      for (std::size_t l = 0; l < free_; ++l) {
        link(i, 2 * (n_ + 1) + l) = solver_.end_response(rule, i, n_ + 1 + l) * parameter_unit(l);
      }
      double gap = interval[i] - next[i] - (is_last ? orbit_.chart().winding[i] : 0);
      for (std::size_t k = 1; k <= degree; ++k) {
        gap += rule.end[k] * (interval[k * n_ + i] - interval[i]);
      }
      link(i, 2 * (n_ + 1) + free_) =
          gap / solver_.scale()[i] - solver_.end_response(rule, i, n_ + 1 + free_);
    }
  }

  /// Sliding the mesh point at the interval's end along the orbit must not shorten the change.
  void hold_phase(std::size_t j) {
    const std::size_t next = (j + 1) % orbit_.intervals();
    Matrix& link = links_[j];
    for (std::size_t i = 0; i < n_; ++i) {
      link(n_, n_ + 1 + i) =
          stretch_unit * stretch_unit * orbit_.slope(next, i) / solver_.scale()[i];
    }
    link(n_, n_) = 1 / orbit_.duration(j);
    link(n_, 2 * n_ + 1) = -1 / orbit_.duration(next);
  }

  /// Each interval keeps its share of the forcing's period.
  void keep_time(std::size_t j) {
    Matrix& link = links_[j];
    link(n_, n_) = 1;
    for (std::size_t l = 0; l < free_; ++l) {
      link(n_, 2 * (n_ + 1) + l) =
          -forcing_[1 + equations_.setting().free[l]] / forcing_[0] * parameter_unit(l);
    }
    link(n_, 2 * (n_ + 1) + free_) = std::log(orbit_.period() / orbit_.chart().turns / forcing_[0]);
  }

  void add_normal(std::size_t l, const Vector& normal) {
    const std::size_t size = interval_size(n_);
    double* const rest = &border_(l, orbit_.intervals() * (n_ + 1));
    const Vector weights = in_units(solver_.scale(), unit_);
    Vector sum(responses_.columns);
    for (std::size_t j = 0; j < orbit_.intervals(); ++j) {
      const double* const own = &normal[j * size];
      std::ranges::fill(sum, 0);
      for (std::size_t k = 0, row = j * degree * n_; k < degree; ++k) {
        for (std::size_t i = 0; i < n_; ++i, ++row) {
          const double weight = own[(k + 1) * n_ + i] * weights[i];
          for (std::size_t c = 0; c < sum.size(); ++c) sum[c] += weight * responses_(row, c);
        }
      }
      for (std::size_t i = 0; i < n_; ++i)
        border_(l, j * (n_ + 1) + i) = sum[i] + own[i] * weights[i];
      border_(l, j * (n_ + 1) + n_) = sum[n_] + own[size - 1] / unit_[size - 1];
      for (std::size_t p = 0; p < free_; ++p) rest[p] += sum[n_ + 1 + p] * parameter_unit(p);
      rest[free_] -= sum.back();
    }
    for (std::size_t p = 0; p < free_; ++p) rest[p] += normal[normal.size() - free_ + p];
    rest[free_ + 1 + l] = 1;
  }

  /// All coordinates in units, from the blocks and the parameters.
  Vector expanded(const Vector& blocks, double residual_share) const {
    const std::size_t size = interval_size(n_);
    const Vector weights = in_units(solver_.scale(), unit_);
    Vector all(unit_.size());
    Vector causes(responses_.columns, residual_share);
    for (std::size_t l = 0; l < free_; ++l) {
      all[all.size() - free_ + l] = blocks[blocks.size() - free_ + l];
      causes[n_ + 1 + l] = blocks[blocks.size() - free_ + l] * parameter_unit(l);
    }
    for (std::size_t j = 0; j < orbit_.intervals(); ++j) {
      std::copy_n(&blocks[j * (n_ + 1)], n_ + 1, causes.begin());
      double* value = &all[j * size];
      for (std::size_t i = 0; i < n_; ++i) *value++ = causes[i] * weights[i];
      for (std::size_t k = 0, row = j * degree * n_; k < degree; ++k) {
        for (std::size_t i = 0; i < n_; ++i, ++row) {
          *value++ = weights[i] *
                     std::inner_product(causes.begin(), causes.end(), responses_.row(row), 0.0);
        }
      }
      *value = causes[n_] / unit_[size - 1];
    }
    return all;
  }

  double parameter_unit(std::size_t l) const { return unit_[unit_.size() - free_ + l]; }

  const Collocation& equations_;
  Profile orbit_;
  IntervalSolver solver_;
  const Vector& unit_;
  std::size_t n_;
  std::size_t free_;
  Vector forcing_;
  Matrix responses_;
  std::vector<Matrix> links_;
  Matrix border_;
};

}  // namespace

Vector Collocation::all_parameters(const Profile& orbit) const {
  return setting_.parameters_at(orbit.free_parameters());
}

double Collocation::least_scale(std::size_t i, const Range& range) const {
  if (chart_.kinds[i] == Chart::Kind::logarithmic) return 1;
  const double size = std::max(std::abs(range.low), std::abs(range.high));
  return small_cycle * setting_.variable_extents[i].unit_at(size);
}

Vector Collocation::scale(const Profile& orbit) const {
  Vector scale;
  for (const Range& range : orbit.sampled_ranges()) {
    scale.push_back(std::max(range.width(), least_scale(scale.size(), range)));
  }
  return scale;
}

Vector Collocation::unit_at(const Vector& point) const {
  const Profile orbit = profile(point);
  const auto count = static_cast<double>(orbit.intervals());
  const Vector value_unit = std::sqrt(count * (degree + 1)) * scale(orbit);
  Vector unit;
  unit.reserve(point.size());
  for (std::size_t j = 0; j < orbit.intervals(); ++j) {
    for (std::size_t k = 0; k <= degree; ++k) unit = followed_by(std::move(unit), value_unit);
    unit.push_back(std::sqrt(count) * stretch_unit);
  }
  for (const Extent& extent : setting_.parameter_extents) {
    unit.push_back(parameter_unit_share * extent.unit_at(point[unit.size()]));
  }
  return unit;
}

IntervalSolver Collocation::solver(const Profile& orbit) const {
  return {*field_, chart_, all_parameters(orbit), scale(orbit)};
}

Collocation::Linear Collocation::linearise(const Vector& point, const Vector& unit,
                                           const std::vector<Vector>& normals) const {
  std::vector<Vector> found = LinearisedOrbit(*this, point, unit, normals).solutions();
  const std::size_t n = chart_.dimension();
  for (std::size_t i = 0; i < n; ++i) {
    if (chart_.kinds[i] != Chart::Kind::zero) continue;
    for (Vector& solution : found) {
      for (std::size_t at = 0; at + interval_size(n) <= point.size(); at += interval_size(n)) {
        for (std::size_t k = 0; k <= degree; ++k) solution[at + k * n + i] = 0;
      }
    }
  }
  Linear linear{std::move(found[0])};
  std::move(found.begin() + 1, found.end(), std::back_inserter(linear.directions));
  return linear;
}

Vector Collocation::null_direction(const Node& node) const {
  const Vector unit = unit_at(node.point);
  LinearisedOrbit system(*this, node.point, unit, {in_units(node.tangent, unit)});
  system.disturb();
  return normalised(from_units(system.solutions()[0], unit), unit);
}

}  // namespace bifsweep::continuation
