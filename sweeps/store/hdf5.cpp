#include "sweeps/store/hdf5.hpp"

#include <cstdlib>

#include "sweeps/store/damaged_file.hpp"
#include "sweeps/store/files.hpp"

namespace bifsweep {
namespace hdf5 {
namespace {

std::recursive_mutex& library_mutex() {
  static std::recursive_mutex mutex;
  // The library's clean-up at exit crashes on a file that a full disk kept from closing.
  [[maybe_unused]] static const herr_t status = H5dont_atexit();
  return mutex;
}

/// An index node takes far more memory than the cache counts, so its default grows to 100s of MB.
constexpr std::size_t metadata_cache_bytes = 512 << 10;
constexpr std::size_t bytes_to_open_file = 2 << 20;

thread_local int system_error = 0;

/// The library gives the reason only in words, and may not keep `errno`.
herr_t note_system_error(unsigned /*depth*/, const H5E_error2_t* error, void* /*data*/) {
  constexpr std::string_view mark = "errno = ";
  const std::string_view text = error->desc == nullptr ? "" : error->desc;
  const std::size_t at = text.rfind(mark);
  if (at != std::string_view::npos) system_error = std::atoi(&text[at + mark.size()]);
  return 0;
}

herr_t on_failure(hid_t stack, void* /*data*/) {
  // Some failures it does not put in words; these values of `errno` cannot be left from a success.
  for (const int reason : {EIO, ESTALE, ENOMEM, EINTR, ETIMEDOUT, ENOTCONN}) {
    if (errno == reason) system_error = reason;
  }
  return H5Ewalk2(stack, H5E_WALK_DOWNWARD, note_system_error, nullptr);
}

}  // namespace

Lock::Lock() : guard_(library_mutex()) {
  thread_local bool is_silenced = false;
  if (!std::exchange(is_silenced, true)) H5Eset_auto2(H5E_DEFAULT, on_failure, nullptr);
  errno = 0;
}

int take_system_error() { return std::exchange(system_error, 0); }

int pending_system_error() { return system_error; }

Id::~Id() {
  if (id_ < 0) return;
  const Lock lock;
  H5Idec_ref(id_);
}

Id file_access() {
  // The library crashes if it cannot allocate a file's cache; this throws instead.
  ::operator delete(::operator new(bytes_to_open_file));
  Id access(H5Pcreate(H5P_FILE_ACCESS));
#ifndef BIFSWEEP_HDF5_ALWAYS_LOCKS
  H5Pset_file_locking(access, false, true);
#endif

  H5AC_cache_config_t cache{.version = H5AC__CURR_CACHE_CONFIG_VERSION};
  H5Pget_mdc_config(access, &cache);
  cache.initial_size = cache.min_size = cache.max_size = metadata_cache_bytes;
  H5Pset_mdc_config(access, &cache);
  return access;
}

Id transfer_of(std::size_t value_count) {
  constexpr std::size_t largest_value_bytes = 16;
  Id transfer(H5Pcreate(H5P_DATASET_XFER));
  if (value_count < piece_values / 2)
    H5Pset_buffer(transfer, (value_count + 1) * largest_value_bytes, nullptr, nullptr);
  return transfer;
}

Id text_type() {
  Id type(H5Tcopy(H5T_C_S1));
  H5Tset_size(type, H5T_VARIABLE);
  H5Tset_cset(type, H5T_CSET_UTF8);
  return type;
}

}  // namespace hdf5

using hdf5::Id;

void ResultFile::Handles::fail() const {
  errno = hdf5::take_system_error();
  if (is_writable) throw_write_error(path);
  if (errno != 0) throw_read_error(path);
  throw DamagedFile(path + ": the file is damaged");
}

void ResultFile::Handles::close_stream(const std::string& name) {
  if (auto stream = streams.extract(name)) check(H5Dclose(stream.mapped().release()));
}

bool ResultFile::Handles::has(const std::string& name) const {
  const bool is_plain = !name.empty() && name != "." && name.find('/') == std::string::npos;
  return is_plain && check(H5Lexists(file, name.c_str(), H5P_DEFAULT)) > 0;
}

Id ResultFile::Handles::dataset(const std::string& name) {
  // The library can miss a chunk that was written directly until the dataset is opened anew.
  close_stream(name);
  if (!has(name)) throw InputError(path + ": it has no dataset '" + name + "'");
  return own(H5Dopen2(file, name.c_str(), H5P_DEFAULT));
}

std::vector<std::size_t> ResultFile::Handles::shape(hid_t dataset) const {
  const Id extent = own(H5Dget_space(dataset));
  std::vector<hsize_t> sizes(check(H5Sget_simple_extent_ndims(extent)));
  check(H5Sget_simple_extent_dims(extent, sizes.data(), nullptr));
  return {sizes.begin(), sizes.end()};
}

Id ResultFile::Handles::space(const std::vector<hsize_t>& shape, const hsize_t* limits) const {
  if (shape.empty()) return own(H5Screate(H5S_SCALAR));
  return own(H5Screate_simple(static_cast<int>(shape.size()), shape.data(), limits));
}

std::pair<Id, Id> ResultFile::Handles::select(hid_t dataset, const Slab& slab) const {
  const std::vector<std::size_t> whole = shape(dataset);
  if (slab.offset.size() != whole.size() || slab.count.size() != whole.size()) fail();
  Id stored = own(H5Dget_space(dataset));
  const std::vector<hsize_t> count = hdf5::sizes(slab.count);
  if (!whole.empty()) {
    check(H5Sselect_hyperslab(stored, H5S_SELECT_SET, hdf5::sizes(slab.offset).data(), nullptr,
                              count.data(), nullptr));
  }
  return {std::move(stored), space(count)};
}

std::optional<std::string> ResultFile::Handles::text_attribute(hid_t object,
                                                               const std::string& name) const {
  if (check(H5Aexists(object, name.c_str())) == 0) return std::nullopt;
  const Id attribute = own(H5Aopen(object, name.c_str(), H5P_DEFAULT));
  const Id type = own(H5Aget_type(attribute));
  if (H5Tget_class(type) != H5T_STRING) return std::nullopt;
  if (H5Sget_simple_extent_npoints(own(H5Aget_space(attribute))) != 1) return "";
  if (check(H5Tis_variable_str(type)) == 0) {
    std::string text(H5Tget_size(type), '\0');
    check(H5Aread(attribute, type, text.data()));
    return text.substr(0, text.find('\0'));
  }
  char* text = nullptr;
  check(H5Aread(attribute, type, static_cast<void*>(&text)));
  const std::unique_ptr<char, decltype(&H5free_memory)> owner(text, H5free_memory);
  return text == nullptr ? "" : text;
}

std::vector<std::int64_t> ResultFile::Handles::integer_attribute(hid_t object,
                                                                 const std::string& name) const {
  if (check(H5Aexists(object, name.c_str())) == 0) return {};
  const Id attribute = own(H5Aopen(object, name.c_str(), H5P_DEFAULT));
  if (H5Tget_class(own(H5Aget_type(attribute))) != H5T_INTEGER) return {};
  std::vector<std::int64_t> values(
      check(H5Sget_simple_extent_npoints(own(H5Aget_space(attribute)))));
  if (!values.empty()) check(H5Aread(attribute, H5T_NATIVE_INT64, values.data()));
  return values;
}

void ResultFile::Handles::remove_attribute(hid_t object, const std::string& name) const {
  if (check(H5Aexists(object, name.c_str())) > 0) check(H5Adelete(object, name.c_str()));
}

void ResultFile::Handles::set_attribute(hid_t object, const std::string& name,
                                        const std::string& text) const {
  remove_attribute(object, name);
  const Id type = hdf5::text_type();
  const Id attribute =
      own(H5Acreate2(object, name.c_str(), type, space({}), H5P_DEFAULT, H5P_DEFAULT));
  const char* characters = text.c_str();
  check(H5Awrite(attribute, type, static_cast<const void*>(&characters)));
}

void ResultFile::Handles::set_attribute(hid_t object, const std::string& name, hid_t stored_type,
                                        const std::vector<std::int64_t>& values) const {
  remove_attribute(object, name);
  const Id extent = values.size() == 1 ? space({}) : space({values.size()});
  const Id attribute =
      own(H5Acreate2(object, name.c_str(), stored_type, extent, H5P_DEFAULT, H5P_DEFAULT));
  check(H5Awrite(attribute, H5T_NATIVE_INT64, values.data()));
}

}  // namespace bifsweep
