#include "sweeps/driver/build_id.hpp"

#include <array>
#include <cmath>
#include <cstdio>

#include "engine/numbers.hpp"
#include "engine/symbolic/op.hpp"
#include "sweeps/store/packed_tile.hpp"
#include "sweeps/version.hpp"

namespace bifsweep {
namespace {

/// The arguments run from 0.001 to about 120, with both signs.
constexpr double least_argument = 1e-3;
constexpr double argument_ratio = 1.023;
constexpr int argument_count = 512;

/// SLEEF and the C library can be exchanged under a program, and they choose their code by the
/// CPU. So their values are compared, not their version numbers.
std::string functions_digest() {
  std::vector<double> values;
  double x = least_argument;
  for (int count = 0; count < argument_count; ++count, x *= -argument_ratio) {
    const double size = std::abs(x);
    for (int op = 0; op < op_count; ++op) {
      if (is_library_call(Op(op))) values.push_back(apply(Op(op), x, argument_ratio));
    }
    values.insert(values.end(),
                  {std::exp(x), std::expm1(x), std::log(size), std::log1p(size), std::pow(size, x),
                   std::sin(x), std::cos(x), std::atan2(x, 1.0), std::hypot(x, 1.0)});
  }
  for (double& value : values) value = std::isnan(value) ? not_a_number : value;
  std::array<char, 9> digits{};
  std::snprintf(digits.data(), digits.size(), "%08x",
                checksum({reinterpret_cast<const char*>(values.data()), 8 * values.size()}));
  return digits.data();
}

}  // namespace

const std::string& build_id() {
  static const std::string id = std::string(program_version()) + ", code " + source_digest() +
                                ", functions " + functions_digest();
  return id;
}

}  // namespace bifsweep
