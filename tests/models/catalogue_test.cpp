#include "models/catalogue.hpp"

#include <doctest/doctest.h>

#include "engine/errors.hpp"
#include "engine/symbolic/tape.hpp"
#include "models/reader.hpp"
#include "tests/support/close.hpp"
#include "tests/support/reference.hpp"
#include "tests/support/sandbox.hpp"

using namespace bifsweep;
using namespace bifsweep::testing;

TEST_CASE("every catalogue model is described, boxed and free of warnings") {
  CHECK(catalogue_names().size() == 29);
  for (const std::string& name : catalogue_names()) {
    CAPTURE(name);
    const Model model = load_model(name);
    CHECK(model.name == name);
    CHECK(!model.description.empty());
    CHECK(model.text.find("\n# Source: ") != std::string::npos);
    CHECK(model.warnings.empty());
    for (const Variable& variable : model.variables) CHECK(variable.box.has_value());
  }
}

TEST_CASE("the papers' models have the reference's formulas and defaults") {
  const Json& models = reference()["models"];
  for (const std::string& name : models.keys) {
    CAPTURE(name);
    const Model model = load_model(name);
    const Json& defaults = models[name]["defaults"];
    REQUIRE(model.parameters.size() == defaults.keys.size());
    for (const Parameter& parameter : model.parameters) {
      CHECK(parameter.value == defaults[parameter.name].number);
    }
    State expected;
    for (const Json& formula : models[name]["rhs"].items) {
      expected.push_back(read_expression(formula.text, model, name));
    }
    CHECK(model.right_side == expected);
  }
}

TEST_CASE("the reference's equilibria lie in the boxes, and the rates vanish there") {
  for (const Json& entry : reference()["local"].items) {
    const Model model = load_model(entry["model"].text);
    CAPTURE(model.name);
    const Tape rates(joined(model.state(), model.system_parameters()), model.right_side);
    for (const Json& equilibrium : entry["equilibria"].items) {
      std::vector<double> inputs = equilibrium["point"].numbers();
      for (std::size_t i = 0; i < inputs.size(); ++i) {
        CHECK(model.variables[i].box->contains(inputs[i]));
      }
      for (const Parameter& p : model.parameters)
        inputs.push_back(entry["parameters"][p.name].number);
      inputs.resize(rates.input_count());
      for (const double rate : rates(inputs)) CHECK(rate == near(0, 1e-13));
    }
  }
}

TEST_CASE("a model is found by name or by path") {
  const Sandbox sandbox;
  CHECK(load_model("Lorenz").dt == 0.01);
  CHECK(load_model(sandbox.write("my.model.ode", "u'=-u")).name == "my.model");
  CHECK_THROWS_WITH_AS(load_model("budwrom"), "unknown model 'budwrom'; did you mean 'budworm'?",
                       InputError);
  CHECK_THROWS_WITH_AS(load_model("absent.ode"),
                       "cannot read 'absent.ode': No such file or directory", InputError);
  CHECK_THROWS_AS(load_model(sandbox.path("")), InputError);
  CHECK_THROWS_AS(load_model(sandbox.write("large.ode", std::string(3 << 20, '#'))), InputError);
}
