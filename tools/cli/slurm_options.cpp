#include "tools/cli/slurm_options.hpp"

#include <array>
#include <limits>

#include "engine/errors.hpp"
#include "models/text.hpp"
#include "sweeps/job/values.hpp"

namespace bifsweep {
namespace {

/// `sbatch` takes any beginning of a long option that is unique.
struct SbatchName {
  std::string_view whole;
  std::string_view shortest;
  std::string_view letter;

  bool is(std::string_view word) const {
    return (whole.starts_with(word) && word.starts_with(shortest)) ||
           (!letter.empty() && word == letter);
  }
};

constexpr SbatchName quiet_name{"--quiet", "--qu", "-Q"};
constexpr SbatchName test_name{"--test-only", "--te"};
constexpr std::array<std::pair<SbatchName, std::optional<std::string> SbatchOptions::*>, 4> valued{{
    {{"--array", "--ar", "-a"}, &SbatchOptions::array},
    {{"--clusters", "--cluster", "-M"}, &SbatchOptions::clusters},
    {{"--time", "--time", "-t"}, &SbatchOptions::time},
    {{"--time-min", "--time-"}, &SbatchOptions::least_time},
}};

/// Takes the option at `word`, and its value, if it is one of those.
bool take_valued(std::vector<std::string>::const_iterator& word,
                 const std::vector<std::string>& words, SbatchOptions& options) {
  const bool is_long = word->starts_with("--");
  const std::string name = word->substr(0, is_long ? word->find('=') : 2);
  for (const auto& [known, value] : valued) {
    if (!known.is(name)) continue;
    if (name != *word) {
      options.*value = word->substr(name.size() + (is_long ? 1 : 0));
    } else if (++word != words.end()) {
      options.*value = *word;
    } else {
      throw InputError(name + ": sbatch needs a value after it");
    }
    return true;
  }
  return false;
}

}  // namespace

SbatchOptions read_sbatch_options(const std::vector<std::string>& words) {
  SbatchOptions options;
  for (auto word = words.begin(); word != words.end(); ++word) {
    if (quiet_name.is(*word) || take_valued(word, words, options)) continue;
    options.is_test = options.is_test || test_name.is(*word);
    options.others.push_back(*word);
  }
  return options;
}

double read_slurm_minutes(const std::string& text, const std::string& where) {
  constexpr double unlimited = std::numeric_limits<double>::infinity();
  if (text == "-1" || lower_case(text) == "unlimited" || lower_case(text) == "infinite") {
    return unlimited;
  }
  const std::vector<std::string> days_and_rest = split_list(text, '-');
  const std::vector<std::string> fields = split_list(days_and_rest.back(), ':');
  if (days_and_rest.size() > 2 || fields.size() > 3 ||
      text.find_first_not_of("0123456789:-") != std::string::npos) {
    throw InputError(where + ": '" + text + "' is no time limit, such as 30, 2:00:00 or 1-12");
  }
  const bool has_days = days_and_rest.size() == 2;
  double minutes = has_days ? 24 * 60 * read_number(days_and_rest.front(), where) : 0;
  double unit = has_days || fields.size() == 3 ? 60 : 1;
  for (const std::string& field : fields) {
    minutes += unit * read_number(field, where);
    unit /= 60;
  }
  return minutes == 0 ? unlimited : minutes;
}

}  // namespace bifsweep
