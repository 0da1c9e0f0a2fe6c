#include "models/ode/options.hpp"

#include "models/ode/lists.hpp"
#include "models/text.hpp"

namespace bifsweep::ode {
namespace {

/// XPPAUT knows a method by its first character, and iterates the model as a map if it knows none.
bool is_discrete(const Snippet& method, const Messages& messages) {
  const char first = lower_case(method.before(1).text())[0];
  if (first == 'd' || first == '0') return true;
  if (std::string_view("emragvbqsc582y").find(first) != std::string_view::npos) return false;
  messages.fail(method.place(), "unknown method " + quoted(method.text()) +
                                    "; write meth=discrete for a map, or remove the option, since "
                                    "--scheme chooses how to solve differential equations");
}

/// Whether the option bears on the model.
bool read_option(const Snippet& name, const Snippet& value, Declarations& declared,
                 Messages& messages) {
  const std::string key = lower_case(name.text());
  if (key.starts_with("meth")) {
    declared.method_is_discrete = is_discrete(value, messages);
  } else if (key == "t0") {
    declared.start_time = read_value(value, messages);
  } else if (key == "dt") {
    declared.dt = read_value(value, messages);
    if (*declared.dt <= 0) {
      messages.fail(value.place(), "dt must be positive; to go back in time, negate the rates");
    }
  } else if (key == "fold") {
    messages.fail(name.place(),
                  "variables on a torus ('fold') are not supported; remove the "
                  "option to follow the unwrapped angle, or use mod() in a map");
  } else {
    return false;
  }
  return true;
}

}  // namespace

void read_options(const Snippet& line, Declarations& declared, Messages& messages) {
  for (const ListEntry& entry : split_list(line.from(1))) {
    if (!entry.value || !read_option(entry.name, *entry.value, declared, messages)) continue;
    const bool touches_sign = entry.name.text().data() == line.text().data() + 1;
    if (entry.is_spaced || touches_sign) {
      messages.warn(entry.name.place(),
                    "this option counts here, but XPPAUT would miss it; write "
                    "'@ name=value', with no other spaces");
    }
  }
}

}  // namespace bifsweep::ode
