#include "engine/numerics/sparse_lu.hpp"

#include <algorithm>
#include <numeric>
#include <set>

namespace bifsweep {

SparseLu::SparseLu(std::size_t size, std::span<const Place> entries) : rank_(size), rows_(size) {
  // The entries off the diagonal among the rows and columns that have not been pivots yet.
  std::vector<std::set<std::size_t>> in_row(size);
  std::vector<std::set<std::size_t>> in_column(size);
  std::vector<std::vector<std::size_t>> pattern(size);
  const auto add = [&](std::size_t i, std::size_t j) {
    if (i == j || !in_row[i].insert(j).second) return;
    in_column[j].insert(i);
    pattern[i].push_back(j);
  };
  for (const auto& [i, j] : entries) add(i, j);

  std::vector<std::size_t> open(size);
  std::iota(open.begin(), open.end(), 0);
  while (!open.empty()) {
    const auto fill = [&](std::size_t k) { return in_row[k].size() * in_column[k].size(); };
    const std::size_t pivot = std::ranges::min(open, {}, fill);
    std::erase(open, pivot);
    rank_[pivot] = order_.size();
    order_.push_back(pivot);
    for (const std::size_t j : in_row[pivot]) in_column[j].erase(pivot);
    for (const std::size_t i : in_column[pivot]) {
      in_row[i].erase(pivot);
      for (const std::size_t j : in_row[pivot]) add(i, j);
    }
  }
  for (const std::size_t i : order_) {
    pattern[i].push_back(i);
    std::ranges::sort(pattern[i], {}, [&](std::size_t j) { return rank_[j]; });
    const auto left =
        static_cast<std::size_t>(std::ranges::find(pattern[i], i) - pattern[i].begin());
    rows_[i] = {columns_.size(), columns_.size() + left, columns_.size() + pattern[i].size()};
    columns_.insert(columns_.end(), pattern[i].begin(), pattern[i].end());
  }
}

std::size_t SparseLu::index_of(Place place) const {
  const Row& row = rows_[place.first];
  const auto own = std::span(columns_).subspan(row.begin, row.end - row.begin);
  const auto rank = [&](std::size_t j) { return rank_[j]; };
  return row.begin + (std::ranges::lower_bound(own, rank(place.second), {}, rank) - own.begin());
}

}  // namespace bifsweep
