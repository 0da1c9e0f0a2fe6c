#pragma once

#include <span>
#include <vector>

namespace bifsweep {

/// The polynomial through successive states, in Newton's form. Positions are counted in steps.
class Interpolant {
 public:
  /// `nodes` is [node][component], and the first lies at the position `first`.
  void fit(std::span<const double> nodes, std::size_t components, double first) {
    differences_.assign(nodes.begin(), nodes.end());
    n_ = components;
    first_ = first;
    for (std::size_t order = 1; order * n_ < nodes.size(); ++order) {
      for (std::size_t at = nodes.size(); at-- > order * n_;)
        differences_[at] = (differences_[at] - differences_[at - n_]) / static_cast<double>(order);
    }
  }

  struct Value {
    double value = 0;
    double slope = 0;
  };

  Value at(double position, std::size_t component) const {
    Value result;
    for (std::size_t node = differences_.size() / n_; node-- > 0;) {
      const double factor = position - first_ - static_cast<double>(node);
      result = {result.value * factor + differences_[node * n_ + component],
                result.slope * factor + result.value};
    }
    return result;
  }

 private:
  std::vector<double> differences_;
  std::size_t n_ = 1;
  double first_ = 0;
};

}  // namespace bifsweep
