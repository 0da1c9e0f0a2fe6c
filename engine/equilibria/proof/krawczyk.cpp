#include "engine/equilibria/proof/krawczyk.hpp"

#include <algorithm>
#include <cmath>

#include "engine/symbolic/derivative.hpp"
#include "engine/symbolic/factor.hpp"
#include "engine/symbolic/traversal.hpp"

namespace bifsweep {
namespace {

Expr one() { return Expr::symbol("#one"); }

State inputs_of(const RootProblem& problem) {
  return joined(joined(problem.variables, problem.parameters), {one()});
}

State factored(const RootProblem& problem) {
  State result = problem.residual;
  for (std::size_t i = 0; i < result.size(); ++i) {
    result[i] = divided_by_factor(result[i], problem.variables[i], one()).value_or(result[i]);
  }
  return result;
}

/// The same with each saturating term u/(c + u) as 1 - c/(c + u). There u occurs once, so that
/// the enclosure is the term's true range.
State resaturated(const RootProblem& problem) {
  const auto rule = [&](const Expr& node, State args) {
    if (node.op() == Op::divide && args[1].op() == Op::add) {
      for (const std::size_t k : {0, 1}) {
        const Expr& u = args[1].arg(k);
        const Expr& c = args[1].arg(1 - k);
        if (depends_on(c, problem.variables) || !depends_on(u, problem.variables)) continue;
        if (const auto rest = divided_by_factor(args[0], u, one()))
          return *rest * (1 - c / args[1]);
      }
    }
    return rebuilt(node, std::move(args));
  };
  return rewrite(factored(problem), rule);
}

/// Column after column.
State slopes_of(const RootProblem& problem) {
  const State functions = resaturated(problem);
  State columns;
  for (const Expr& x : problem.variables) {
    columns = joined(std::move(columns), directional_derivative(functions, {x}, {one()}));
  }
  return columns;
}

}  // namespace

FactoredEquations::FactoredEquations(const RootProblem& problem)
    : values(inputs_of(problem), joined(factored(problem), resaturated(problem))),
      slopes(inputs_of(problem), slopes_of(problem)) {
  for (const std::size_t i : problem.planes) {
    if (divided_by_factor(problem.residual[i], problem.variables[i])) planes.push_back(i);
  }
}

FaceTests::FaceTests(const FactoredEquations& equations, std::span<const double> parameters,
                     std::vector<std::size_t> free)
    : equations_(equations),
      free_(std::move(free)),
      inputs_(equations.values.output_slots().size() / 2) {
  for (const double parameter : parameters) inputs_.push_back(Interval::exactly(parameter));
  inputs_.push_back({1, 1});
}

void FaceTests::evaluate(const Tape& tape, const IntervalBox& box, std::vector<Interval>& outputs) {
  std::ranges::copy(box, inputs_.begin());
  enclose(tape, inputs_, outputs);
}

void FaceTests::evaluate_values(const IntervalBox& box) {
  evaluate(equations_.values, box, values_);
  for (std::size_t i = 0; i < box.size(); ++i) {
    const bool is_regular = values_[i].is_regular;
    values_[i] = intersection(values_[i], values_[box.size() + i]);
    values_[i].is_regular = is_regular;
  }
  values_.resize(box.size());
}

Interval FaceTests::slope(std::size_t i, std::size_t j) const {
  return slopes_[free_[j] * values_.size() + free_[i]];
}

bool FaceTests::may_vanish(const IntervalBox& box) {
  evaluate_values(box);
  return std::ranges::none_of(values_, &Interval::is_empty) &&
         std::ranges::all_of(free_, [&](std::size_t i) { return values_[i].contains(0); });
}

/// Follows `may_vanish`. Returns whether the mean value theorem applies across the box.
bool FaceTests::linearize(const IntervalBox& box) {
  const auto is_usable = [&](std::size_t i) {
    return values_[i].is_regular && values_[i].is_bounded();
  };
  if (!std::ranges::all_of(free_, is_usable)) return false;
  evaluate(equations_.slopes, box, slopes_);
  for (std::size_t i = 0; i < free_.size(); ++i) {
    for (std::size_t j = 0; j < free_.size(); ++j) {
      if (!slope(i, j).is_bounded()) return false;
    }
  }
  centre_ = box;
  for (const std::size_t i : free_) centre_[i] = Interval::exactly(box[i].middle());
  evaluate_values(centre_);
  return std::ranges::all_of(free_, is_usable);
}

bool FaceTests::precondition() {
  const std::size_t m = free_.size();
  lu_.factor(m, m, [&](std::size_t i, std::size_t j) { return slope(i, j).middle(); });
  const std::vector<double> inverse = lu_.inverse();
  if (!std::ranges::all_of(inverse, [](double entry) { return std::isfinite(entry); }))
    return false;
  residual_.assign(m, {});
  matrix_.assign(m * m, {});
  for (std::size_t i = 0; i < m; ++i) {
    for (std::size_t k = 0; k < m; ++k) {
      const Interval weight = Interval::exactly(inverse[i * m + k]);
      residual_[i] = residual_[i] + weight * values_[free_[k]];
      for (std::size_t j = 0; j < m; ++j) {
        matrix_[i * m + j] = matrix_[i * m + j] + weight * slope(k, j);
      }
    }
  }
  return std::ranges::all_of(residual_, &Interval::is_bounded) &&
         std::ranges::all_of(matrix_, &Interval::is_bounded);
}

/// An interval Newton step in the form of Hansen and Sengupta (1981).
bool FaceTests::contract(IntervalBox& box) {
  has_slopes_ = false;
  if (!may_vanish(box)) return false;
  has_slopes_ = linearize(box);
  if (!has_slopes_) return true;
  const std::size_t m = free_.size();
  const auto offset = [&](std::size_t j) { return box[free_[j]] - centre_[free_[j]]; };
  const auto narrow = [&](std::size_t i, Interval rest, const auto& coefficient) {
    for (std::size_t j = 0; j < m; ++j) {
      if (j != i) rest = rest + coefficient(j) * offset(j);
    }
    if (coefficient(i).contains(0)) return (rest + coefficient(i) * offset(i)).contains(0);
    Interval& side = box[free_[i]];
    side = intersection(side, centre_[free_[i]] - rest / coefficient(i));
    return !side.is_empty();
  };
  for (std::size_t i = 0; i < m; ++i) {
    if (!narrow(i, values_[free_[i]], [&](std::size_t j) { return slope(i, j); })) return false;
  }
  if (m == 1 || !precondition()) return true;
  for (std::size_t i = 0; i < m; ++i) {
    if (!narrow(i, residual_[i], [&](std::size_t j) { return matrix_[i * m + j]; })) return false;
  }
  return true;
}

double FaceTests::blame(const IntervalBox& box, std::size_t k) const {
  if (!has_slopes_) return 0;
  double sum = 0;
  for (std::size_t i = 0; i < free_.size(); ++i) {
    const auto spread = [&](std::size_t j) {
      return slope(i, j).magnitude() * box[free_[j]].width();
    };
    double total = 0;
    for (std::size_t j = 0; j < free_.size(); ++j) total += spread(j);
    if (total > 0) sum += spread(k) / total;
  }
  return sum;
}

bool FaceTests::holds_one_root(const IntervalBox& box) {
  if (!may_vanish(box) || !linearize(box) || !precondition()) return false;
  const std::size_t m = free_.size();
  for (std::size_t i = 0; i < m; ++i) {
    Interval change = Interval() - residual_[i];
    for (std::size_t j = 0; j < m; ++j) {
      const Interval identity = Interval::exactly(i == j ? 1 : 0);
      change = change + (identity - matrix_[i * m + j]) * (box[free_[j]] - centre_[free_[j]]);
    }
    const Interval image = centre_[free_[i]] + change;
    if (!(box[free_[i]].low < image.low && image.high < box[free_[i]].high)) return false;
  }
  return true;
}

}  // namespace bifsweep
