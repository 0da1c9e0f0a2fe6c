#include "models/catalogue.hpp"

#include <sys/stat.h>

#include <algorithm>

#include "engine/errors.hpp"
#include "models/reader.hpp"
#include "models/text.hpp"

namespace bifsweep {
namespace {

std::string model_name(const EmbeddedFile& file) {
  return std::string(file.name.substr(0, file.name.rfind('.')));
}

bool is_file(const std::string& path) {
  struct stat facts {};
  return stat(path.c_str(), &facts) == 0 && !S_ISDIR(facts.st_mode);
}

}  // namespace

std::vector<std::string> catalogue_names() {
  std::vector<std::string> names;
  for (const EmbeddedFile& file : catalogue_files()) names.push_back(model_name(file));
  std::ranges::sort(names);
  return names;
}

Model load_model(const std::string& name_or_path) {
  const bool is_path = name_or_path.find_first_of("./") != std::string::npos;
  for (const EmbeddedFile& file : catalogue_files()) {
    if (model_name(file) == name_or_path) return read_model(file.text, std::string(file.name));
  }
  if (is_path || is_file(name_or_path)) return read_model_file(name_or_path);
  const std::string lower = lower_case(name_or_path);
  const std::vector<std::string> names = catalogue_names();
  if (std::ranges::binary_search(names, lower)) return load_model(lower);
  const std::string hint = is_file(name_or_path + ".ode")
                               ? "; did you mean '" + name_or_path + ".ode'?"
                               : suggestion(name_or_path, names);
  throw InputError(
      "unknown model '" + name_or_path + "'" +
      (hint.empty() ? "; give an .ode or SBML file, or one of: " + listed(names) : hint));
}

}  // namespace bifsweep
