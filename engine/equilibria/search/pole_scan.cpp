#include "engine/equilibria/search/pole_scan.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "engine/equilibria/search/denominators.hpp"
#include "engine/numerics/bracketing.hpp"

namespace bifsweep {
namespace {

constexpr int first_stretches = 64;
constexpr std::size_t sample_limit = 50000;
/// The ratio of the distances from a pole at which successive samples lie.
constexpr double grading = 2.5;
/// Nearer than these shares of its place and of the range, rounding hides what is beside a pole.
constexpr double relative_resolution = 1e-13;
constexpr double least_resolution = 1e-20;

struct SignSample {
  double x;
  bool is_positive;             ///< The equation.
  std::uint64_t divisor_signs;  ///< A digest of the divisors' signs.
};

/// The signs along one cell's range.
class SignChart {
 public:
  SignChart(const Tape& tape, std::span<const double> parameters, Range range)
      : tape_(tape), inputs_(1), values_(tape.output_slots().size()), range_(range) {
    inputs_.insert(inputs_.end(), parameters.begin(), parameters.end());
    for (int k = 0; k <= first_stretches; ++k) {
      samples_.push_back(sample(range.low + range.width() * k / first_stretches));
    }
  }

  /// Returns whether every pole that the samples show has been surrounded.
  bool surround_poles() {
    for (std::size_t count = 0; count < samples_.size();) {
      count = samples_.size();
      for (std::size_t k = 1; k < count && samples_.size() < sample_limit; ++k) {
        const SignSample low = samples_[k - 1];
        const SignSample high = samples_[k];
        if (low.divisor_signs == high.divisor_signs) continue;
        if (high.x - low.x > 16 * resolution(low.x)) surround(low, high);
      }
      std::ranges::sort(samples_, {}, &SignSample::x);
    }
    return samples_.size() < sample_limit;
  }

  std::vector<double> crossings(std::span<const double> known) {
    std::vector<double> found;
    for (std::size_t k = 1; k < samples_.size(); ++k) {
      const SignSample& low = samples_[k - 1];
      const SignSample& high = samples_[k];
      const auto is_between = [&](double root) { return low.x < root && root < high.x; };
      if (low.is_positive != high.is_positive && low.divisor_signs == high.divisor_signs &&
          std::ranges::none_of(known, is_between)) {
        found.push_back(change_of(&SignSample::is_positive, low, high.x));
      }
    }
    return found;
  }

 private:
  double resolution(double x) const {
    return relative_resolution * std::abs(x) + least_resolution * range_.width();
  }

  SignSample sample(double x) {
    inputs_[0] = x;
    tape_.evaluate(inputs_, values_);
    std::uint64_t signs = 0;
    for (const double divisor : std::span(values_).subspan(1)) {
      signs = std::rotl(signs, 1) ^ (divisor > 0 ? 1U : 0U);
    }
    return {x, values_[0] > 0, signs};
  }

  template <class Signs>
  double change_of(Signs SignSample::*signs, SignSample low, double high) {
    const auto has_changed = [&](double x) { return sample(x).*signs != low.*signs; };
    const double nearest_to_zero = std::clamp(0.0, low.x, high);
    return bisect({low.x, high}, has_changed, resolution(nearest_to_zero)).middle();
  }

  /// The samples reach beyond the stretch, since the pole may lie at its very end.
  void surround(const SignSample& low, const SignSample& high) {
    const double pole = change_of(&SignSample::divisor_signs, low, high.x);
    double distance = resolution(pole);
    while (distance < high.x - low.x) {
      for (const double x : {pole - distance, pole + distance}) {
        samples_.push_back(sample(std::clamp(x, range_.low, range_.high)));
      }
      distance *= grading;
    }
  }

  const Tape& tape_;
  std::vector<double> inputs_;
  std::vector<double> values_;
  Range range_;
  std::vector<SignSample> samples_;
};

}  // namespace

bool PoleScan::suits(const RootProblem& problem) {
  return problem.dimension() == 1 && problem.pole_depth > 1;
}

PoleScan::PoleScan(const RootProblem& problem)
    : range_(problem.box[0]),
      tape_(joined(problem.variables, problem.parameters),
            joined(problem.reduced, divisor_factors(problem.reduced[0], problem.variables))) {}

PoleScan::Result PoleScan::scan(std::span<const double> parameters,
                                std::span<const double> known) const {
  SignChart chart(tape_, parameters, range_);
  const bool is_complete = chart.surround_poles();
  return {chart.crossings(known), is_complete};
}

}  // namespace bifsweep
