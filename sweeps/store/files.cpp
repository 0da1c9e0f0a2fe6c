#include "sweeps/store/files.hpp"

#include <dirent.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <array>
#include <climits>
#include <memory>
#include <utility>

#include "engine/errors.hpp"
#include "engine/numbers.hpp"

namespace bifsweep {
namespace {

constexpr std::size_t small_file_bytes = 1 << 16;
constexpr int most_links = 40;  // As in Linux itself.

int open_descriptor(const std::string& path, File::Mode mode) {
  int flags = O_RDWR | O_APPEND | (mode == File::Mode::create ? O_CREAT | O_EXCL : 0);
  if (mode == File::Mode::read) flags = O_RDONLY | O_NONBLOCK;  // A named pipe must not hang us.
  return retrying([&] { return ::open(path.c_str(), flags | O_CLOEXEC, 0666); });
}

std::optional<struct stat> status_of(const std::string& path) {
  struct stat status {};
  if (retrying([&] { return stat(path.c_str(), &status); }) == 0) return status;
  if (!is_path_fault(errno)) throw_read_error(path);
  return std::nullopt;
}

}  // namespace

File::File(const std::string& path, Mode mode)
    : path_(path), descriptor_(open_descriptor(path, mode)) {}

std::optional<File> File::if_present(const std::string& path) {
  File file(path, Mode::read);
  if (file.is_open()) return file;
  if (!is_absence(errno)) throw_read_error(path);
  return std::nullopt;
}

File::File(File&& other) noexcept
    : path_(std::move(other.path_)), descriptor_(std::exchange(other.descriptor_, -1)) {}

File::~File() {
  // What `close` could report of lost writes, `sync` or a checksum reports where it matters.
  if (is_open()) ::close(descriptor_);
}

std::uint64_t File::size() const {
  struct stat status {};
  if (retrying([&] { return fstat(descriptor_, &status); }) != 0) throw_read_error(path_);
  return status.st_size;
}

std::string File::read(std::uint64_t offset, std::size_t count) const {
  std::string bytes(count, '\0');
  std::size_t done = 0;
  while (done < count) {
    const ssize_t got = retrying([&] {
      return pread(descriptor_, &bytes[done], count - done, static_cast<off_t>(offset + done));
    });
    if (got < 0) throw_read_error(path_);
    if (got == 0) break;
    done += got;
  }
  bytes.resize(done);
  return bytes;
}

std::string File::read_exactly(std::uint64_t offset, std::size_t count) const {
  std::string bytes = read(offset, count);
  if (bytes.size() == count) return bytes;
  throw std::runtime_error("cannot read " + path_ + ": it ends before its size says");
}

void File::append(std::string_view bytes) {
  while (!bytes.empty()) {
    errno = 0;
    const ssize_t written =
        retrying([&] { return write(descriptor_, bytes.data(), bytes.size()); });
    if (written <= 0) throw_write_error(path_);
    bytes.remove_prefix(written);
  }
}

void File::truncate(std::uint64_t size) {
  if (retrying([&] { return ftruncate(descriptor_, static_cast<off_t>(size)); }) == 0) return;
  throw_write_error(path_);
}

void File::sync() {
  if (retrying([&] { return fsync(descriptor_); }) == 0) return;
  const bool is_unsupported = errno == EINVAL || errno == ENOSYS || errno == ENOTSUP;
  if (!is_unsupported) throw_write_error(path_);
}

void File::begin_sync() { sync_file_range(descriptor_, 0, 0, SYNC_FILE_RANGE_WRITE); }

void File::reserve(std::uint64_t bytes) {
  fallocate(descriptor_, FALLOC_FL_KEEP_SIZE, lseek(descriptor_, 0, SEEK_END),
            static_cast<off_t>(bytes));
}

void File::touch() {
  retrying([&] { return futimens(descriptor_, nullptr); });
}

void File::let_all_read() {
  retrying([&] { return fchmod(descriptor_, 0644); });
}

bool file_exists(const std::string& path) { return status_of(path).has_value(); }

bool is_regular_file(const std::string& path) {
  const auto status = status_of(path);
  return status && S_ISREG(status->st_mode);
}

bool is_same_file(const std::string& one, const std::string& other) {
  const auto first = status_of(one);
  const auto second = status_of(other);
  return first && second && first->st_dev == second->st_dev && first->st_ino == second->st_ino;
}

std::uint64_t file_size(const std::string& path) {
  const auto status = status_of(path);
  return status ? status->st_size : 0;
}

std::int64_t change_time(const std::string& path) {
  const File opened(path, File::Mode::read);  // That makes NFS fetch the attributes anew.
  const auto status = status_of(path);
  return status ? status->st_mtim.tv_sec * 1'000'000'000 + status->st_mtim.tv_nsec : 0;
}

bool is_hdf5_file(const std::string& path) {
  if (!is_regular_file(path)) return false;  // A pipe must not be opened: it can be read only once.
  const auto file = File::if_present(path);
  return file && file->read(0, 4) == "\x89HDF";
}

void require_readable_file(const std::string& path) {
  if (retrying([&] { return access(path.c_str(), R_OK); }) != 0) throw_read_error(path);
  const auto status = status_of(path);
  if (status && S_ISREG(status->st_mode)) return;
  throw InputError(path + (status && S_ISDIR(status->st_mode) ? ": a folder, not a result file"
                                                              : ": not a regular file"));
}

std::string read_small_file(const std::string& path) {
  const File file(path, File::Mode::read);
  return file.is_open() ? file.read(0, small_file_bytes) : "";
}

std::string folder_of(const std::string& path) {
  const std::size_t slash = path.rfind('/');
  if (slash == std::string::npos) return ".";
  return path.substr(0, slash == 0 ? 1 : slash);
}

std::string followed(std::string path) {
  std::array<char, PATH_MAX> target{};
  for (int links = 0; links < most_links; ++links) {
    const ssize_t size = retrying([&] { return readlink(path.c_str(), target.data(), PATH_MAX); });
    if (size < 0 && errno != EINVAL && !is_path_fault(errno)) throw_read_error(path);
    if (size <= 0) break;
    path = target.front() == '/' ? "" : folder_of(path) + "/";
    path.append(target.data(), size);
  }
  return path;
}

std::vector<std::string> names_in(const std::string& folder) {
  const auto close = [](DIR* opened) { closedir(opened); };
  std::unique_ptr<DIR, decltype(close)> listing;
  while (!listing) {
    listing.reset(opendir(folder.c_str()));
    if (!listing && is_path_fault(errno)) return {};
    if (!listing && errno != EINTR) throw_read_error(folder);
  }
  for (std::vector<std::string> names;;) {
    errno = 0;
    if (const dirent* entry = readdir(listing.get())) {
      names.emplace_back(entry->d_name);
    } else if (errno == 0) {
      return names;
    } else if (errno != EINTR) {
      throw_read_error(folder);
    }
  }
}

std::optional<std::uint64_t> free_space(const std::string& path) {
  struct statvfs status {};
  const std::string folder = folder_of(path);
  if (retrying([&] { return statvfs(folder.c_str(), &status); }) != 0 || status.f_blocks == 0) {
    return std::nullopt;
  }
  return std::uint64_t{status.f_bavail} * status.f_frsize;
}

void remove_file(const std::string& path) {
  if (retrying([&] { return unlink(path.c_str()); }) != 0 && !is_absence(errno)) {
    throw_write_error(path);
  }
}

bool rename_file(const std::string& from, const std::string& to) {
  return retrying([&] { return rename(from.c_str(), to.c_str()); }) == 0;
}

void sync_folder_of(const std::string& path) {
  File folder(folder_of(path), File::Mode::read);
  if (folder.is_open()) return folder.sync();
  if (errno != EACCES) throw_write_error(path);  // A drop box can be written but not opened.
}

std::string format_bytes(double bytes) {
  constexpr std::array units{" bytes", " kB", " MB", " GB", " TB", " PB", " EB"};
  std::size_t unit = 0;
  for (; bytes >= 999.5 && unit + 1 < units.size(); ++unit) bytes /= 1000;
  return format_number(bytes, 3) + units[unit];
}

}  // namespace bifsweep
