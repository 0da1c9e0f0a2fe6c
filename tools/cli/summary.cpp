#include "tools/cli/summary.hpp"

#include <algorithm>
#include <bit>
#include <iostream>
#include <sstream>

#include "engine/numbers.hpp"
#include "models/text.hpp"
#include "sweeps/store/files.hpp"
#include "tools/cli/attractor_report.hpp"
#include "tools/cli/table.hpp"

namespace bifsweep {
namespace {

std::string in_words(std::string name) {
  std::ranges::replace(name, '_', ' ');
  return name;
}

std::string axis_text(const ResultFile& file, const std::string& axis, std::size_t size) {
  const auto value = [&](std::size_t index) {
    return format_number(file.read(axis, {{index}, {1}}).front(), 6);
  };
  if (size == 1) return axis + " = " + value(0);
  return axis + " from " + value(0) + " to " + value(size - 1) + " (" + format_count(size) +
         (file.attribute(axis, "spacing") == "log" ? ", log)" : ")");
}

/// One line of the table of outcomes.
struct Tally {
  std::string label;
  std::vector<std::uint64_t> counts;  ///< For each scheme.
  bool is_always_shown = false;
};

/// Whether the flags are all the sums of three or more bits.
bool is_bit_mask(const std::vector<Flag>& flags) {
  for (int value = 0; const Flag& flag : flags) {
    if (flag.value != value++) return false;
  }
  return flags.size() >= 8 && std::has_single_bit(flags.size());
}

bool has_list_of_points(const DatasetSpec& spec) {
  return !spec.dimensions.empty() && spec.dimensions.back() == "point";
}

std::vector<Tally> tallies_of(const ResultFile& file, const DatasetSpec& spec) {
  const FlagCounts counts = file.flag_counts(spec.name);
  const bool is_mask = is_bit_mask(spec.flags);
  std::vector<Tally> tallies;
  for (std::size_t flag = 0; flag < spec.flags.size(); ++flag) {
    const int value = spec.flags[flag].value;
    if (is_mask && flag != 0 && !std::has_single_bit(flag)) continue;
    if (has_list_of_points(spec) && value == spec.absent) continue;

    const std::string meaning = in_words(spec.flags[flag].meaning);
    Tally tally{in_words(spec.name) + ": " + meaning};
    if (spec.name == "status") {
      if (value == 0 && file.attribute("shard")) continue;
      tally = {meaning, {}, value != 0};
    } else if (spec.name == "went_negative") {
      if (value != 1) continue;
      tally = {"went negative", {}, true};
    }
    for (const auto& row : counts) {
      std::uint64_t& count = tally.counts.emplace_back();
      for (std::size_t other = 0; other < row.size(); ++other) {
        if (other == flag || (is_mask && (other & flag) != 0)) count += row[other];
      }
    }
    tallies.push_back(tally);
  }
  return tallies;
}

void add_rows(const std::vector<Tally>& tallies, TableRows& rows) {
  for (const Tally& tally : tallies) {
    if (!tally.is_always_shown && std::ranges::max(tally.counts) == 0) continue;
    rows.push_back({tally.label});
    for (const std::uint64_t count : tally.counts) rows.back().push_back(format_count(count));
  }
}

}  // namespace

std::string heading_of(const ResultFile& file) {
  std::string text = file.attribute("model_name").value_or("model");
  if (file.attribute("axes")) {
    std::size_t cells = 1;
    std::vector<std::string> axes;
    for (const std::string& axis : file.axes()) {
      const std::size_t size = Slab{{}, file.shape(axis)}.size();
      cells *= size;
      axes.push_back(axis_text(file, axis, size));
    }
    text += ": " + format_count(cells, "cell") + (axes.empty() ? "" : ", " + listed(axes, " by "));
  }
  text += '\n';
  if (const auto shard = file.attribute("shard")) {
    text += "This is shard " + *shard + ", and only its cells are counted.\n";
  }
  std::istringstream notes(file.attribute("notes").value_or(""));
  for (std::string note; std::getline(notes, note);) text += "Note: " + note + '\n';
  return text;
}

std::string outcomes_of(const ResultFile& file) {
  TableRows per_scheme;
  TableRows others;
  for (const std::string& name : file.datasets()) {
    const DatasetSpec spec = file.spec(name);
    if (spec.flags.empty()) continue;
    const bool has_scheme = !spec.dimensions.empty() && spec.dimensions.front() == "scheme";
    add_rows(tallies_of(file, spec), has_scheme ? per_scheme : others);
  }
  if (!per_scheme.empty()) {
    std::vector<std::string> header = file.read_text("scheme");
    header.insert(header.begin(), "");
    per_scheme.insert(per_scheme.begin(), header);
  }
  return format_table(per_scheme, "lr", "  ") + (per_scheme.empty() || others.empty() ? "" : "\n") +
         format_table(others, "lr", "  ");
}

void print_summary(const SweepOutcome& outcome, double seconds) {
  if (outcome.was_already_done) {
    std::cerr << outcome.path << " already holds this job, finished; --force computes it again.\n";
    return;
  }
  const ResultFile file = ResultFile::open(outcome.path);
  std::cerr << heading_of(file) + outcomes_of(file) + attractor_table(file) + "Wrote " +
                   outcome.path + " (" +
                   format_bytes(static_cast<double>(file_size(outcome.path))) + ") in " +
                   format_duration(seconds) + ".\n";
}

}  // namespace bifsweep
