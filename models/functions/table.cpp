#include "models/functions/table.hpp"

namespace bifsweep {
namespace {

Expr point_of(const LookupTable& table, std::size_t i) {
  return table.point(static_cast<double>(i));
}

/// The line through the points i and i + 1.
Expr chord(const LookupTable& table, std::size_t i, const Expr& x) {
  const double slope = (table.values[i + 1] - table.values[i]) / table.spacing();
  return table.values[i] + slope * (x - point_of(table, i));
}

/// The cubic through the points i - 1 to i + 2, in Newton's form.
Expr cubic(const LookupTable& table, std::size_t i, const Expr& x) {
  const std::vector<double>& y = table.values;
  const double first = y[i + 1] - y[i];
  const double second = first - (y[i] - y[i - 1]);
  const double third = y[i + 2] - y[i + 1] - first - second;
  const Expr s = (x - point_of(table, i)) / table.spacing();
  return y[i] + s * (first + (s - 1) * (second / 2 + (s + 1) * (third / 6)));
}

/// Among the pieces that begin at the points from `first` up to `end`, without `end`.
Expr choose_piece(const LookupTable& table, std::size_t first, std::size_t end, const Expr& x) {
  if (end - first == 1) {
    if (table.join == LookupTable::Join::step) return table.values[first];
    const bool is_inner = first > 0 && first + 2 < table.count;
    return table.join == LookupTable::Join::cubic && is_inner ? cubic(table, first, x)
                                                              : chord(table, first, x);
  }
  const std::size_t middle = (first + end) / 2;
  const Expr is_left = less(x, point_of(table, middle));
  if (is_left.is(1)) return choose_piece(table, first, middle, x);
  if (is_left.is(0)) return choose_piece(table, middle, end, x);
  return select(is_left, choose_piece(table, first, middle, x),
                choose_piece(table, middle, end, x));
}

}  // namespace

Expr look_up(const LookupTable& table, const Expr& x) {
  Expr within = choose_piece(table, 0, table.count - 1, x);
  if (table.join != LookupTable::Join::step) return within;
  // XPPAUT rounds the index towards 0, so its first step reaches one spacing below the table.
  return select(less(table.point(-1), x),
                select(less(x, table.high), within, chord(table, table.count - 2, x)),
                chord(table, 0, x));
}

Expr look_up(const LookupTable& table, const std::function<Expr(const Expr&)>& formula,
             const Expr& x) {
  // Held to the middles of the outer pieces, where no rounding can change the index.
  const Expr position =
      min(max((x - table.low) / table.spacing(), 0.5), static_cast<double>(table.count) - 1.5);
  const Expr index = Expr::make(Op::floor, {position});
  const Expr left = formula(table.point(index));
  const Expr right = formula(table.point(index + 1));
  return left + (right - left) * ((x - table.point(index)) / table.spacing());
}

}  // namespace bifsweep
