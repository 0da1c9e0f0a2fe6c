// Job files: the options of the command line as `key = value` lines.

#include <algorithm>

#include "engine/errors.hpp"
#include "models/catalogue.hpp"
#include "models/text.hpp"
#include "sweeps/job/options.hpp"

namespace bifsweep {
namespace {

bool is_quote(char c) { return c == '"' || c == '\''; }

/// The value without its quotes, or else without a comment after it.
std::string bare_value(std::string_view text, const std::string& where) {
  text = trimmed(text);
  if (!text.empty() && is_quote(text.front())) {
    const std::size_t close = text.find(text.front(), 1);
    const std::string_view after =
        close == std::string::npos ? "?" : trimmed(text.substr(close + 1));
    if (!after.empty() && after.front() != '#' && after.front() != ';') {
      throw InputError(where + ": quotes must enclose the whole value");
    }
    return std::string(text.substr(1, close - 1));
  }
  for (std::size_t i = 0; i < text.size(); ++i) {
    const bool after_space = i == 0 || text[i - 1] == ' ' || text[i - 1] == '\t';
    if ((text[i] == '#' || text[i] == ';') && after_space) text = text.substr(0, i);
  }
  return std::string(trimmed(text));
}

const OptionSpec& find_key(std::string_view spelled, const std::string& where) {
  if (spelled.starts_with("--")) spelled.remove_prefix(2);
  std::string key = lower_case(spelled);
  std::ranges::replace(key, '_', '-');
  std::vector<std::string> known;
  for (const OptionSpec& spec : job_option_table()) {
    if (spec.name == key) return spec;
    known.emplace_back(spec.name);
  }
  const std::string hint = suggestion(key, known);
  throw InputError(where + ": unknown key '" + std::string(spelled) + "'" +
                   (hint.empty() ? "; a parameter is given as 'set = NAME=VALUE'" : hint));
}

std::string beside(const std::string& job_path, const std::string& model) {
  const std::size_t slash = job_path.rfind('/');
  const bool stands_alone =
      model.starts_with('/') || std::ranges::count(catalogue_names(), lower_case(model)) > 0;
  return stands_alone || slash == std::string::npos ? model : job_path.substr(0, slash + 1) + model;
}

}  // namespace

Options read_job_text(std::string_view bytes, const std::string& path) {
  const std::string text = decode_text(bytes, path);
  Options options;
  std::size_t number = 0;
  for (std::size_t begin = 0, end = 0; begin < text.size(); begin = end + 1) {
    end = std::min(text.find('\n', begin), text.size());
    const std::string_view line = trimmed(std::string_view(text).substr(begin, end - begin));
    ++number;
    const bool is_heading = line.starts_with('[') && line.ends_with(']');
    if (line.empty() || line.front() == '#' || line.front() == ';' || is_heading) continue;

    const std::string place = path + ":" + std::to_string(number) + ":" +
                              std::to_string(line.data() - text.data() - begin + 1);
    const std::size_t equals = line.find('=');
    const bool has_value = equals != std::string::npos;
    const std::string spelled = bare_value(line.substr(0, equals), place);
    if (spelled.find_first_of(" \t:") != std::string::npos) {
      throw InputError(place +
                       ": a line of a job file reads 'key = value', as in 'model = budworm'");
    }
    const OptionSpec& spec = find_key(spelled, place);
    Setting setting{std::string(spec.name), spec.value_name.empty() ? "true" : "",
                    place + ": " + std::string(spec.name), Setting::Origin::job_file};
    if (has_value) setting.value = bare_value(line.substr(equals + 1), place);
    if (setting.value.empty()) throw InputError(setting.where + ": the value is missing");
    if (const Setting* earlier = options.find(spec.name); earlier != nullptr && !spec.repeatable) {
      throw InputError(setting.where + ": given twice; the first is at " +
                       earlier->where.substr(0, earlier->where.rfind(':')));
    }
    if (setting.key == "model") setting.value = beside(path, setting.value);
    options.settings.push_back(setting);
  }
  return options;
}

}  // namespace bifsweep
