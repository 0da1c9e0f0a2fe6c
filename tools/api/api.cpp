#include <algorithm>
#include <stdexcept>

#include "engine/errors.hpp"
#include "engine/monitor.hpp"
#include "engine/numbers.hpp"
#include "models/catalogue.hpp"
#include "models/reader.hpp"
#include "models/text.hpp"
#include "sweeps/continuation/diagram_file.hpp"
#include "sweeps/driver/sweep.hpp"
#include "sweeps/store/result_file.hpp"
#include "sweeps/store/ticker.hpp"
#include "sweeps/version.hpp"
#include "tools/api/include/bifsweep/bifsweep.hpp"

namespace bifsweep::api {
namespace {

/// Callers see standard exceptions only.
template <class Action>
auto translating_errors(const Action& action) {
  try {
    return action();
  } catch (const InputError& error) {
    throw std::invalid_argument(error.what());
  }
}

template <class Named>
std::vector<std::string> names_of(const std::vector<Named>& items) {
  std::vector<std::string> names(items.size());
  std::ranges::transform(items, names.begin(), &Named::name);
  return names;
}

constexpr std::chrono::milliseconds observing_interval(100);

/// Does `work` under a monitor of its own, which `observer` watches and may cancel.
void observed(const Observer& observer, const std::function<void()>& work) {
  Monitor monitor;
  const Monitor::Scope scope(monitor);
  if (!observer) return work();
  const auto carries_on = [&] {
    const bifsweep::Progress now = monitor.progress();
    return observer({now.done, now.count, now.subtasks_done, now.subtask_count});
  };
  std::exception_ptr reason;
  const auto look = [&]() noexcept {
    try {
      if (!reason && !carries_on()) throw Cancelled();
    } catch (...) {
      reason = std::current_exception();
      monitor.cancel();
    }
  };
  look();
  try {
    throw_if_stopped();
    const Ticker ticker(observing_interval, look);
    work();
  } catch (const Interrupted&) {
    if (!reason) throw;
  }
  if (reason) std::rethrow_exception(reason);
  carries_on();
}

}  // namespace

Cancelled::Cancelled() : std::runtime_error("cancelled") {}
Cancelled::~Cancelled() = default;

std::string version() { return program_version(); }

struct Model::Contents {
  bifsweep::Model model;
};

Model::Model(std::shared_ptr<const Contents> contents) : contents_(std::move(contents)) {}

Model Model::load(const std::string& name_or_path) {
  return translating_errors(
      [&] { return Model(std::make_shared<Contents>(Contents{load_model(name_or_path)})); });
}

Model Model::from_text(const std::string& text, const std::string& name) {
  return translating_errors(
      [&] { return Model(std::make_shared<Contents>(Contents{read_model(text, name)})); });
}

const std::string& Model::name() const { return contents_->model.name; }
const std::string& Model::text() const { return contents_->model.text; }
std::vector<std::string> Model::variables() const { return names_of(contents_->model.variables); }
std::vector<std::string> Model::parameters() const { return names_of(contents_->model.parameters); }

double Array::at(const std::vector<std::size_t>& index) const {
  if (index.size() != shape.size())
    throw std::out_of_range("give an index for each of " + listed(dimensions));
  std::size_t offset = 0;
  for (std::size_t d = 0; d < shape.size(); ++d) {
    if (index[d] >= shape[d])
      throw std::out_of_range("the index is beyond the end of " + dimensions[d]);
    offset = offset * shape[d] + index[d];
  }
  return values[offset];
}

struct Result::Contents {
  ResultFile file;
};

Result::Result(const std::string& path)
    : contents_(translating_errors(
          [&] { return std::make_shared<Contents>(Contents{ResultFile::open(path)}); })) {}

std::vector<std::string> Result::datasets() const { return contents_->file.datasets(); }

Array Result::read(const std::string& dataset) const {
  const ResultFile& file = contents_->file;
  return translating_errors([&] {
    const DatasetSpec spec = file.spec(dataset);
    if (spec.type == ValueType::text)
      throw InputError("'" + dataset + "' holds text; use read_text");
    return Array{spec.dimensions, file.shape(dataset), file.read(dataset)};
  });
}

std::vector<std::string> Result::read_text(const std::string& dataset) const {
  const ResultFile& file = contents_->file;
  return translating_errors([&] {
    if (file.spec(dataset).type != ValueType::text)
      throw InputError("'" + dataset + "' holds numbers; use read");
    return file.read_text(dataset);
  });
}

std::string Result::attribute(const std::string& name) const {
  return translating_errors([&] { return contents_->file.attribute(name).value_or(""); });
}

Sweep::Sweep(Model model) : model_(std::move(model)) {}

Sweep& Sweep::scheme(const std::string& label) { return option("scheme", label); }

Sweep& Sweep::vary(const std::string& name, double low, double high, std::size_t count) {
  return option("vary", name + "=" + format_number(low) + ":" + format_number(high) + ":" +
                            std::to_string(count));
}

Sweep& Sweep::vary(const std::string& name, const std::vector<double>& values) {
  std::vector<std::string> words(values.size());
  std::ranges::transform(values, words.begin(), [](double value) { return format_number(value); });
  return option("vary", name + "=" + listed(words));
}

Sweep& Sweep::vary(const std::string& name, double low, double high) {
  return option("vary", name + "=" + format_number(low) + ":" + format_number(high));
}

Sweep& Sweep::set(const std::string& name, double value) {
  return option("set", name + "=" + format_number(value));
}

Sweep& Sweep::box(const std::string& variable, double low, double high) {
  return option("box", variable + "=" + format_number(low) + ":" + format_number(high));
}

Sweep& Sweep::option(const std::string& key, const std::string& value) {
  const std::span<const OptionSpec> table = job_option_table();
  if (std::ranges::count(table, key, &OptionSpec::name) == 0 || key == "model" || key == "output" ||
      key == "dry-run") {
    throw std::invalid_argument("a sweep has no option '" + key + "'");
  }
  options_.emplace_back(key, value);
  return *this;
}

enum class Sweep::Command { run, audit, continuation };

Result Sweep::run(const std::string& output) const { return run(output, {}); }

Result Sweep::run(const std::string& output, const Observer& observer) const {
  return compute(Command::run, output, observer);
}

Result Sweep::audit(const std::string& output, const Observer& observer) const {
  return compute(Command::audit, output, observer);
}

Result Sweep::continuation(const std::string& output, const Observer& observer) const {
  return compute(Command::continuation, output, observer);
}

Result Sweep::compute(Command command, const std::string& output, const Observer& observer) const {
  Options options;
  options.add("model", model_.name());
  options.add("model-text", model_.text());
  options.add("output", output);
  for (const auto& [key, value] : options_) options.add(key, value);
  return translating_errors([&] {
    const Execution execution = resolve_execution(options);
    std::string path = output;
    observed(observer, [&] {
      if (command == Command::continuation) {
        if (execution.shard) throw InputError("a continuation cannot be cut into shards");
        run_continuation(resolve_job(options, Purpose::continuation), execution, {});
      } else {
        const Purpose purpose = command == Command::audit ? Purpose::audit : Purpose::run;
        path = run_sweep(resolve_job(options, purpose), execution).path;
      }
    });
    return Result(path);
  });
}

}  // namespace bifsweep::api
