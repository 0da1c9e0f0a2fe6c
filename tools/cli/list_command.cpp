#include <iostream>

#include "models/catalogue.hpp"
#include "models/text.hpp"
#include "schemes/scheme.hpp"
#include "tools/cli/command.hpp"
#include "tools/cli/table.hpp"
#include "tools/cli/warnings.hpp"

namespace bifsweep {
namespace {

void list_models() {
  TableRows rows;
  for (const std::string& name : catalogue_names()) {
    const Model model = load_model(name);
    std::vector<std::string> own;
    for (const WrittenScheme& scheme : model.schemes) own.push_back(scheme.name);
    rows.push_back(
        {name, model.is_map ? "map" : "ODE",
         model.description + (own.empty() ? "" : " (own schemes: " + listed(own) + ")")});
  }
  std::cout << "Models ('bifsweep list NAME' prints one):\n" << format_table(rows, "l", "  ");
}

void list_schemes() {
  TableRows rows;
  for (const auto& [name, description] : built_in_schemes()) rows.push_back({name, description});
  std::cout << "Schemes:\n" << format_table(rows, "l", "  ");
}

void list_built_ins(const Invocation& invocation) {
  if (invocation.operands.empty()) {
    list_models();
    std::cout << '\n';
    list_schemes();
  } else if (invocation.operands.front() == "models") {
    list_models();
  } else if (invocation.operands.front() == "schemes") {
    list_schemes();
  } else {
    const Model model = load_model(invocation.operands.front());
    for (const std::string& warning : model.warnings) warn(warning);
    std::cout << model.text;
  }
}

}  // namespace

Command list_command() {
  return {.name = "list",
          .usage = "[models | schemes | NAME | FILE]",
          .summary = "List the built-in models and schemes, or print a model as .ode text",
          .examples =
              "bifsweep list\n"
              "bifsweep list budworm > mine.ode\n"
              "bifsweep list published.xml > mine.ode\n",
          .most_operands = 1,
          .run = list_built_ins};
}

}  // namespace bifsweep
