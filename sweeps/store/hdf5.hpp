#pragma once

#include <hdf5.h>

#include <cerrno>
#include <map>
#include <mutex>
#include <utility>

#include "sweeps/store/result_file.hpp"

namespace bifsweep {
namespace hdf5 {

/// Arrays are handled in pieces of a megabyte.
inline constexpr std::size_t piece_values = 1 << 17;

/// Held around every use of the library, which few builds make safe for threads. It also keeps the
/// library from printing its error stack.
class Lock {
 public:
  Lock();

 private:
  std::lock_guard<std::recursive_mutex> guard_;
};

/// Owns an identifier of any kind.
class Id {
 public:
  explicit Id(hid_t id = H5I_INVALID_HID) : id_(id) {}
  Id(Id&& other) noexcept : id_(other.release()) {}
  Id& operator=(Id&& other) noexcept {
    std::swap(id_, other.id_);
    return *this;
  }
  ~Id();

  operator hid_t() const { return id_; }
  hid_t release() { return std::exchange(id_, H5I_INVALID_HID); }

 private:
  hid_t id_;
};

inline std::vector<hsize_t> sizes(const std::vector<std::size_t>& values) {
  return {values.begin(), values.end()};
}

/// The `errno` of the system call that last made the library fail on this thread, if one did.
int pending_system_error();
/// The same, and clears it.
int take_system_error();

/// Makes a call of the library again for as long as a signal interrupts it.
template <class Call>
auto retrying(const Call& call) {
  for (;;) {
    take_system_error();
    errno = 0;
    const auto result = call();
    if (result >= 0 || pending_system_error() != EINTR) return result;
  }
}

/// File access without the library's locks, which NFS and Lustre often refuse.
Id file_access();

/// The transfer of so many values. The library would clear a megabyte to convert even one.
Id transfer_of(std::size_t value_count);

/// UTF-8 strings of any length.
Id text_type();

/// The library keeps text and the links to dimensions in heaps without checksums, and crashes or
/// loops for ever on a damaged one. So a child process reads all of those first. A
/// process with threads other than `Ticker`s cannot fork safely, and takes the file as it is.
bool survives_reading(const std::string& path);

}  // namespace hdf5

/// An open file, and the calls that reading and writing share.
struct ResultFile::Handles {
  std::string path;
  bool is_writable = false;
  hdf5::Id file;
  /// The datasets that chunks are being written to.
  std::map<std::string, hdf5::Id> streams;

  [[noreturn]] void fail() const;

  /// A write that was lost where no status is seen, as in closing an `Id`, is a failure too.
  template <class Status>
  Status check(Status status) const {
    if (status < 0 || (is_writable && hdf5::pending_system_error() != 0)) fail();
    return status;
  }
  hdf5::Id own(hid_t id) const { return hdf5::Id(check(id)); }

  /// Closing a dataset writes what it has buffered, which can fail.
  void close_stream(const std::string& name);
  bool has(const std::string& name) const;
  /// Throws InputError if the file has no such dataset.
  hdf5::Id dataset(const std::string& name);
  std::vector<std::size_t> shape(hid_t dataset) const;
  /// The dataset's space, with `slab` selected, and a space of that shape in memory.
  std::pair<hdf5::Id, hdf5::Id> select(hid_t dataset, const Slab& slab) const;
  hdf5::Id space(const std::vector<hsize_t>& shape, const hsize_t* limits = nullptr) const;

  std::optional<std::string> text_attribute(hid_t object, const std::string& name) const;
  /// Empty if there is none.
  std::vector<std::int64_t> integer_attribute(hid_t object, const std::string& name) const;
  void remove_attribute(hid_t object, const std::string& name) const;
  void set_attribute(hid_t object, const std::string& name, const std::string& text) const;
  void set_attribute(hid_t object, const std::string& name, hid_t stored_type,
                     const std::vector<std::int64_t>& values) const;
};

}  // namespace bifsweep
