#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "sweeps/store/system_calls.hpp"

// Unless its comment says otherwise, everything here throws if the system fails to answer: a file
// that cannot be read is never taken for a short one, nor for none.
namespace bifsweep {

/// An open file of plain bytes.
class File {
 public:
  /// `append` needs the file to exist, and `create` needs it not to.
  enum class Mode { read, append, create };

  /// If that fails, `is_open` is false and `errno` says why.
  File(const std::string& path, Mode mode);
  /// For reading; empty if there is no such file.
  static std::optional<File> if_present(const std::string& path);
  File(File&& other) noexcept;
  ~File();

  bool is_open() const { return descriptor_ >= 0; }
  std::uint64_t size() const;
  /// Fewer bytes than asked for only where the file ends.
  std::string read(std::uint64_t offset, std::size_t count) const;
  /// For bytes that are known to be there.
  std::string read_exactly(std::uint64_t offset, std::size_t count) const;

  void append(std::string_view bytes);
  void truncate(std::uint64_t size);
  /// Waits until the contents would survive a crash of the machine.
  void sync();

  // These are mere help, which some file systems refuse, and never throw.
  /// Starts what `sync` waits for.
  void begin_sync();
  /// Sets aside room for so many more bytes, without changing the size. `truncate` frees it.
  void reserve(std::uint64_t bytes);
  void touch();
  void let_all_read();

 private:
  std::string path_;
  int descriptor_;
};

/// The functions on paths take a file behind a forbidden folder for none.
bool file_exists(const std::string& path);
bool is_regular_file(const std::string& path);
/// Whether both exist and are one file, by whatever links.
bool is_same_file(const std::string& one, const std::string& other);
/// 0 if there is no such file.
std::uint64_t file_size(const std::string& path);
/// In nanoseconds since 1970; 0 if there is no such file.
std::int64_t change_time(const std::string& path);
bool is_hdf5_file(const std::string& path);
/// Throws InputError with the reason unless `path` is a regular file that can be read.
void require_readable_file(const std::string& path);
/// The first 64 kB, which is all of a file under /proc or /sys; empty if it cannot be opened.
std::string read_small_file(const std::string& path);

std::string folder_of(const std::string& path);
/// `path`, or what it points to if it is a symbolic link.
std::string followed(std::string path);
/// None if there is no such folder.
std::vector<std::string> names_in(const std::string& folder);
/// The bytes that this user may still write to the file system of `path`'s folder, if it says.
std::optional<std::uint64_t> free_space(const std::string& path);

/// Does nothing if there is no such file.
void remove_file(const std::string& path);
/// Returns whether it worked; if not, `errno` says why.
[[nodiscard]] bool rename_file(const std::string& from, const std::string& to);
/// Waits until the file's name would survive a crash of the machine.
void sync_folder_of(const std::string& path);

/// Such as "3.1 MB".
std::string format_bytes(double bytes);

}  // namespace bifsweep
