#include "sweeps/store/lock_owner.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <sstream>

#include "sweeps/store/files.hpp"

namespace bifsweep {
namespace {

constexpr std::size_t longest_owner_text = 512;
constexpr int start_time_field = 22;  // Of /proc/PID/stat.
constexpr const char* unknown = "unknown";

/// When a process began, which tells it from a later one of its number; "ended" for a zombie.
std::string start_time(long process) {
  std::string line;
  try {
    line = read_small_file("/proc/" + std::to_string(process) + "/stat");
  } catch (const std::runtime_error&) {  // It may have ended since the file was opened.
    return unknown;
  }
  std::istringstream fields(line.substr(line.rfind(')') + 1));
  std::string field;
  if (fields >> field && field == "Z") return "ended";
  for (int number = 4; number <= start_time_field; ++number) fields >> field;
  return field.empty() ? unknown : field;
}

}  // namespace

LockOwner LockOwner::self() {
  std::array<char, 256> host{};
  struct stat container {};
  std::string boot = read_small_file("/proc/sys/kernel/random/boot_id");
  boot.erase(boot.find_last_not_of('\n') + 1);
  const bool is_known =
      !boot.empty() && retrying([&] { return stat("/proc/self/ns/pid", &container); }) == 0;
  const bool has_name = gethostname(host.data(), host.size() - 1) == 0 && host[0] != '\0';
  std::string name = has_name ? host.data() : unknown;
  std::erase(name, ' ');
  return {name, getpid(), start_time(getpid()),
          is_known ? boot + "/" + std::to_string(container.st_ino) : unknown};
}

std::optional<LockOwner> LockOwner::read(const std::string& path) {
  const File file(path, File::Mode::read);
  if (!file.is_open()) {
    if (is_absence(errno)) return std::nullopt;
    if (!is_path_fault(errno)) throw_read_error(path);
    return file_exists(path) ? std::optional(LockOwner{.is_hidden = true}) : std::nullopt;
  }
  LockOwner owner;
  std::istringstream(file.read(0, longest_owner_text)) >> owner.host >> owner.process >>
      owner.began >> owner.system;
  return owner;
}

std::string LockOwner::text() const {
  return host + " " + std::to_string(process) + " " + began + " " + system + "\n";
}

std::string LockOwner::description() const {
  if (process == 0) return is_hidden ? "another user's" : "just starting";
  return "process " + std::to_string(process) + " on " + host;
}

bool LockOwner::is_local() const {
  if (process <= 0 || system == unknown) return false;
  const LockOwner own = self();
  return host == own.host && system == own.system;
}

bool LockOwner::runs_here() const {
  if (kill(static_cast<pid_t>(process), 0) != 0 && errno == ESRCH) return false;
  const std::string time = start_time(process);
  return time != "ended" && (time == began || time == unknown || began == unknown);
}

}  // namespace bifsweep
