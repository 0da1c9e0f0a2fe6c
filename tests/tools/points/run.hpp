#pragma once

#include <cstdlib>
#include <vector>

#include "tests/support/close.hpp"
#include "tests/support/sandbox.hpp"

namespace bifsweep::testing {

using Values = std::vector<double>;

/// One run of the program, and its result.
class Run {
 public:
  explicit Run(const std::string& options, const std::string& model_text = "") {
    sandbox_.write("own.ode", model_text);
    summary = sandbox_.succeed("run -o out.h5 " + options).err;
  }

  /// A dataset's values in order, with NaN where there is none.
  Values operator[](const std::string& dataset) const {
    const std::string csv = sandbox_.succeed("export out.h5 " + dataset).out;
    Values values;
    for (std::size_t start = csv.find('\n') + 1; start < csv.size();) {
      const std::string row = csv.substr(start, csv.find('\n', start) - start);
      values.push_back(std::strtod(row.c_str() + row.rfind(',') + 1, nullptr));
      start += row.size() + 1;
    }
    return values;
  }

  std::string summary;

 private:
  Sandbox sandbox_;
};

inline void check_values(const Values& found, const Values& expected, double tolerance) {
  REQUIRE(found.size() == expected.size());
  for (std::size_t k = 0; k < found.size(); ++k) CHECK(found[k] == near(expected[k], tolerance));
}

}  // namespace bifsweep::testing
