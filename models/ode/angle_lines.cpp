#include "models/ode/angle_lines.hpp"

#include <cmath>
#include <numbers>

#include "engine/numbers.hpp"
#include "engine/structure/angles.hpp"
#include "engine/symbolic/traversal.hpp"

namespace bifsweep::ode {
namespace {

constexpr double full_turn = 2 * std::numbers::pi;
/// An option takes no formula, so files give 2 pi to a few digits, such as 6.2832.
constexpr double typed_turn_tolerance = 1e-4;

double torus_period(const Declarations& declared) {
  const double period = declared.torus_period.value_or(full_turn);
  return std::abs(period / full_turn - 1) < typed_turn_tolerance ? full_turn : period;
}

/// Where the period at the front of `rest` ends: at a comma, or before the next `name=`.
std::size_t period_length(const Snippet& rest) {
  const Snippet item = rest.before(rest.text().find(','));
  const std::size_t equals = item.text().find('=');
  if (equals == std::string::npos) return item.text().size();
  return item.before(equals).trimmed().text().find_last_of(' ');
}

}  // namespace

void read_angles(Snippet rest, std::vector<DeclaredAngle>& angles, const Context& context) {
  Messages& messages = context.messages;
  do {
    const Snippet name = rest.take_name();
    if (name.empty()) {
      messages.fail(name.place(),
                    "write an angle as NAME or NAME=PERIOD, such as '#: angle a, b=1'");
    }
    Expr period = full_turn;
    if (rest.skip("=")) {
      const Formula formula = parse_formula(rest.take(period_length(rest)), messages);
      if (constant_value(formula, context) <= 0) {
        messages.fail(formula.place, "a period must be above 0");
      }
      period = context.resolver.resolve(formula);
    }
    rest.skip(",");
    angles.push_back({name.string(), name.place(), period});
  } while (!rest.empty());
}

void add_angles(std::vector<DeclaredAngle> angles, Model& model, const Context& context) {
  for (const auto& [name, place] : context.declared.folded) {
    angles.insert(angles.begin(), {name, place, torus_period(context.declared)});
  }
  if (model.is_map) {
    const State periods = periods_from_mod(model.system());
    for (std::size_t i = 0; i < periods.size(); ++i) model.variables[i].period = periods[i];
  }
  for (const DeclaredAngle& angle : angles) {
    find_variable(model, angle.name, angle.place, context).period = angle.period;
  }
  if (angles.empty()) return;

  std::vector<double> defaults;
  for (const Parameter& parameter : model.parameters) defaults.push_back(parameter.value);
  defaults.insert(defaults.end(), {model.dt.value_or(1), 0});
  const System system = model.system();
  for (const DeclaredAngle& angle : angles) {
    const std::size_t i =
        &find_variable(model, angle.name, angle.place, context) - model.variables.data();
    if (is_periodic(system, i, defaults)) continue;
    context.messages.warn(angle.place, "the equations do not repeat when " + quoted(angle.name) +
                                           " grows by " + format_number(system.periods[i], 6) +
                                           "; give its period as in '#: angle " + angle.name +
                                           "=1'");
  }
}

}  // namespace bifsweep::ode
