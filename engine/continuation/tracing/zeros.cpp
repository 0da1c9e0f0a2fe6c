#include "engine/continuation/tracing/zeros.hpp"

#include <algorithm>

#include "engine/numerics/bracketing.hpp"

namespace bifsweep::continuation {
namespace {

// Lengths are in units.
/// A cubic this near the curve is as good as the corrector's own result.
constexpr double exact_cubic = 1e-11;
/// On a shorter piece the cubic is exact, and the corrector may be beside a singular point.
constexpr double shortest_corrected = 1e-6;
constexpr double shortest_searched = 1e-10;
/// A cubic that misses by more than this share of its length joins two different curves.
constexpr double widest_miss = 2e-3;
constexpr double corrector_noise = 1e-9;
constexpr int most_readings = 2000;
/// A test that changes by this share of its size in no distance has a jump or a pole.
constexpr double least_jump = 1e-3;
/// A test touches zero if it comes within this share of its size, and is that far above its noise.
constexpr double touching = 1e-8;
constexpr double clear_of_noise = 1e3;
/// The least and the greatest error that is estimated for a zero.
constexpr Range doubts{1e-13, 1e-3};

bool changes_sign(const Test& a, const Test& b) { return (a.value > 0) != (b.value > 0); }

bool any_changes_sign(const Tests& a, const Tests& b) {
  return !std::ranges::equal(a, b, std::not_fn(changes_sign));
}

class Search {
 public:
  Search(const Curve& curve, const Segment& step, const std::function<Tests(const Node&)>& read)
      : curve_(curve), step_(step), read_(read), first_(read(step.from())), last_(read(step.to())) {
    lowest_.resize(first_.size());
    for (std::size_t i = 0; i < first_.size(); ++i) {
      lowest_[i].size = std::min(std::abs(first_[i].value), std::abs(last_[i].value));
    }
  }

  std::optional<std::vector<Zero>> run() {
    if (!on_curve(step_, first_, last_)) return std::nullopt;
    add_touches();
    const Vector chord = step_.to().point - step_.from().point;
    std::ranges::stable_sort(zeros_, {}, [&](const Zero& zero) {
      return dot(zero.node.point - step_.from().point, chord, step_.unit());
    });
    return zeros_;
  }

 private:
  struct Lowest {
    double size = 0;
    std::optional<Node> node;  ///< Only if it is inside the step.
  };

  Tests read(const Node& node) {
    ++readings_;
    Tests tests = read_(node);
    for (std::size_t i = 0; i < tests.size(); ++i) {
      if (std::abs(tests[i].value) < lowest_[i].size) lowest_[i] = {std::abs(tests[i].value), node};
    }
    return tests;
  }

  /// The size of a test where it is not near zero.
  double typical(std::size_t test) const {
    return std::max(std::abs(first_[test].value), std::abs(last_[test].value));
  }

  bool on_curve(const Segment& piece, const Tests& a, const Tests& b) {
    const Node guess = piece.at(off_middle);
    const std::optional<Node> node = curve_.correct(guess);
    if (!node) return false;
    const double error = distance(node->point, guess.point, piece.unit());
    if (error > widest_miss * piece.length() + corrector_noise) return false;
    if (error < exact_cubic || piece.length() < shortest_corrected) {
      deviation_ = node->point - guess.point;
      on_cubic(piece, 0, a, 1, b);
      return true;
    }
    const Tests middle = read(*node);
    const bool is_hiding = readings_ < most_readings && bends(a, middle, b);
    if (!is_hiding && !any_changes_sign(a, middle) && !any_changes_sign(middle, b)) return true;
    return readings_ < 2 * most_readings &&
           on_curve(Segment(curve_, piece.from(), *node), a, middle) &&
           on_curve(Segment(curve_, *node, piece.to()), middle, b);
  }

  void on_cubic(const Segment& piece, double low, const Tests& a, double high, const Tests& b) {
    const double s = std::lerp(low, high, off_middle);
    const Tests middle = read(piece.at(s));
    if ((high - low) * piece.length() > shortest_searched && readings_ < most_readings &&
        bends(a, middle, b)) {
      on_cubic(piece, low, a, s, middle);
      on_cubic(piece, s, middle, high, b);
    } else {
      add_crossings(piece, low, a, s, middle);
      add_crossings(piece, s, middle, high, b);
    }
  }

  void add_crossings(const Segment& piece, double low, const Tests& a, double high,
                     const Tests& b) {
    for (std::size_t i = 0; i < a.size(); ++i) {
      const bool is_rounding = std::isfinite(a[i].noise) && typical(i) <= a[i].noise;
      if (!changes_sign(a[i], b[i]) || is_rounding) continue;
      std::array<Test, 2> sides = {a[i], b[i]};
      const auto has_crossed = [&](double trial) {
        const Test test = read_(piece.at(trial))[i];
        const bool is_beyond = changes_sign(a[i], test);
        sides[is_beyond ? 1 : 0] = test;
        return is_beyond;
      };
      const double s = bisect({low, high}, has_crossed, step_resolution).middle();
      const double gap = std::abs(sides[0].value - sides[1].value);
      if (!(gap <= least_jump * typical(i) + sides[0].noise)) continue;
      const double sign = a[i].value > 0 ? -1 : 1;
      const auto is_clear = [&](const Tests& tests, double side) {
        return side * sign * tests[i].value > 0;
      };
      const Node node = piece.at(s);
      zeros_.push_back({i, node, true, doubt_at(node, 2 * deviation_, is_clear)});
    }
  }

  /// Goes out along the tangent, before and behind, until a test is clear of its zero at three
  /// distances running, even with the curve moved either way by `offset`.
  Vector doubt_at(const Node& node, const Vector& offset,
                  const std::function<bool(const Tests&, double side)>& is_clear) const {
    const auto holds_at = [&](double distance) {
      return std::ranges::all_of(std::array{1.0, -1.0}, [&](double side) {
        const Vector point = node.point + side * distance * node.tangent;
        return is_clear(read_({point + offset, node.tangent, node.context}), side) &&
               is_clear(read_({point - offset, node.tangent, node.context}), side);
      });
    };
    double distance = doubts.low;
    for (int clear = 0; clear < 3 && distance < doubts.high; distance *= 4) {
      clear = holds_at(distance) ? clear + 1 : 0;
    }
    distance /= 64;
    Vector doubt = step_.unit();
    for (std::size_t j = 0; j < doubt.size(); ++j) {
      doubt[j] = doubt[j] * (doubts.low + 10 * distance * distance) +
                 distance * std::abs(node.tangent[j]) + std::abs(offset[j]);
    }
    return doubt;
  }

  void add_touches() {
    for (std::size_t i = 0; i < lowest_.size(); ++i) {
      const double noise = first_[i].noise;
      const bool touches = lowest_[i].node && typical(i) > clear_of_noise * noise &&
                           lowest_[i].size < touching * typical(i) + 4 * noise;
      if (touches && std::ranges::find(zeros_, i, &Zero::test) == zeros_.end()) {
        const auto is_clear = [&](const Tests& tests, double /*side*/) {
          return std::abs(tests[i].value) > 4 * (lowest_[i].size + noise);
        };
        const Node& node = *lowest_[i].node;
        zeros_.push_back({i, node, false, doubt_at(node, Vector(node.point.size()), is_clear)});
      }
    }
  }

  const Curve& curve_;
  const Segment& step_;
  const std::function<Tests(const Node&)>& read_;
  Tests first_;
  Tests last_;
  std::vector<Lowest> lowest_;
  std::vector<Zero> zeros_;
  Vector deviation_;  ///< Of the curve from the cubic that is being searched.
  int readings_ = 0;
};

}  // namespace

bool bends(const Tests& a, const Tests& middle, const Tests& b) {
  for (std::size_t i = 0; i < a.size(); ++i) {
    const double sag = std::abs(middle[i].value - std::lerp(a[i].value, b[i].value, off_middle));
    const double clearance =
        std::min({std::abs(a[i].value), std::abs(middle[i].value), std::abs(b[i].value)});
    if (sag > clearance / 4 && sag > middle[i].noise) return true;
  }
  return false;
}

std::optional<std::vector<Zero>> find_zeros(const Curve& curve, const Segment& step,
                                            const std::function<Tests(const Node&)>& read) {
  return Search(curve, step, read).run();
}

}  // namespace bifsweep::continuation
