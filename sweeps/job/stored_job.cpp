// A job as a result file records it, and back.

#include <algorithm>

#include "engine/errors.hpp"
#include "engine/numbers.hpp"
#include "models/text.hpp"
#include "sweeps/job/job.hpp"
#include "sweeps/job/values.hpp"
#include "sweeps/store/files.hpp"
#include "sweeps/store/result_file.hpp"

namespace bifsweep {
namespace {

std::string axis_text(const Axis& axis, Purpose purpose) {
  std::vector<std::string> parts;
  for (const double value : axis.listed) parts.push_back(format_number(value));
  if (!parts.empty()) return listed(parts, ", ");
  parts = {format_number(axis.low), format_number(axis.high)};
  if (purpose != Purpose::continuation) parts.push_back(std::to_string(axis.size));
  if (axis.logarithmic) parts.emplace_back("log");
  return listed(parts, ":");
}

Options stored_options(const ResultFile& file) {
  const auto text = file.attribute("job");
  const auto model_text = file.attribute("model");
  if (!text || !model_text) throw InputError(file.path() + ": this file holds no job");
  // A model is named after its file, with bytes that a job file cannot always spell.
  const std::string name = file.attribute("model_name").value_or("model");
  const std::size_t after_name = std::min(text->find("\nscheme = ", name.size()), text->size());
  Options options = read_job_text(text->substr(after_name), "the stored job");
  options.settings.push_back({"model", name, "the stored job: model"});
  options.settings.push_back({"model-text", *model_text, "the stored model"});
  for (Setting& setting : options.settings) setting.origin = Setting::Origin::result_file;
  return options;
}

}  // namespace

std::string job_text(const Job& job) {
  std::string text;
  const auto line = [&](const std::string& key, const std::string& value) {
    text += key + " = " + value + "\n";
  };
  const auto set = [&](const std::string& name, std::size_t slot, double value) {
    for (const Axis& axis : job.axes) {
      if (axis.slot == slot) return;
    }
    if (std::ranges::count(job.model.initial_values, name, &NamedExpr::name) > 0) return;
    line("set", name + "=" + format_number(value));
  };
  const Model& model = job.model;
  const char quote = model.name.find('"') == std::string::npos ? '"' : '\'';
  line("model", model.name.find_first_of("#;'\"") == std::string::npos
                    ? model.name
                    : quote + model.name + quote);
  for (const Scheme& scheme : job.schemes) line("scheme", scheme.label);
  for (const Axis& axis : job.axes) line("vary", axis.name + "=" + axis_text(axis, job.purpose));
  for (std::size_t i = 0; i < model.parameters.size(); ++i)
    set(model.parameters[i].name, i, job.parameters[i]);
  set("dt", job.dt_slot(), job.parameters[job.dt_slot()]);
  for (std::size_t i = 0; i < job.start.size(); ++i)
    set(model.variables[i].name, job.parameters.size() + i, job.start[i]);
  for (std::size_t i = 0; i < job.box.size(); ++i) {
    // A guess is a comment, or the job read back would take it for the user's word.
    const char* key = job.is_box_guessed[i] ? "# guessed box" : "box";
    line(key, model.variables[i].name + "=" + format_number(job.box[i].low) + ":" +
                  format_number(job.box[i].high));
  }
  std::vector<std::string> computed;
  for (const Compute what : job.compute)
    computed.push_back(compute_names()[static_cast<std::size_t>(what)]);
  line("compute", listed(computed, ","));
  const auto duration = [&](const std::string& key, std::int64_t steps,
                            std::optional<double> time) {
    line(time ? key + "-time" : key, time ? format_number(*time) : std::to_string(steps));
  };
  duration("transient", job.transient, job.transient_time);
  line("keep", std::to_string(job.keep));
  line("record", job.record.text);
  duration("average", job.average, job.average_time);
  line("max-period", std::to_string(job.max_period));
  line("bound", format_number(job.bound));
  line("max-dt", format_number(job.max_dt));
  if (job.freeze_time) line("freeze-time", format_number(*job.freeze_time));
  if (job.searches_thoroughly) line("search", "thorough");
  line("certify", job.certify ? "true" : "false");
  if (job.cycles) line("cycles", "true");
  return text;
}

std::string command_name(Purpose purpose) {
  return purpose == Purpose::run ? "run" : purpose == Purpose::audit ? "audit" : "continue";
}

Job job_of(const ResultFile& file) {
  Purpose purpose = Purpose::run;
  for (const Purpose other : {Purpose::audit, Purpose::continuation}) {
    if (file.attribute("command") == command_name(other)) purpose = other;
  }
  return resolve_job(stored_options(file), purpose);
}

Options read_job_file(const std::string& path) {
  return is_hdf5_file(path) ? stored_options(ResultFile::open(path))
                            : read_job_text(read_text_file(path), path);
}

}  // namespace bifsweep
