#include "engine/continuation/cycles/crossings.hpp"

#include <algorithm>

#include "engine/continuation/collocation/mesh.hpp"
#include "engine/continuation/cycles/cycle_ends.hpp"
#include "engine/continuation/cycles/floquet_tests.hpp"
#include "engine/numerics/bracketing.hpp"

namespace bifsweep::continuation {
namespace {

constexpr std::array tested_types = {Type::fold_of_cycles, Type::period_doubling, Type::torus};
/// How often a step is halved to look for a pair of crossings.
constexpr int most_splits = 6;
/// A zero is bracketed until its test is this share of the lesser end's; Newton's method ends it.
constexpr double bracketed_share = 1e-5;
/// Where a test changes sign with no multiplier this near the circle, it has merely jumped.
constexpr double on_circle = 1e-2;
/// A step has landed on a multiplier 1 if it has left this share of the gap to it.
constexpr double landing_share = 0.03;
// Lengths are in units.
/// Below this share of the direction of travel the parameter stands still, as along a canard.
constexpr double standing = 1e-5;
/// The corrector is kept this far from a branch point, where it is singular, and where a mesh that
/// lacks the orbit's symmetry joins the wrong branches.
constexpr double clear_of_branch_point = 4e-3;
/// The least error that is claimed for a parameter, and that at a branch point.
constexpr double least_error = 1e-11;
constexpr double branch_point_error = 2e-7;
/// That of a branch point as seen from the branch that turns there.
constexpr double turning_error = 1e-6;

Tests tests_of(const std::vector<Complex>& multipliers) {
  Tests tests;
  for (const Type type : tested_types) tests.push_back(floquet_test(type, multipliers));
  return tests;
}

bool crosses(const Test& a, const Test& b) {
  return (a.value > 0) != (b.value > 0) &&
         (std::abs(a.value) > a.noise || std::abs(b.value) > b.noise);
}

int unstable_count(const std::vector<Complex>& multipliers) {
  const auto is_outside = [](Complex z) { return std::abs(z) > 1 + multiplier_noise; };
  return static_cast<int>(std::ranges::count_if(multipliers, is_outside));
}

double gap_to_one(const Node& node) {
  return critical_multiplier(Type::fold_of_cycles, node.multipliers).second;
}

/// Whether a step has gone from the arm of a pitchfork straight on to its stem, as it can where the
/// arm is very short beside the range. A multiplier then comes up to 1 and goes back, as it does
/// beside a cusp, but the parameter does not pause.
bool has_changed_branch(const Segment& step, const Node& inner) {
  const double speed = std::copysign(1, step.from().tangent.back());
  const double least_speed =
      std::min(speed * step.from().tangent.back(), speed * step.to().tangent.back());
  return gap_to_one(inner) <
             std::min(on_circle, 0.7 * std::min(gap_to_one(step.from()), gap_to_one(step.to()))) &&
         least_speed > standing * step.unit().back() &&
         speed * inner.tangent.back() > least_speed / 2;
}

/// Locates the zero of one function of the node on one step.
class Locator {
 public:
  using Function = std::function<double(const Node&)>;

  Locator(const OrbitCurve& curve, const Segment& step, Function function, bool is_singular)
      : curve_(curve), step_(step), function_(std::move(function)), is_singular_(is_singular) {}

  std::optional<Finding> locate() const {
    std::optional<Node> node = bracketed();
    if (!node) return std::nullopt;
    node = polished(*node);
    const Profile orbit = curve_.equations().profile(node->point);
    const std::optional<Node> finer = on_curve(orbit.resampled(halved_mesh(orbit), node->tangent));
    double doubt = std::abs(step_.to().point.back() - step_.from().point.back());
    if (finer) {
      const Node exact = polished(*finer);
      doubt = std::abs(exact.point.back() - node->point.back());
      node = node->moved(dot(exact.point - finer->point, finer->tangent, curve_.unit_at(*finer)));
      node->point.back() = exact.point.back();
      const Collocation& equations = curve_.equations();
      const double stretch = std::log(equations.profile(exact.point).period() /
                                      equations.profile(node->point).period());
      const std::size_t size = interval_size(equations.chart().dimension());
      for (std::size_t at = size - 1; at + 1 < node->point.size(); at += size)
        node->point[at] += stretch;
    }
    node->multipliers = curve_.multipliers_at(*node);
    doubt += (is_singular_ ? branch_point_error : least_error) * step_.unit().back();
    return Finding{.node = *node, .doubt = {doubt}};
  }

 private:
  std::optional<Node> on_curve(const Node& guess) const {
    if (!is_singular_) return curve_.correct(guess);
    const std::optional<Node> before = curve_.correct(guess.moved(-clear_of_branch_point));
    const std::optional<Node> after = curve_.correct(guess.moved(clear_of_branch_point));
    if (!before || !after) return std::nullopt;
    return Segment(curve_, *before, *after).at(0.5);
  }

  std::optional<Node> bracketed() const {
    const std::array ends = {function_(step_.from()), function_(step_.to())};
    const double size = std::min(std::abs(ends[0]), std::abs(ends[1])) + multiplier_noise;
    // A test may grow exponentially on one side, which would slow the search.
    const auto compressed = [&](double value) {
      return std::asinh(value / std::copysign(size, ends[1]));
    };
    std::optional<Node> node;
    const double root = rising_zero(
        [&](double s) {
          if (s == 0 || s == 1) return compressed(ends[s == 0 ? 0 : 1]);
          // The cubic itself is near enough to a branch point to say where to straddle it.
          node = is_singular_ ? step_.at(s) : on_curve(step_.at(s));
          const double value = node ? compressed(function_(*node)) : 0;
          return std::abs(value) > bracketed_share ? value : 0;
        },
        {0, 1});
    if (is_singular_ || root == 0 || root == 1) node = on_curve(step_.at(root));
    return is_singular_ && node ? on_curve(polished(*node)) : node;
  }

  /// After one step of Newton's method along the tangent.
  Node polished(const Node& node) const {
    const double value = function_(node);
    const double distance =
        difference_step * value / (value - function_(node.moved(difference_step)));
    return std::abs(distance) < clear_of_branch_point ? node.moved(distance) : node;
  }

  const OrbitCurve& curve_;
  const Segment& step_;
  Function function_;
  bool is_singular_;
};

class CrossingSearch {
 public:
  explicit CrossingSearch(const OrbitCurve& curve) : curve_(curve) {}

  /// The step's ends must have their multipliers.
  bool search(const Segment& step, int splits) {
    const Tests first = tests_of(step.from().multipliers);
    const Tests last = tests_of(step.to().multipliers);
    const Node guess = step.at(off_middle);
    if (splits == most_splits || passes_branch_point(step, first[0], last[0]) ||
        !bends(first, tests_of(curve_.multipliers_at(guess)), last)) {
      return add_zeros(step, first, last);
    }
    std::optional<Node> middle = curve_.correct(guess);
    if (!middle) return add_zeros(step, first, last);
    middle->multipliers = curve_.multipliers_at(*middle);
    if (!nearest_to_one || gap_to_one(*middle) < gap_to_one(*nearest_to_one))
      nearest_to_one = middle;
    return search(Segment(step.from(), *middle, step.unit()), splits + 1) &&
           search(Segment(*middle, step.to(), step.unit()), splits + 1);
  }

  std::vector<Finding> findings;
  std::optional<Node> nearest_to_one;  ///< Of the nodes inside the step, by its multipliers.

 private:
  double lean(const Segment& step, const Node& node) const {
    return node.tangent.back() / step.unit().back();
  }

  /// Such a step is not split, which would bring nodes too near the point. On a branch that goes
  /// straight through, the test crosses; on one that turns, it only touches.
  bool passes_branch_point(const Segment& step, const Test& first, const Test& last) const {
    const double before = lean(step, step.from());
    const double after = lean(step, step.to());
    if (std::min(std::abs(before), std::abs(after)) < standing ||
        crosses(first, last) == (before * after < 0))
      return false;
    if (crosses(first, last)) return true;
    // A fold with a branch point beside it looks the same from the ends, but dips well below 0.
    const double size = std::max(std::abs(first.value), std::abs(last.value));
    return std::ranges::none_of(std::array{0.25, 0.5, 0.75}, [&](double s) {
      const double value =
          floquet_test(Type::fold_of_cycles, curve_.multipliers_at(step.at(s))).value;
      return std::copysign(1, first.value) * value < -on_circle * size;
    });
  }

  bool add_zeros(const Segment& step, const Tests& first, const Tests& last) {
    const double before = lean(step, step.from());
    const double after = lean(step, step.to());
    const bool stands = std::max(std::abs(before), std::abs(after)) < standing;
    const bool turns = before * after < 0;
    const std::size_t known = findings.size();
    int unexplained =
        std::abs(unstable_count(step.from().multipliers) - unstable_count(step.to().multipliers));
    for (std::size_t k = 0; k < tested_types.size(); ++k) {
      if (!crosses(first[k], last[k])) continue;
      const Type type = tested_types[k];
      const bool is_singular = type == Type::fold_of_cycles && !turns && !stands;
      const auto test = [&](const Node& node) {
        return std::sinh(floquet_test(type, curve_.multipliers_at(node)).value);
      };
      std::optional<Finding> finding = Locator(curve_, step, test, is_singular).locate();
      if (!finding) return false;
      finding->is_simple_crossing = is_singular;
      // Along a stiff canard the multiplier of a fold goes from tiny to huge within rounding.
      const bool is_sure =
          type == Type::fold_of_cycles && !is_singular &&
          std::min(unstable_count(step.from().multipliers),
                   unstable_count(step.to().multipliers)) == 0 &&
          (curve_.equations().is_forced() || !saddle_of(curve_.equations(), finding->node));
      if (add(*finding, type, is_singular, is_sure)) unexplained -= type == Type::torus ? 2 : 1;
    }
    if (unexplained > 1) add_multiple_crossing(step);
    if (turns && std::min(std::abs(before), std::abs(after)) > standing &&
        !crosses(first[0], last[0])) {
      add_turn(step);
    }
    const Vector chord = step.to().point - step.from().point;
    std::ranges::sort(findings.begin() + static_cast<std::ptrdiff_t>(known), findings.end(), {},
                      [&](const Finding& finding) {
                        return dot(finding.node.point - step.from().point, chord, step.unit());
                      });
    return true;
  }

  /// Leaves out a neutral saddle, and a jump.
  bool add(Finding finding, Type type, bool is_branch_point, bool is_sure = false) {
    const auto [multiplier, gap] = critical_multiplier(type, finding.node.multipliers);
    if (!(gap < on_circle) && !is_sure) return false;
    finding.type = is_branch_point ? Type::symmetry_breaking : type;
    finding.eigenvalue = multiplier;
    findings.push_back(std::move(finding));
    return true;
  }

  /// Symmetry can make multipliers cross in twos, which leaves the determinants' signs alone.
  void add_multiple_crossing(const Segment& step) {
    const auto rank = static_cast<std::size_t>(
        std::min(unstable_count(step.from().multipliers), unstable_count(step.to().multipliers)));
    const auto growth = [&](const Node& node) {
      return std::log(std::abs(curve_.multipliers_at(node)[rank]));
    };
    std::optional<Finding> finding = Locator(curve_, step, growth, true).locate();
    if (!finding) return;
    const Complex multiplier = finding->node.multipliers[rank];
    const Type type = std::abs(multiplier.imag()) > on_circle ? Type::torus
                      : multiplier.real() < 0                 ? Type::period_doubling
                                                              : Type::fold_of_cycles;
    finding->is_degenerate = true;
    finding->is_simple_crossing = type == Type::fold_of_cycles;
    add(*finding, type, type == Type::fold_of_cycles);
  }

  /// On the arms of a pitchfork the parameter turns, while the multiplier only touches 1.
  void add_turn(const Segment& step) {
    const double sign = std::copysign(1, step.to().tangent.back());
    Node node =
        step.at(rising_zero([&](double s) { return sign * step.at(s).tangent.back(); }, {0, 1}));
    node.multipliers = curve_.multipliers_at(node);
    add({.node = node, .doubt = {turning_error * step.unit().back()}}, Type::fold_of_cycles, true);
  }

  const OrbitCurve& curve_;
};

}  // namespace

std::optional<std::vector<Finding>> find_crossings(const OrbitCurve& curve, const Segment& step) {
  Node from = step.from();
  Node to = step.to();
  from.multipliers = curve.multipliers_at(from);
  to.multipliers = curve.multipliers_at(to);
  const double gap_before = gap_to_one(from);
  const double gap = gap_to_one(to);
  // The node may be all but on a branch point. After a shorter step, the next one clears it.
  if (step.length() > clear_of_branch_point && gap_before > 100 * multiplier_noise &&
      gap < std::min(on_circle, landing_share * gap_before)) {
    return std::nullopt;
  }
  CrossingSearch search(curve);
  const Segment whole(std::move(from), std::move(to), step.unit());
  if (!search.search(whole, 0)) return std::nullopt;
  if (search.findings.empty() && search.nearest_to_one &&
      has_changed_branch(whole, *search.nearest_to_one)) {
    search.findings.push_back({.node = *search.nearest_to_one, .end = End::joins});
    search.findings.back().node.context = step.to().point;
  }
  return std::move(search.findings);
}

}  // namespace bifsweep::continuation
