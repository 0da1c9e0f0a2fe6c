#include "sweeps/store/system_calls.hpp"

#include <cstring>

#include "engine/errors.hpp"

namespace bifsweep {
namespace {

bool is_lack_of_room(int reason) { return reason == ENOSPC || reason == EDQUOT || reason == EFBIG; }

std::string failure_text(const std::string& verb, const std::string& path, int reason) {
  if (reason == ENOMEM) throw std::bad_alloc();
  return "cannot " + verb + " " + path + ": " + std::strerror(reason == 0 ? EIO : reason) +
         (is_lack_of_room(reason) ? "; make room, and the same command carries on" : "");
}

}  // namespace

bool is_absence(int reason) {
  return reason == ENOENT || reason == ENOTDIR || reason == ENAMETOOLONG || reason == ELOOP;
}

bool is_path_fault(int reason) {
  return is_absence(reason) || reason == EACCES || reason == EPERM || reason == EROFS ||
         reason == EISDIR;
}

void throw_read_error(const std::string& path) {
  const int reason = errno;
  if (is_path_fault(reason)) throw InputError(failure_text("read", path, reason));
  throw std::runtime_error(failure_text("read", path, reason));
}

void throw_unwritable(const std::string& path) {
  const int reason = errno;
  if (!is_path_fault(reason) && !is_lack_of_room(reason)) throw_write_error(path);
  throw InputError(failure_text("write", path, reason));
}

void throw_write_error(const std::string& path) {
  const int reason = errno;
  throw std::runtime_error(failure_text("write", path, reason));
}

}  // namespace bifsweep
