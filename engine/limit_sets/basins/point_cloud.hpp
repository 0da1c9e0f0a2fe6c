#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace bifsweep {

/// Points in a k-d tree (Bentley, Communications of the ACM 18, 1975), of any dimension. Distance
/// is the largest difference in a variable, each in its own unit.
class PointCloud {
 public:
  /// A search that asks only whether there is a point within a limit can stop at this share of it.
  static constexpr double just_within = 0.99;

  /// `points` is [point][variable].
  PointCloud(std::span<const double> points, std::vector<double> units);

  /// To the nearest point, or `limit` if that is less. The search may stop at one within `enough`.
  double distance(std::span<const double> point, double limit, double enough = 0) const;
  /// The share of `points` that are within `radius`.
  double share_within(std::span<const double> points, double radius) const;

 private:
  struct Query {
    std::span<const double> point;
    double nearest;
    double enough;
  };
  void split(std::span<const double> points, std::span<std::uint32_t> order, std::size_t first);
  void search(std::size_t first, std::size_t count, Query& query) const;

  std::size_t n_;
  std::vector<double> weights_;
  /// Each range has in its middle the point that splits it, along that point's axis.
  std::vector<double> points_;
  std::vector<std::uint32_t> axes_;
};

}  // namespace bifsweep
