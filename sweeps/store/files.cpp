#include "sweeps/store/files.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <climits>
#include <cstring>
#include <utility>

#include "engine/errors.hpp"
#include "engine/numbers.hpp"

namespace bifsweep {
namespace {

int open_flags(File::Mode mode) {
  if (mode == File::Mode::read) return O_RDONLY | O_NONBLOCK;  // A named pipe must not hang us.
  return O_RDWR | O_APPEND | O_CREAT | (mode == File::Mode::create ? O_EXCL : 0);
}

struct stat status_of(int descriptor) {
  struct stat status {};
  fstat(descriptor, &status);
  return status;
}

}  // namespace

File::File(const std::string& path, Mode mode)
    : path_(path), descriptor_(::open(path.c_str(), open_flags(mode) | O_CLOEXEC, 0666)) {}

File::File(File&& other) noexcept
    : path_(std::move(other.path_)), descriptor_(std::exchange(other.descriptor_, -1)) {}

File::~File() {
  if (is_open()) ::close(descriptor_);
}

std::uint64_t File::size() const { return status_of(descriptor_).st_size; }

std::int64_t File::change_time() const {
  const timespec time = status_of(descriptor_).st_mtim;
  return time.tv_sec * 1'000'000'000 + time.tv_nsec;
}

std::string File::read(std::uint64_t offset, std::size_t count) const {
  std::string bytes(count, '\0');
  std::size_t done = 0;
  while (done < count) {
    const ssize_t got =
        pread(descriptor_, bytes.data() + done, count - done, static_cast<off_t>(offset + done));
    if (got <= 0) break;
    done += got;
  }
  bytes.resize(done);
  return bytes;
}

void File::append(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
    if (written <= 0) throw_write_error(path_);
    bytes.remove_prefix(written);
  }
}

void File::truncate(std::uint64_t size) {
  if (ftruncate(descriptor_, static_cast<off_t>(size)) != 0) throw_write_error(path_);
}

void File::sync() {
  if (fdatasync(descriptor_) != 0 && errno != EINVAL && errno != ENOSYS) throw_write_error(path_);
}

void File::begin_sync() { sync_file_range(descriptor_, 0, 0, SYNC_FILE_RANGE_WRITE); }

void File::touch() { futimens(descriptor_, nullptr); }

bool file_exists(const std::string& path) { return access(path.c_str(), F_OK) == 0; }

bool is_same_file(const std::string& one, const std::string& other) {
  struct stat first {};
  struct stat second {};
  return stat(one.c_str(), &first) == 0 && stat(other.c_str(), &second) == 0 &&
         first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}

std::uint64_t file_size(const std::string& path) {
  struct stat status {};
  return stat(path.c_str(), &status) == 0 ? status.st_size : 0;
}

std::string read_small_file(const std::string& path) {
  return File(path, File::Mode::read).read(0, 1 << 16);
}

std::string folder_of(const std::string& path) {
  const std::size_t slash = path.rfind('/');
  if (slash == std::string::npos) return ".";
  return path.substr(0, slash == 0 ? 1 : slash);
}

std::string followed(std::string path) {
  std::array<char, PATH_MAX> target{};
  for (int links = 0; links < 40; ++links) {
    const ssize_t size = readlink(path.c_str(), target.data(), target.size());
    if (size <= 0) break;
    path = target.front() == '/' ? "" : folder_of(path) + "/";
    path.append(target.data(), size);
  }
  return path;
}

bool is_hdf5_file(const std::string& path) {
  // A pipe has no size, and must not be opened: it can be read only once.
  return file_size(path) > 0 && File(path, File::Mode::read).read(0, 4) == "\x89HDF";
}

std::optional<std::uint64_t> free_space(const std::string& path) {
  struct statvfs status {};
  if (statvfs(folder_of(path).c_str(), &status) != 0 || status.f_blocks == 0) return std::nullopt;
  return std::uint64_t{status.f_bavail} * status.f_frsize;
}

void require_readable_file(const std::string& path) {
  struct stat status {};
  if (stat(path.c_str(), &status) != 0 || access(path.c_str(), R_OK) != 0) {
    throw InputError("cannot read " + path + ": " + std::strerror(errno));
  }
  if (S_ISDIR(status.st_mode)) throw InputError(path + ": a folder, not a result file");
  if (!S_ISREG(status.st_mode)) throw InputError(path + ": not a regular file");
}

void throw_write_error(const std::string& path) {
  const int reason = errno;
  const bool is_full = reason == ENOSPC || reason == EDQUOT || reason == EFBIG;
  throw std::runtime_error("cannot write " + path + ": " +
                           std::strerror(reason == 0 ? EIO : reason) +
                           (is_full ? "; make room, and the same command carries on" : ""));
}

std::string format_bytes(double bytes) {
  constexpr std::array units{" bytes", " kB", " MB", " GB", " TB", " PB", " EB"};
  std::size_t unit = 0;
  for (; bytes >= 999.5 && unit + 1 < units.size(); ++unit) bytes /= 1000;
  return format_number(bytes, 3) + units[unit];
}

}  // namespace bifsweep
