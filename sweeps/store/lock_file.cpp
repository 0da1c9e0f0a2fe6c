#include "sweeps/store/lock_file.hpp"

#include "engine/errors.hpp"
#include "engine/monitor.hpp"

namespace bifsweep {
namespace {

using namespace std::chrono_literals;

constexpr auto heartbeat_interval = 1s;
constexpr auto usual_silence = 2 * heartbeat_interval;
/// A busy file server may hold up a heartbeat for this long.
constexpr auto longest_silence = 15s;
constexpr auto largest_clock_skew = 10min;
/// A process that was killed a moment ago may still be on its way out.
constexpr auto time_to_die = 500ms;
constexpr auto look_interval = 50ms;
constexpr int most_takeovers = 8;

std::chrono::nanoseconds silence(const std::string& path) {
  return std::chrono::system_clock::now().time_since_epoch() -
         std::chrono::nanoseconds(change_time(path));
}

template <class Condition>
bool happens_within(std::chrono::milliseconds time, const Condition& condition) {
  for (; time > 0ms; time -= look_interval) {
    if (condition()) return true;
    throw_if_stopped();
    std::this_thread::sleep_for(look_interval);
  }
  return condition();
}

bool is_alive(const LockOwner& owner, const std::string& path) {
  if (owner.is_local()) return !happens_within(time_to_die, [&] { return !owner.runs_here(); });
  if (silence(path) > largest_clock_skew) return false;
  const std::int64_t first = change_time(path);
  const auto has_changed = [&] { return change_time(path) != first; };
  if (happens_within(usual_silence, has_changed)) return file_exists(path);
  if (owner.process == 0 && !owner.is_hidden) return false;  // An owner writes its name at once.
  Monitor::current().remark("Waiting to see whether the owner of " + path + " (" +
                            owner.description() + ") is alive.");
  return happens_within(longest_silence - usual_silence, has_changed) && file_exists(path);
}

/// Empty if the file exists.
std::optional<File> create_lock(const std::string& path, const std::string& output,
                                const LockOwner& self) {
  File file(path, File::Mode::create);
  if (!file.is_open() && errno == EEXIST) return std::nullopt;
  if (!file.is_open()) throw_unwritable(output);
  file.let_all_read();  // Whatever the umask, other users must see who is at work.
  try {
    file.append(self.text());
  } catch (const std::exception&) {
    remove_file(path);
    throw;
  }
  file.begin_sync();
  return file;
}

/// A dead owner's lock is replaced under a second lock, so that of two heirs only one succeeds.
File acquire(const std::string& path, const std::string& output, const LockOwner& self,
             int depth = 0) {
  for (int attempt = depth; attempt < most_takeovers; ++attempt) {
    if (std::optional<File> file = create_lock(path, output, self)) return std::move(*file);
    const std::optional<LockOwner> owner = LockOwner::read(path);
    if (!owner) continue;
    if (is_alive(*owner, path)) {
      throw InputError(output + " is in use by another bifsweep (" +
                       LockOwner::read(path).value_or(*owner).description() +
                       "); wait for it, or name another output");
    }
    const std::string second = path + "~";
    File heir = acquire(second, output, self, depth + 1);
    if (LockOwner::read(path) == owner && rename_file(second, path)) return heir;
    remove_file(second);
  }
  throw InputError("cannot take over " + path + "; remove it if no bifsweep is writing " + output);
}

}  // namespace

LockFile::LockFile(const std::string& output)
    : path_(output + ".lock"),
      file_(acquire(path_, output, self_)),
      release_([this] {
        if (is_held()) remove_file(path_);
      }),
      heartbeat_(heartbeat_interval, [this] { file_.touch(); }) {}

bool LockFile::is_held() const { return LockOwner::read(path_) == self_; }

bool LockFile::is_in_use(const std::string& output) {
  const std::string path = output + ".lock";
  const std::optional<LockOwner> owner = LockOwner::read(path);
  return owner && (owner->is_local() ? owner->runs_here() : silence(path) < longest_silence);
}

}  // namespace bifsweep
