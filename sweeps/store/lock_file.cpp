#include "sweeps/store/lock_file.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <condition_variable>
#include <csignal>
#include <cstring>
#include <mutex>
#include <sstream>

#include "engine/errors.hpp"

namespace bifsweep {
namespace {

using namespace std::chrono_literals;

constexpr auto heartbeat_interval = 1s;
constexpr auto longest_silence = 15s;
constexpr auto largest_clock_skew = 10min;
constexpr int most_takeovers = 8;

/// When a process began, which tells it from a later one of its number; "ended" for a zombie.
std::string start_time(long process) {
  const std::string line = read_small_file("/proc/" + std::to_string(process) + "/stat");
  std::istringstream fields(line.substr(line.rfind(')') + 1));
  std::string field;
  if (fields >> field && field == "Z") return "ended";
  for (int number = 4; number <= 22; ++number) fields >> field;
  return field.empty() ? "unknown" : field;
}

struct Owner {
  std::string host;
  long process = 0;
  std::string began;
  std::string system;  ///< The boot and the container in which the process number has its meaning.

  static Owner self() {
    std::array<char, 256> host{};
    gethostname(host.data(), host.size() - 1);
    struct stat container {};
    stat("/proc/self/ns/pid", &container);
    const std::string boot = read_small_file("/proc/sys/kernel/random/boot_id").substr(0, 36);
    return {host[0] == '\0' ? "unknown" : host.data(), getpid(), start_time(getpid()),
            boot + "/" + std::to_string(container.st_ino)};
  }

  static Owner read(const std::string& path) {
    Owner owner;
    std::istringstream(read_small_file(path)) >> owner.host >> owner.process >> owner.began >>
        owner.system;
    return owner;
  }

  std::string text() const {
    return host + " " + std::to_string(process) + " " + began + " " + system + "\n";
  }
  bool is_local() const { return process > 0 && host == self().host && system == self().system; }
  bool runs_here() const {
    if (kill(static_cast<pid_t>(process), 0) != 0 && errno == ESRCH) return false;
    const std::string time = start_time(process);
    return time == began || time == "unknown";
  }
  bool operator==(const Owner&) const = default;
};

/// Opening the file makes NFS fetch its attributes anew.
std::chrono::nanoseconds last_heartbeat(const std::string& path) {
  return std::chrono::nanoseconds(File(path, File::Mode::read).change_time());
}

std::chrono::nanoseconds silence(const std::string& path) {
  return std::chrono::system_clock::now().time_since_epoch() - last_heartbeat(path);
}

template <class Condition>
bool happens_within(std::chrono::milliseconds time, const Condition& condition) {
  for (; time > 0ms; time -= 50ms) {
    if (condition()) return true;
    throw_if_stopped();
    std::this_thread::sleep_for(50ms);
  }
  return condition();
}

bool is_alive(const Owner& owner, const std::string& path) {
  // A process that was killed a moment ago may still be on its way out.
  if (owner.is_local()) return !happens_within(500ms, [&] { return !owner.runs_here(); });
  if (silence(path) > largest_clock_skew) return false;
  const auto first = last_heartbeat(path);
  const auto patience = owner.process == 0 ? 2 * heartbeat_interval : longest_silence;
  return happens_within(patience, [&] { return last_heartbeat(path) != first; }) &&
         file_exists(path);
}

/// A dead owner's lock is replaced under a second lock, so that of two heirs only one succeeds.
File acquire(const std::string& path, const std::string& output, int depth = 0) {
  for (int attempt = depth; attempt < most_takeovers; ++attempt) {
    File file(path, File::Mode::create);
    if (file.is_open()) {
      try {
        file.append(Owner::self().text());
        file.begin_sync();
      } catch (const std::exception&) {
        unlink(path.c_str());
        throw InputError("cannot write " + output + ": its file system or your quota is full");
      }
      return file;
    }
    if (errno != EEXIST) throw InputError("cannot write " + output + ": " + std::strerror(errno));

    const Owner owner = Owner::read(path);
    if (is_alive(owner, path)) {
      const Owner current = Owner::read(path);
      throw InputError(output + " is in use by another bifsweep (process " +
                       std::to_string(current.process) + " on " + current.host +
                       "); wait for it, or name another output");
    }
    const std::string second = path + "~";
    File heir = acquire(second, output, depth + 1);
    const bool is_unchanged = file_exists(path) && Owner::read(path) == owner;
    if (is_unchanged && rename(second.c_str(), path.c_str()) == 0) return heir;
    unlink(second.c_str());
  }
  throw InputError("cannot take over " + path + "; remove it if no bifsweep is writing " + output);
}

void beat(const std::stop_token& stop, File& file) {
  std::mutex mutex;
  std::condition_variable_any alarm;
  std::unique_lock lock(mutex);
  while (!alarm.wait_for(lock, stop, heartbeat_interval, [&] { return stop.stop_requested(); })) {
    file.touch();
  }
}

}  // namespace

LockFile::LockFile(const std::string& output)
    : path_(output + ".lock"), file_(acquire(path_, output)), heartbeat_(beat, std::ref(file_)) {}

LockFile::~LockFile() {
  if (is_held()) unlink(path_.c_str());
}

bool LockFile::is_held() const { return Owner::read(path_) == Owner::self(); }

bool LockFile::is_in_use(const std::string& output) {
  const std::string path = output + ".lock";
  const Owner owner = Owner::read(path);
  return owner.is_local() ? owner.runs_here() : silence(path) < longest_silence;
}

}  // namespace bifsweep
