#pragma once

#include "sweeps/store/result_file.hpp"
#include "tests/support/close.hpp"
#include "tests/support/sandbox.hpp"

namespace bifsweep::testing {

using Values = std::vector<double>;

/// The result of `bifsweep run --model MODEL OPTIONS`, where a model with an = in it is a file's
/// text.
class Result {
 public:
  Result(const std::string& model, const std::string& options)
      : outcome_(sandbox_.succeed(
            "run --model " +
            (model.find('=') == std::string::npos ? model : sandbox_.write("m.ode", model)) + " " +
            options + " -o out.h5")),
        file_(ResultFile::open(sandbox_.path("out.h5"))) {}

  Values operator[](const std::string& dataset) const { return file_.read(dataset); }
  std::vector<std::string> kinds() const { return file_.read_text("attractor_kind"); }
  bool says(const std::string& text) const { return outcome_.err.find(text) != std::string::npos; }

 private:
  Sandbox sandbox_;
  Outcome outcome_;
  ResultFile file_;
};

/// Its limit cycle is the unit circle, with period 2 pi and exponents 0 and -2.
inline const std::string hopf =
    "s = x^2 + y^2\nx' = x - y - s*x\ny' = x + y - s*y\ninit x=1, y=0\n";
/// It settles on (sin t - cos t)/2, on which it starts.
inline const std::string driven = "x' = -x + sin(t)\ninit x=-0.5\n";

}  // namespace bifsweep::testing
