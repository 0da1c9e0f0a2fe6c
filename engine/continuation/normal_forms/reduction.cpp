#include "engine/continuation/normal_forms/reduction.hpp"

#include <algorithm>
#include <numbers>
#include <numeric>

namespace bifsweep::continuation {
namespace {

/// A term resonates if its frequency is a critical one, to this share of the largest.
constexpr double resonance_gap = 1e-5;

using ComplexVector = std::vector<Complex>;

int degree_of(const Powers& powers) { return std::accumulate(powers.begin(), powers.end(), 0); }

Complex monomial_at(const Powers& powers, const ComplexVector& w) {
  Complex product = 1;
  for (std::size_t a = 0; a < w.size(); ++a) {
    for (int k = 0; k < powers[a]; ++k) product *= w[a];
  }
  return product;
}

Powers sum_of(Powers a, const Powers& b) {
  for (std::size_t k = 0; k < a.size(); ++k) a[k] += b[k];
  return a;
}

Powers coordinate_powers(std::size_t a) {
  Powers powers{};
  powers.at(a) = 1;
  return powers;
}

ComplexVector unstacked(const Vector& stacked) {
  ComplexVector result(stacked.size() / 2);
  for (std::size_t i = 0; i < result.size(); ++i)
    result[i] = {stacked[i], stacked[result.size() + i]};
  return result;
}

/// Without conjugation.
Complex product_of(const ComplexVector& a, const ComplexVector& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), Complex());
}

/// Solves a complex system, given by its rows, as a real one of twice the size.
std::vector<ComplexVector> solve_complex(const std::vector<ComplexVector>& rows,
                                         const std::vector<ComplexVector>& rights) {
  const std::size_t n = rows.size();
  Matrix real(2 * n, 2 * n);
  std::vector<Vector> stacked(rights.size(), Vector(2 * n));
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = 0; j < n; ++j) {
      real(i, j) = real(n + i, n + j) = rows[i][j].real();
      real(n + i, j) = rows[i][j].imag();
      real(i, n + j) = -rows[i][j].imag();
    }
    for (std::size_t r = 0; r < rights.size(); ++r) {
      stacked[r][i] = rights[r][i].real();
      stacked[r][n + i] = rights[r][i].imag();
    }
  }
  std::vector<ComplexVector> solutions;
  for (const Vector& solution : solve(real, stacked).solutions)
    solutions.push_back(unstacked(solution));
  return solutions;
}

struct CriticalMode {
  Complex eigenvalue;
  ComplexVector q;
  ComplexVector p;  ///< Its product with q is 1.
  double length;    ///< Of q, in the model's units. In `LocalDynamics::unit` it is 1.
};

CriticalMode mode_of(const LocalDynamics& dynamics, Complex eigenvalue) {
  const auto null_vector = [&](Matrix a) {
    if (eigenvalue.imag() != 0) return kernel(shifted(a, eigenvalue))[0];
    for (std::size_t i = 0; i < a.rows; ++i) a(i, i) -= eigenvalue.real();
    const Vector q = standard_eigenvector(kernel(a)[0], dynamics.unit);
    return followed_by((1 / norm(q)) * q, Vector(a.rows));
  };
  const Vector q = null_vector(dynamics.jacobian);
  CriticalMode mode{eigenvalue, unstacked(q), unstacked(null_vector(transposed(dynamics.jacobian))),
                    norm(from_units(q, followed_by(dynamics.unit, dynamics.unit)))};
  const Complex overlap = product_of(mode.p, mode.q);
  for (Complex& entry : mode.p) entry /= overlap;
  return mode;
}

CriticalMode conjugate_of(CriticalMode mode) {
  mode.eigenvalue = std::conj(mode.eigenvalue);
  for (Complex& entry : mode.q) entry = std::conj(entry);
  for (Complex& entry : mode.p) entry = std::conj(entry);
  return mode;
}

/// The manifold x = H(w) and the form G(w), with (H(w + step G) - H(w))/step = F(H(w)).
class Reduction {
 public:
  Reduction(const LocalDynamics& dynamics, const std::vector<Complex>& critical)
      : dynamics_(dynamics) {
    for (const Complex eigenvalue : critical) {
      modes_.push_back(mode_of(dynamics, eigenvalue));
      if (eigenvalue.imag() != 0) modes_.push_back(conjugate_of(modes_.back()));
      fastest_ = std::max(fastest_, std::abs(eigenvalue));
    }
    for (std::size_t a = 0; a < modes_.size(); ++a) {
      manifold_[coordinate_powers(a)] = modes_[a].q;
      form_.push_back({{coordinate_powers(a), modes_[a].eigenvalue}});
    }
  }

  void add_order(int order) {
    std::map<Powers, ComplexVector> rights = terms_of_field(order);
    for (const auto& [powers, coefficient] : manifold_) {
      for (const auto& [term, weight] : change_of(powers, order)) {
        if (degree_of(term) != order) continue;
        for (std::size_t i = 0; i < coefficient.size(); ++i)
          rights[term][i] -= weight * coefficient[i];
      }
    }
    for (auto& [powers, right] : rights) add_term(powers, std::move(right));
  }

  /// For eigenvectors of length 1 in the model's units.
  std::vector<Polynomial> form() const {
    ComplexVector shrinkage;
    for (const CriticalMode& mode : modes_) shrinkage.emplace_back(1 / mode.length);
    std::vector<Polynomial> result = form_;
    for (std::size_t a = 0; a < result.size(); ++a) {
      for (auto& [powers, value] : result[a])
        value *= monomial_at(powers, shrinkage) / shrinkage[a];
    }
    return result;
  }

 private:
  /// ((w + step G)^powers - w^powers)/step up to `order`, in a form that holds at step 0 too.
  Polynomial change_of(const Powers& powers, int order) const {
    Polynomial change;
    Powers done{};
    for (std::size_t a = 0; a < modes_.size(); ++a) {
      for (; done[a] < powers[a]; ++done[a]) {
        Polynomial next;
        for (const auto& [term, weight] : change)
          next[sum_of(term, coordinate_powers(a))] += weight;
        for (const auto& [own, value] : form_[a]) {
          next[sum_of(done, own)] += value;
          for (const auto& [term, weight] : change) {
            next[sum_of(term, own)] += dynamics_.step * weight * value;
          }
        }
        std::erase_if(next, [&](const auto& term) { return degree_of(term.first) > order; });
        change = std::move(next);
      }
    }
    return change;
  }

  std::vector<Powers> monomials(int order) const {
    std::vector<Powers> found;
    for (const auto& [powers, coefficient] : manifold_) {
      for (std::size_t a = 0; a < modes_.size() && degree_of(powers) == order - 1; ++a) {
        const Powers next = sum_of(powers, coordinate_powers(a));
        if (std::ranges::count(found, next) == 0) found.push_back(next);
      }
    }
    return found;
  }

  /// The `index`th of `count` directions in which the manifold is real.
  ComplexVector ray(int index, std::size_t count) const {
    const double angle = std::numbers::pi * index / static_cast<double>(count);
    const Vector place = modes_.size() == 2 ? Vector{std::cos(angle), std::sin(angle)}
                                            : scattered(modes_.size(), index * index + index);
    ComplexVector w;
    for (std::size_t a = 0; a < modes_.size(); ++a) {
      const double frequency = modes_[a].eigenvalue.imag();
      w.push_back(frequency < 0 ? std::conj(w.back())
                                : Complex(place[a], frequency > 0 ? place[a + 1] : 0));
    }
    const double length = std::sqrt(std::accumulate(
        w.begin(), w.end(), 0.0, [](double sum, Complex z) { return sum + std::norm(z); }));
    for (Complex& entry : w) entry /= length;
    return w;
  }

  /// Those of F(H(w)) of one order, interpolated from its Taylor terms along as many rays.
  std::map<Powers, ComplexVector> terms_of_field(int order) const {
    const std::size_t n = dynamics_.unit.size();
    const std::vector<Powers> wanted = monomials(order);
    std::vector<ComplexVector> rows(wanted.size());
    std::vector<ComplexVector> values(n);
    for (int index = 0; ComplexVector & row : rows) {
      const ComplexVector w = ray(index++, rows.size());
      for (const Powers& powers : wanted) row.push_back(monomial_at(powers, w));
      std::vector<Vector> path(static_cast<std::size_t>(order), Vector(n));
      for (const auto& [powers, coefficient] : manifold_) {
        Vector& term = path[static_cast<std::size_t>(degree_of(powers) - 1)];
        for (std::size_t i = 0; i < n; ++i)
          term[i] += (monomial_at(powers, w) * coefficient[i]).real();
      }
      const Vector value = dynamics_.taylor_term(path);
      for (std::size_t i = 0; i < n; ++i) values[i].emplace_back(value[i]);
    }
    std::map<Powers, ComplexVector> terms;
    for (const ComplexVector& component : solve_complex(rows, values)) {
      for (std::size_t k = 0; k < wanted.size(); ++k) terms[wanted[k]].push_back(component[k]);
    }
    return terms;
  }

  /// What resonates goes into the form, and the rest into the manifold.
  void add_term(const Powers& powers, ComplexVector right) {
    const std::size_t n = right.size();
    const Complex frequency = change_of(powers, degree_of(powers))[powers];
    std::vector<ComplexVector> rows(n, ComplexVector(n));
    for (std::size_t i = 0; i < n; ++i) {
      for (std::size_t j = 0; j < n; ++j)
        rows[i][j] = (i == j ? frequency : 0) - dynamics_.jacobian(i, j);
    }
    for (std::size_t a = 0; a < modes_.size(); ++a) {
      const auto& [eigenvalue, q, p, length] = modes_[a];
      if (std::abs(frequency - eigenvalue) > resonance_gap * fastest_) continue;
      const Complex value = form_[a][powers] = product_of(p, right);
      for (std::size_t i = 0; i < n; ++i) {
        right[i] -= value * q[i];
        for (std::size_t j = 0; j < n; ++j) rows[i][j] += fastest_ * q[i] * p[j];  // Now regular.
      }
    }
    manifold_[powers] = solve_complex(rows, {right})[0];
  }

  const LocalDynamics& dynamics_;
  std::vector<CriticalMode> modes_;
  double fastest_ = 0;
  std::map<Powers, ComplexVector> manifold_;
  std::vector<Polynomial> form_;
};

}  // namespace

Vector standard_eigenvector(const Vector& q, const Vector& unit) {
  const auto counts = [](double entry) { return std::abs(entry) > least_eigenvector_entry; };
  const auto first = std::ranges::find_if(q, counts);
  const double sign = first != q.end() && *first < 0 ? -1 : 1;
  return (sign / norm(from_units(q, unit))) * q;
}

std::vector<Polynomial> normal_form(const LocalDynamics& dynamics,
                                    const std::vector<Complex>& critical, int order) {
  Reduction reduction(dynamics, critical);
  for (int next = 2; next <= order; ++next) reduction.add_order(next);
  return reduction.form();
}

}  // namespace bifsweep::continuation
