#include "schemes/patankar/balance.hpp"

#include <algorithm>
#include <numeric>

namespace bifsweep {

Balance::Balance(std::size_t size)
    : rows_(size), columns_(size), column_sums_(size, 1), inverse_pivots_(size) {}

void Balance::pass(std::size_t from, std::size_t to, const Expr& share) {
  columns_[from][to] = rows_[to][from] = rows_[to][from] + share;
}

void Balance::lose(std::size_t from, const Expr& share) {
  column_sums_[from] = column_sums_[from] + share;
}

void Balance::factorise() {
  std::vector<std::size_t> left(rows_.size());
  std::iota(left.begin(), left.end(), 0);
  while (!left.empty()) {
    // The one that fills in fewest entries (Markowitz).
    const auto next = std::ranges::min_element(
        left, {}, [&](std::size_t k) { return rows_[k].size() * columns_[k].size(); });
    eliminate_compartment(*next);
    order_.push_back(*next);
    left.erase(next);
  }
}

void Balance::eliminate_compartment(std::size_t k) {
  Expr pivot = column_sums_[k];
  for (const auto& [i, share] : columns_[k]) pivot = pivot + share;
  inverse_pivots_[k] = 1 / pivot;
  for (auto& [i, share] : columns_[k]) {
    share = share * inverse_pivots_[k];
    rows_[i].erase(k);
  }
  const Expr lost = column_sums_[k] * inverse_pivots_[k];
  for (const auto& [j, inflow] : rows_[k]) {
    columns_[j].erase(k);
    lose(j, lost * inflow);
    for (const auto& [i, share] : columns_[k]) {
      if (i != j) pass(j, i, share * inflow);
    }
  }
}

State Balance::solve(State b) const {
  for (const std::size_t k : order_) {
    for (const auto& [i, share] : columns_[k]) b[i] = b[i] + share * b[k];
  }
  for (auto k = order_.rbegin(); k != order_.rend(); ++k) {
    for (const auto& [j, inflow] : rows_[*k]) b[*k] = b[*k] + inflow * b[j];
    b[*k] = b[*k] * inverse_pivots_[*k];
  }
  return b;
}

}  // namespace bifsweep
