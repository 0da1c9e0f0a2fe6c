#include "engine/equilibria/proof/prover.hpp"

#include <algorithm>
#include <cmath>

#include "engine/equilibria/proof/krawczyk.hpp"
#include "engine/errors.hpp"
#include "engine/structure/angles.hpp"

namespace bifsweep {
namespace {

/// Interval operations that one cell may take, which is a second or two.
constexpr double work_limit = 1e8;
constexpr std::size_t plane_limit = 20;
/// Off the middle, so that cuts miss the round numbers at which roots tend to lie.
constexpr double cut_share = 0.4871;
/// A listed point stands for a proved root that is within this share of it.
constexpr double listed_accuracy = 1e-6;
/// A region about a point cannot be narrower than this share of it, a few doubles.
constexpr double least_region = 1e-15;
/// Below these shares of its place and of the box, cutting a piece only meets rounding.
constexpr double tiny_share_of_place = 1e-11;
constexpr double tiny_share_of_box = 1e-30;
/// The weight of a piece's width in the choice of a cut, so that no side stays long for ever.
constexpr double width_weight = 1e-3;

bool is_within(const IntervalBox& inner, const IntervalBox& outer) {
  return std::ranges::equal(
      inner, outer, [](Interval a, Interval b) { return b.low <= a.low && a.high <= b.high; });
}

/// The proof on one face.
class FaceProof {
 public:
  FaceProof(FaceTests tests, const Box& box, double& pieces_left, RootSet& missed)
      : tests_(std::move(tests)), box_(box), pieces_left_(pieces_left), missed_(missed) {}

  /// Finds a region about `point` in which a root is alone. That root must be close to the point,
  /// and not that of another point.
  bool adopt(std::span<const double> point) {
    const std::optional<IntervalBox> region = region_about(point);
    if (!region) return false;
    const IntervalBox root = tightened(*region);
    for (const std::size_t i : tests_.free()) {
      const double distance = (root[i] - Interval::exactly(point[i])).magnitude();
      if (distance > listed_accuracy * std::abs(point[i]) + 2 * root[i].width()) return false;
    }
    return add(*region, root);
  }

  bool covers_box() {
    IntervalBox whole(box_.size());
    for (const std::size_t i : tests_.free()) whole[i] = {box_[i].low, box_[i].high};
    for (pending_ = {whole}; !pending_.empty();) {
      IntervalBox piece = std::move(pending_.back());
      pending_.pop_back();
      if (--pieces_left_ < 0 || !settle(std::move(piece))) return false;
      throw_if_stopped();
    }
    return true;
  }

 private:
  double size(std::size_t i, double x) const { return x == 0 ? unit_size(box_[i]) : std::abs(x); }

  std::optional<IntervalBox> region_about(std::span<const double> point) {
    IntervalBox region(box_.size());
    for (double share = 0.25; share > least_region; share /= 4) {
      for (const std::size_t i : tests_.free()) {
        region[i] = {point[i] - share * size(i, point[i]), point[i] + share * size(i, point[i])};
      }
      --pieces_left_;
      if (tests_.holds_one_root(region)) return region;
    }
    return std::nullopt;
  }

  IntervalBox tightened(IntervalBox region) {
    constexpr int step_limit = 40;
    for (int step = 0; step < step_limit; ++step) {
      const IntervalBox before = region;
      --pieces_left_;
      if (!tests_.contract(region)) return before;
      if (is_within(before, region)) break;
    }
    return region;
  }

  bool add(const IntervalBox& region, const IntervalBox& root) {
    const auto overlap = [](Interval a, Interval b) { return !intersection(a, b).is_empty(); };
    for (const IntervalBox& other : roots_) {
      if (std::ranges::equal(root, other, overlap)) return false;
    }
    regions_.push_back(region);
    roots_.push_back(root);
    return true;
  }

  bool is_covered(const IntervalBox& piece) const {
    return std::ranges::any_of(regions_,
                               [&](const auto& region) { return is_within(piece, region); });
  }

  bool is_tiny(const IntervalBox& piece, std::size_t i) const {
    return piece[i].width() <=
           tiny_share_of_place * piece[i].magnitude() + tiny_share_of_box * box_[i].width();
  }

  /// A piece that has shrunk to a point holds a root that was not listed, or defeats the proof.
  bool discover(const IntervalBox& piece) {
    std::vector<double> point(piece.size()), radius(piece.size());
    for (const std::size_t i : tests_.free())
      point[i] = piece[i].contains(0) ? 0 : piece[i].middle();
    const std::optional<IntervalBox> region = region_about(point);
    if (!region || !is_within(piece, *region)) return false;
    const IntervalBox root = tightened(*region);
    for (const std::size_t i : tests_.free()) {
      point[i] = std::clamp(root[i].contains(0) ? 0 : root[i].middle(), box_[i].low, box_[i].high);
      radius[i] = root[i].width();
    }
    if (missed_.find(point, radius) || !add(*region, root)) return false;
    missed_.add(point, radius);
    return true;
  }

  /// Disposes of a piece, or queues smaller ones in its place.
  bool settle(IntervalBox piece) {
    if (is_covered(piece)) return true;
    const IntervalBox before = piece;
    if (!tests_.contract(piece) || is_covered(piece)) return true;
    std::optional<std::size_t> cut;
    double most = 0;
    bool has_shrunk = false;
    for (std::size_t k = 0; k < tests_.free().size(); ++k) {
      const std::size_t i = tests_.free()[k];
      if (is_tiny(piece, i)) continue;
      has_shrunk = has_shrunk || piece[i].width() < before[i].width() / 2;
      const double blame =
          tests_.blame(piece, k) + width_weight * piece[i].width() / box_[i].width();
      if (blame < most) continue;
      most = blame;
      cut = i;
    }
    if (!cut) return discover(piece);
    if (!has_shrunk) {
      pending_.push_back(piece);
      pending_.back()[*cut].low = piece[*cut].high =
          piece[*cut].low + cut_share * piece[*cut].width();
    }
    pending_.push_back(std::move(piece));
    return true;
  }

  FaceTests tests_;
  const Box& box_;
  double& pieces_left_;
  RootSet& missed_;
  std::vector<IntervalBox> regions_, roots_, pending_;
};

}  // namespace

struct Prover::Problem {
  Box box;
  FactoredEquations equations;
  std::vector<double> periods;

  /// Whether this is a listed root, a whole turn away.
  bool is_turn_of(std::span<const double> root, std::span<const double> radius,
                  const RootSet& listed) const {
    std::vector<double> turned(root.begin(), root.end());
    for (std::size_t i = 0; i < listed.size() && !periods.empty(); ++i) {
      bring_near(turned, listed.point(i), periods);
      if (listed.find(turned, radius) == i && !std::ranges::equal(turned, root)) return true;
    }
    return false;
  }

  /// Bit k is set if the point lies on the k-th plane.
  std::size_t face_of(std::span<const double> point) const {
    std::size_t face = 0;
    for (std::size_t k = 0; k < equations.planes.size(); ++k) {
      if (point[equations.planes[k]] == 0) face |= std::size_t{1} << k;
    }
    return face;
  }

  std::vector<std::size_t> free_on(std::size_t face) const {
    std::vector<std::size_t> free(box.size());
    for (std::size_t i = 0; i < free.size(); ++i) free[i] = i;
    for (std::size_t k = 0; k < equations.planes.size(); ++k) {
      if ((face >> k) % 2 == 1) std::erase(free, equations.planes[k]);
    }
    return free;
  }

  double piece_limit() const {
    const std::size_t n = box.size();
    return work_limit /
           static_cast<double>(2 * equations.values.instructions().size() +
                               equations.slopes.instructions().size() + 2 * n * n * n + 50);
  }
};

Prover::Prover(const System& system, const Box& box)
    : problem_(std::make_shared<const Problem>(
          Problem{box, FactoredEquations(RootProblem(system, box)), system.periods})) {}

Proof Prover::prove(std::span<const double> parameters, const RootSet& listed) const {
  const Problem& problem = *problem_;
  Proof proof{false, {problem.box.size()}};
  if (problem.equations.planes.size() > plane_limit) return proof;
  double pieces_left = problem.piece_limit();
  for (std::size_t face = 0; face < std::size_t{1} << problem.equations.planes.size(); ++face) {
    RootSet missed{problem.box.size()};
    FaceProof part({problem.equations, parameters, problem.free_on(face)}, problem.box, pieces_left,
                   missed);
    for (std::size_t i = 0; i < listed.size(); ++i) {
      if (problem.face_of(listed.point(i)) == face && !part.adopt(listed.point(i))) return proof;
    }
    bool is_proved = part.covers_box();
    for (std::size_t i = 0; i < missed.size(); ++i) {
      if (problem.is_turn_of(missed.point(i), missed.radius(i), listed)) continue;
      // A root that cannot be told from one on another face may be one with it, or not.
      if (problem.face_of(missed.point(i)) != face ||
          listed.find(missed.point(i), missed.radius(i))) {
        is_proved = false;
      } else {
        proof.missed.add(missed.point(i), missed.radius(i));
      }
    }
    if (!is_proved) return proof;
  }
  proof.is_complete = true;
  return proof;
}

bool Prover::certify(std::span<const double> parameters, RootSet& roots) const {
  if (roots.outcome == SearchOutcome::continuum) return false;
  const Proof proof = prove(parameters, roots);
  for (std::size_t i = 0; i < proof.missed.size(); ++i) {
    roots.add(proof.missed.point(i), proof.missed.radius(i));
  }
  roots.sort();
  if (proof.missed.size() > 0) roots.outcome = SearchOutcome::possibly_incomplete;
  if (proof.is_complete) roots.outcome = SearchOutcome::settled;
  return proof.is_complete;
}

}  // namespace bifsweep
