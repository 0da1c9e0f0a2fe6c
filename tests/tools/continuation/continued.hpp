#pragma once

#include <algorithm>
#include <cmath>

#include "sweeps/store/result_file.hpp"
#include "tests/support/close.hpp"
#include "tests/support/locations.hpp"
#include "tests/support/sandbox.hpp"

namespace bifsweep::testing {

struct Bifurcation {
  std::string scheme;
  std::string type;
  std::string criticality;
  int period;
  double coefficient;
  std::vector<double> parameters;
  std::vector<double> state;
  std::string direction;
  bool is_feasible;
};

/// One run of `continue`, read back.
class Continued {
 public:
  explicit Continued(const std::string& arguments, const std::string& model_text = "") {
    if (!model_text.empty()) sandbox.write("m.ode", model_text);
    outcome = sandbox.succeed("continue -o out.h5 " + arguments);
    const ResultFile result = file();
    const auto row = [&](const char* dataset, std::size_t i) {
      return result.read(dataset, {{i, 0}, {1, result.shape(dataset)[1]}});
    };
    for (std::size_t i = 0; i < result.shape("event")[0]; ++i) {
      points.push_back({result.read_text("bifurcation_scheme")[i],
                        result.read_text("bifurcation_type")[i],
                        result.read_text("bifurcation_criticality")[i],
                        static_cast<int>(result.read("bifurcation_period")[i]),
                        result.read("bifurcation_coefficient")[i], row("bifurcation_parameter", i),
                        row("bifurcation_state", i), result.read_text("bifurcation_direction")[i],
                        result.read("bifurcation_feasible")[i] != 0});
    }
  }

  ResultFile file() const { return ResultFile::open(sandbox.path("out.h5")); }

  /// The first point of that kind within 1e-8 of `parameter`.
  Bifurcation at(const std::string& type, double parameter, int period = 1) const {
    const auto found = std::ranges::find_if(points, [&](const Bifurcation& point) {
      return point.type == type && point.period == period &&
             std::abs(point.parameters[0] - parameter) < 1e-8;
    });
    REQUIRE_MESSAGE(found != points.end(), "no ", type, " at ", parameter, " in\n", outcome.out);
    return *found;
  }

  /// Such as "keeps fold, invents flip".
  std::string verdicts() const {
    const std::vector<std::string> verdicts = file().read_text("comparison_verdict");
    const std::vector<std::string> types = file().read_text("comparison_type");
    std::string text;
    for (std::size_t i = 0; i < types.size(); ++i) {
      text += (i == 0 ? "" : ", ") + verdicts[i] + " " + types[i];
    }
    return text;
  }

  Sandbox sandbox;
  Outcome outcome;
  std::vector<Bifurcation> points;
};

inline bool contains(const std::string& text, const std::string& part) {
  return text.find(part) != std::string::npos;
}

/// The option for a model under tests/data/cases.
inline std::string case_model(const std::string& name) {
  return "--model '" + source_path("tests/data/cases/" + name + ".ode") + "' ";
}

}  // namespace bifsweep::testing
