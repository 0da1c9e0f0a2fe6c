#pragma once

// The C++ interface of bifsweep: load a model, describe a sweep, run it, read the result.
// Bad input throws std::invalid_argument, and any other failure std::runtime_error.

#include <cstddef>
#include <functional>
#include <memory>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace bifsweep::api {

/// The library's version, such as "1.2.3".
std::string version();

class Model {
 public:
  /// A model of the catalogue by name, or an .ode file by path.
  static Model load(const std::string& name_or_path);
  /// A model from the text of an .ode file.
  static Model from_text(const std::string& text, const std::string& name = "model");

  const std::string& name() const;
  const std::string& text() const;
  std::vector<std::string> variables() const;
  std::vector<std::string> parameters() const;

 private:
  struct Contents;
  explicit Model(std::shared_ptr<const Contents> contents);
  std::shared_ptr<const Contents> contents_;
};

/// A dataset's numbers, with the last dimension fastest.
struct Array {
  std::vector<std::string> dimensions;
  std::vector<std::size_t> shape;
  std::vector<double> values;

  /// Takes an index for each dimension; throws std::out_of_range for any other.
  double at(const std::vector<std::size_t>& index) const;
};

/// A result file, open for reading.
class Result {
 public:
  explicit Result(const std::string& path);

  std::vector<std::string> datasets() const;
  /// A whole dataset, or an axis's coordinates.
  Array read(const std::string& dataset) const;
  /// A dataset of strings, such as `scheme` or `variable`.
  std::vector<std::string> read_text(const std::string& dataset) const;
  /// A text of the file's, such as `notes` or `warnings`; empty if it has none of that name.
  std::string attribute(const std::string& name) const;

 private:
  struct Contents;
  std::shared_ptr<const Contents> contents_;
};

/// How far a computation has come.
struct Progress {
  std::size_t cells_done = 0;  ///< Those of an earlier, interrupted run included.
  std::size_t cell_count = 0;  ///< 0 while the model is compiled, and in a continuation.
  /// Smaller pieces of work, such as branches. More become known along the way.
  std::size_t subtasks_done = 0;
  std::size_t subtask_count = 0;
};

/// Called at the start, ten times a second from another thread, and at the end; never twice at
/// once. To cancel, it returns false or throws. That leaves other computations alone.
using Observer = std::function<bool(const Progress&)>;

/// The observer returned false. The same call carries on from what is saved.
class Cancelled : public std::runtime_error {
 public:
  Cancelled();
  ~Cancelled() override;
};

/// A job for `bifsweep run`, `audit` or `continue`. Each method stands for the option or the
/// command of its name.
class Sweep {
 public:
  explicit Sweep(Model model);

  Sweep& scheme(const std::string& label);
  Sweep& vary(const std::string& name, double low, double high, std::size_t count);
  Sweep& vary(const std::string& name, const std::vector<double>& values);
  /// A range, for `continuation`.
  Sweep& vary(const std::string& name, double low, double high);
  Sweep& set(const std::string& name, double value);
  Sweep& box(const std::string& variable, double low, double high);
  /// Any line of a job file, such as ("compute", "orbit,lyapunov") or ("force", "true").
  Sweep& option(const std::string& key, const std::string& value);

  /// Computes the sweep into a file, or what is left of it after an interruption. Nothing is
  /// printed: the model's warnings are in the result's attribute `notes`.
  Result run(const std::string& output) const;
  Result run(const std::string& output, const Observer& observer) const;
  /// Finds the step sizes at which each scheme goes wrong.
  Result audit(const std::string& output, const Observer& observer = {}) const;
  /// Follows every branch over one range, or the curves of bifurcations over two.
  Result continuation(const std::string& output, const Observer& observer = {}) const;

 private:
  enum class Command;
  Result compute(Command command, const std::string& output, const Observer& observer) const;

  Model model_;
  std::vector<std::pair<std::string, std::string>> options_;
};

}  // namespace bifsweep::api
