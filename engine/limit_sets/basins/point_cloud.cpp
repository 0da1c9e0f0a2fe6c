#include "engine/limit_sets/basins/point_cloud.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace bifsweep {

PointCloud::PointCloud(std::span<const double> points, std::vector<double> units)
    : n_(units.size()),
      weights_(std::move(units)),
      points_(points.size()),
      axes_(points.size() / n_) {
  for (double& weight : weights_) weight = 1 / weight;
  std::vector<std::uint32_t> order(axes_.size());
  std::iota(order.begin(), order.end(), 0);
  split(points, order, 0);
}

void PointCloud::split(std::span<const double> points, std::span<std::uint32_t> order,
                       std::size_t first) {
  if (order.empty()) return;
  const auto along = [&](std::size_t i) {
    return [=, n = n_](std::uint32_t point) { return points[point * n + i]; };
  };
  std::uint32_t axis = 0;
  double widest = 0;
  for (std::uint32_t i = 0; i < n_; ++i) {
    const auto [low, high] = std::ranges::minmax(order, {}, along(i));
    if (const double width = (along(i)(high) - along(i)(low)) * weights_[i]; width > widest) {
      widest = width;
      axis = i;
    }
  }
  const std::size_t middle = order.size() / 2;
  std::ranges::nth_element(order, order.begin() + std::ssize(order) / 2, {}, along(axis));
  axes_[first + middle] = axis;
  std::copy_n(&points[order[middle] * n_], n_, &points_[(first + middle) * n_]);
  split(points, order.first(middle), first);
  split(points, order.subspan(middle + 1), first + middle + 1);
}

void PointCloud::search(std::size_t first, std::size_t count, Query& query) const {
  if (count == 0 || query.nearest <= query.enough) return;
  const std::size_t middle = first + count / 2;
  const double* own = &points_[middle * n_];
  double distance = 0;
  for (std::size_t i = 0; i < n_; ++i)
    distance = std::max(distance, std::abs(query.point[i] - own[i]) * weights_[i]);
  query.nearest = std::min(query.nearest, distance);

  const std::size_t axis = axes_[middle];
  const double beyond = (query.point[axis] - own[axis]) * weights_[axis];
  for (const bool is_upper : {beyond > 0, !(beyond > 0)}) {
    if (is_upper) search(middle + 1, count - count / 2 - 1, query);
    if (!is_upper) search(first, count / 2, query);
    if (std::abs(beyond) >= query.nearest) return;
  }
}

double PointCloud::distance(std::span<const double> point, double limit, double enough) const {
  if (std::isnan(point.front())) return limit;
  Query query{point, limit, enough};
  search(0, axes_.size(), query);
  return query.nearest;
}

double PointCloud::share_within(std::span<const double> points, double radius) const {
  double within = 0;
  for (std::size_t at = 0; at < points.size(); at += n_)
    within += distance(points.subspan(at, n_), radius, just_within * radius) < radius ? 1 : 0;
  return within * static_cast<double>(n_) / static_cast<double>(points.size());
}

}  // namespace bifsweep
