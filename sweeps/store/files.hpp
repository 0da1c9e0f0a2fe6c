#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace bifsweep {

/// An open file of plain bytes.
class File {
 public:
  /// `append` makes the file if need be; `create` fails if it exists.
  enum class Mode { read, append, create };

  /// If that fails, `is_open` is false and `errno` says why.
  File(const std::string& path, Mode mode);
  File(File&& other) noexcept;
  ~File();

  bool is_open() const { return descriptor_ >= 0; }
  std::uint64_t size() const;
  /// When it last changed, in nanoseconds since 1970.
  std::int64_t change_time() const;
  /// Fewer bytes than asked for if the file ends or cannot be read.
  std::string read(std::uint64_t offset, std::size_t count) const;

  // These throw on failure.
  void append(std::string_view bytes);
  void truncate(std::uint64_t size);
  /// Waits until the contents would survive a crash of the machine.
  void sync();

  /// Starts what `sync` waits for.
  void begin_sync();
  void touch();

 private:
  std::string path_;
  int descriptor_;
};

bool file_exists(const std::string& path);
/// Whether both exist and are one file, by whatever links.
bool is_same_file(const std::string& one, const std::string& other);
/// 0 if there is no such file.
std::uint64_t file_size(const std::string& path);
/// The first 64 kB, which is all of a file under /proc or /sys; empty if it cannot be read.
std::string read_small_file(const std::string& path);
/// The bytes that this user may still write to the file system of `path`'s folder, if it says.
std::optional<std::uint64_t> free_space(const std::string& path);
std::string folder_of(const std::string& path);
/// `path`, or what it points to if it is a symbolic link.
std::string followed(std::string path);
bool is_hdf5_file(const std::string& path);

/// Throws InputError with the reason unless `path` is a regular file that can be read.
void require_readable_file(const std::string& path);
/// Throws with the reason that `errno` holds.
[[noreturn]] void throw_write_error(const std::string& path);

/// Such as "3.1 MB".
std::string format_bytes(double bytes);

}  // namespace bifsweep
