#include <doctest/doctest.h>

#include <cstring>
#include <filesystem>
#include <map>
#include <set>
#include <thread>

#include "engine/errors.hpp"
#include "models/text.hpp"
#include "sweeps/driver/merge.hpp"
#include "sweeps/driver/shards.hpp"
#include "sweeps/store/journal.hpp"
#include "tests/support/sandbox.hpp"
#include "tests/sweeps/faults/failing_call.hpp"

namespace bifsweep {
namespace {

namespace fs = std::filesystem;
using testing::FailingCall;
using Files = std::map<std::string, std::string>;

/// A sweep of three tiles, and the folder that it is written in.
class FaultTrial {
 public:
  FaultTrial() {
    run();
    whole_ = sandbox_.read("out.h5");
    fs::remove(output());
  }

  std::string output() const { return sandbox_.path("out.h5"); }

  void run(bool force = false, std::optional<Shard> shard = {}) const {
    run_sweep(job_, {.output = output(), .shard = shard, .isa = Isa::baseline, .force = force});
  }

  Files files() const {
    Files found;
    for (const auto& entry : fs::directory_iterator(sandbox_.path(""))) {
      found[entry.path().filename()] = sandbox_.read(entry.path().filename());
    }
    return found;
  }

  /// What a run leaves that fails at its very end.
  std::string full_journal() const {
    const FailingCall failing(0, EIO, "rename");
    REQUIRE_THROWS(run());
    return sandbox_.read("out.h5.journal");
  }

  /// Does `work` from the files `before`, with each system call failing in turn. Returns the calls
  /// whose failure ended it.
  std::set<std::string> fail_each_call(const Files& before, int reason,
                                       const std::function<void()>& work) const {
    std::set<std::string> fatal;
    std::set<Files> resumed_from;
    for (int number = 0;; ++number) {
      lay_out(before);
      const std::size_t saved = saved_cells();
      const std::string message = failure_of(work, number, reason);
      if (FailingCall::name() == nullptr) return fatal;
      const std::string call = FailingCall::name();
      INFO("call ", number, ", ", call, ": ", message);
      Files after = files();
      const bool is_finished = after["out.h5"] == whole_;
      CHECK((is_finished || after["out.h5"] == Files(before)["out.h5"]));
      CHECK((is_finished || saved_cells() >= saved));
      CHECK((is_finished || !message.empty()));
      if (message.empty()) continue;

      fatal.insert(call);
      CHECK(message.find(std::strerror(reason)) != std::string::npos);
      for (const char* lock : {".lock", ".lock~"}) fs::remove(output() + lock);  // It has ended.
      if (!resumed_from.insert(files()).second) continue;
      work();
      Files expected = before;
      std::erase_if(expected, [](const auto& file) { return file.first.starts_with("out.h5"); });
      expected["out.h5"] = whole_;
      CHECK(files() == expected);
    }
  }

 private:
  static Job small_job() {
    Options options;
    options.add("model", "line");
    options.add("model-text", "par a=1\nx(t+1) = a*x\ninit x=1\n");
    options.add("vary", "a=0:1:700");
    options.add("compute", "orbit");
    options.add("transient", "1");
    options.add("keep", "1");
    return resolve_job(options, Purpose::run);
  }

  static std::string failure_of(const std::function<void()>& work, int number, int reason) try {
    const FailingCall failing(number, reason);
    work();
    return "";
  } catch (const InputError& error) {
    FAIL_CHECK("the user is blamed: " << std::string(error.what()));
    return error.what();
  } catch (const std::runtime_error& error) {
    return error.what();
  }

  std::size_t saved_cells() const {
    return read_journal(output()).value_or(JournalState{}).cells_saved;
  }

  /// All is an hour old, so that a lock among it is a dead one.
  void lay_out(const Files& wanted) const {
    for (const auto& file : files()) fs::remove(sandbox_.path(file.first));
    for (const auto& [name, bytes] : wanted) {
      fs::last_write_time(sandbox_.write(name, bytes),
                          fs::file_time_type::clock::now() - std::chrono::hours(1));
    }
  }

  const testing::Sandbox sandbox_;
  const Job job_ = small_job();
  std::string whole_;
};

TEST_CASE("whichever system call fails, a resumed run says so and loses nothing") {
  const FaultTrial trial;
  const std::string journal = trial.full_journal();
  const Files killed{{"out.h5.journal", journal.substr(0, journal.size() - 100)},
                     {"out.h5.partial", "half"},
                     {"out.h5.lock", "node7 42 1 boot/1\n"}};
  const std::set<std::string> fatal = trial.fail_each_call(killed, EIO, [&] { trial.run(); });
  for (const char* call :
       {"open", "pread", "fstat", "write", "pwrite", "ftruncate", "fsync", "unlink"}) {
    CHECK(fatal.contains(call));
  }

  // HDF5 cannot repeat a `close`, and loses what it was writing.
  const std::set<std::string> interrupted =
      trial.fail_each_call(killed, EINTR, [&] { trial.run(); });
  CHECK(listed({interrupted.begin(), interrupted.end()}) == "close");
}

TEST_CASE("whichever system call fails, an old output stays until the new one is whole") {
  const FaultTrial trial;
  const auto fatal = trial.fail_each_call({{"out.h5", "old"}}, EIO, [&] { trial.run(true); });
  CHECK(fatal.contains("rename"));
}

TEST_CASE("whichever system call fails, a merge takes no sound shard for a damaged one") {
  const FaultTrial trial;
  trial.run(false, Shard{});
  const MergeRequest request{{shard_path(trial.output(), Shard{})}, trial.output()};
  // With a second thread, no child process is spent on trying the shard.
  const std::jthread other([](const std::stop_token& stop) {
    while (!stop.stop_requested()) std::this_thread::sleep_for(std::chrono::milliseconds(20));
  });
  CHECK(trial.fail_each_call(trial.files(), EIO, [&] { merge_shards(request); }).contains("pread"));
}

}  // namespace
}  // namespace bifsweep
