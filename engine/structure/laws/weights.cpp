#include "engine/structure/laws/weights.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace bifsweep {
namespace {

using SparseRow = std::map<std::size_t, Expr>;

/// Stoichiometry, or shares in per cent, need no larger multiple to be whole.
constexpr int largest_multiple = 100;

/// a - factor * b, which is exactly 0 where it cancels.
Expr reduced_entry(const Expr& a, const Expr& factor, const Expr& b, GenericPoint& point) {
  if (b.is(0)) return a;
  return point.sum_of({a, -(factor * b)}).vanishes() ? 0 : shortened(a - factor * b);
}

/// Keeps of the rows' combinations those that `process` leaves alone, which costs at most one row.
void balance(std::vector<SparseRow>& rows, const Process& process, GenericPoint& point) {
  std::vector<std::pair<std::size_t, Expr>> effects;
  for (std::size_t k = 0; k < rows.size(); ++k) {
    State parts;
    Expr effect = 0;
    for (const auto& [variable, coefficient] : process.changes) {
      const auto weight = rows[k].find(variable);
      if (weight == rows[k].end()) continue;
      effect = effect + parts.emplace_back(weight->second * coefficient);
    }
    if (!parts.empty() && !point.sum_of(parts).vanishes()) effects.emplace_back(k, effect);
  }
  if (effects.empty()) return;
  const auto [spent, divisor] = effects.back();
  effects.pop_back();
  for (const auto& [k, effect] : effects) {
    const Expr factor = shortened(effect / divisor);
    for (const auto& [variable, weight] : rows[spent]) {
      Expr& entry = rows[k][variable];
      entry = reduced_entry(entry, factor, weight, point);
      if (entry.is(0)) rows[k].erase(variable);
    }
  }
  rows.erase(rows.begin() + static_cast<std::ptrdiff_t>(spent));
}

/// By how many the negative weights would grow if `eliminate` were called.
int change_in_negatives(const std::vector<std::vector<double>>& rows, std::size_t row,
                        std::size_t column) {
  int change = 0;
  for (std::size_t k = 0; k < rows.size(); ++k) {
    if (rows[k][column] == 0) continue;
    for (std::size_t i = 0; i < rows[k].size(); ++i) {
      const double unit = rows[row][i] / rows[row][column];
      const double taken = rows[k][column] * unit;
      const SizedValue after = {k == row ? unit : rows[k][i] - taken, std::abs(taken)};
      change += (after.value < 0 && !after.vanishes() ? 1 : 0) - (rows[k][i] < 0 ? 1 : 0);
    }
  }
  return change;
}

/// Exchanges one variable for another among those that a single row holds, if that leaves fewer
/// negative weights.
bool improve_signs(ExprMatrix& rows, GenericPoint& point) {
  std::vector<std::vector<double>> values;
  for (const State& row : rows) {
    values.emplace_back();
    for (const Expr& weight : row) values.back().push_back(point.of(weight).value);
  }
  for (std::size_t column = 0; column < rows.front().size(); ++column) {
    if (std::ranges::none_of(values, [&](const auto& row) { return row[column] < 0; })) continue;
    for (std::size_t row = 0; row < rows.size(); ++row) {
      if (values[row][column] == 0 || change_in_negatives(values, row, column) >= 0) continue;
      eliminate(rows, row, column, point);
      return true;
    }
  }
  return false;
}

/// The row with its first weight 1, or else in the least whole numbers.
State normalised(State row, GenericPoint& point, GenericPoint& other) {
  const Expr first = *std::ranges::find_if(row, [](const Expr& weight) { return !weight.is(0); });
  for (Expr& weight : row) {
    weight = shortened(weight / first);
    const SizedValue here = point.of(weight);
    if (SizedValue{here.value - other.of(weight).value, here.size}.vanishes()) weight = here.value;
  }
  for (int multiple = 1; multiple <= largest_multiple; ++multiple) {
    const auto is_whole = [&](const Expr& weight) {
      if (!weight.is_constant()) return false;
      const double scaled = multiple * weight.value();
      return SizedValue{scaled - std::round(scaled), std::abs(scaled)}.vanishes();
    };
    if (!std::ranges::all_of(row, is_whole)) continue;
    for (Expr& weight : row) weight = std::round(multiple * weight.value());
    break;
  }
  return row;
}

}  // namespace

void eliminate(ExprMatrix& rows, std::size_t row, std::size_t column, GenericPoint& point) {
  const Expr pivot = rows[row][column];
  for (Expr& entry : rows[row]) entry = shortened(entry / pivot);
  rows[row][column] = 1;
  for (std::size_t k = 0; k < rows.size(); ++k) {
    const Expr factor = rows[k][column];
    if (k == row || factor.is(0)) continue;
    for (std::size_t i = 0; i < rows[k].size(); ++i) {
      rows[k][i] = reduced_entry(rows[k][i], factor, rows[row][i], point);
    }
  }
}

ExprMatrix balancing_weights(std::vector<Process> processes, std::size_t dimension) {
  GenericValues values;
  GenericPoint point(values);
  std::vector<SparseRow> sparse;
  for (std::size_t i = 0; i < dimension; ++i) sparse.push_back({{i, 1}});
  // Those with few members cause least fill-in, and in an open model soon leave no row.
  std::ranges::stable_sort(processes, {}, [](const Process& p) { return p.changes.size(); });
  for (const Process& process : processes) balance(sparse, process, point);
  if (sparse.empty()) return {};

  ExprMatrix rows(sparse.size(), State(dimension));
  for (std::size_t k = 0; k < rows.size(); ++k) {
    for (const auto& [variable, weight] : sparse[k]) rows[k][variable] = weight;
  }
  while (improve_signs(rows, point)) {
  }
  GenericPoint other(values);
  for (State& row : rows) row = normalised(std::move(row), point, other);
  return rows;
}

}  // namespace bifsweep
