#include "models/ode/flow_lines.hpp"

namespace bifsweep::ode {

void read_flow(Snippet rest, Model& model, const Context& context) {
  Messages& messages = context.messages;
  const Place place = rest.place();
  const Snippet from = rest.take_name();
  const bool has_arrow = rest.skip("->");
  const Snippet to = rest.take_name();
  if (!has_arrow || !rest.skip(":") || (from.empty() && to.empty())) {
    messages.fail(place,
                  "write a flow as FROM -> TO: RATE, such as '#: flow S -> I: beta*S*I'; leave "
                  "out FROM or TO for the outside");
  }
  const auto index_of = [&](const Snippet& name) -> std::optional<std::size_t> {
    if (name.empty()) return std::nullopt;
    return &find_variable(model, name.string(), name.place(), context) - model.variables.data();
  };
  NamedFlow flow{index_of(from), index_of(to)};
  if (flow.from == flow.to) messages.fail(to.place(), "a flow must lead to another variable");
  flow.rate = context.resolver.resolve(parse_formula(rest, messages));
  flow.where = messages.where_line(place);
  model.flows.push_back(std::move(flow));
}

}  // namespace bifsweep::ode
