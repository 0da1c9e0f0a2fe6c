#pragma once

#include <algorithm>

#include "engine/numbers.hpp"
#include "engine/stepping/orbit/orbit.hpp"
#include "engine/symbolic/derivative.hpp"
#include "engine/symbolic/tape.hpp"
#include "models/catalogue.hpp"
#include "models/reader.hpp"
#include "schemes/scheme.hpp"
#include "tests/support/reference.hpp"

namespace bifsweep::testing {

using Point = std::vector<double>;

/// A model under a scheme, with values that a test changes by name.
class Trial {
 public:
  /// `source` is a name from the catalogue, or the text of a model.
  Trial(const std::string& source, const std::string& label)
      : model(source.find('=') == std::string::npos ? load_model(source)
                                                    : read_model(source, "test.ode")),
        scheme(make_scheme(model, label)),
        solver_(scheme.system) {
    for (const Parameter& parameter : model.parameters) parameters.push_back(parameter.value);
    parameters.insert(parameters.end(), {1, not_a_number});
  }

  Trial& set(const std::string& name, double value) {
    const State& symbols = scheme.system.parameters;
    parameters.at(std::ranges::find(symbols, Expr::symbol(name)) - symbols.begin()) = value;
    return *this;
  }

  Trial& set(const Json& values) {
    for (const std::string& name : values.keys) set(name, values[name].number);
    return *this;
  }

  Orbits run(const Point& start, const OrbitRequest& request) const {
    Cells cells(parameters.size(), start.size());
    cells.add(parameters, start);
    return solver_.run(cells, request);
  }

  Point after(std::int64_t steps, const Point& start) const {
    return run(start, {steps, 1, 1e300}).samples;
  }

  /// The parameters, then the point.
  Point with(const Point& point) const {
    Point values = parameters;
    values.insert(values.end(), point.begin(), point.end());
    return values;
  }
  State symbols() const { return joined(scheme.system.parameters, scheme.system.variables); }

  /// From `symbols` at a fixed point to the Jacobian of the increment, row by row.
  Tape jacobian() const {
    const System& map = scheme.system;
    const State entries =
        flattened(bifsweep::jacobian(differentiable(map, map.increment), map.variables));
    return {symbols(), at_fixed_point(map, entries)};
  }

  Model model;
  Scheme scheme;
  Point parameters;

 private:
  OrbitSolver solver_;
};

/// How ten steps of a model of one variable end.
inline OrbitStatus status_from(const std::string& model, const std::string& label, double start) {
  return Trial(model, label).run({start}, {5, 5}).status_of(0);
}

}  // namespace bifsweep::testing
