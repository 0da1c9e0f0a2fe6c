#include <hdf5_hl.h>

#include <algorithm>

#include "engine/errors.hpp"
#include "engine/numbers.hpp"
#include "models/text.hpp"
#include "sweeps/store/hdf5.hpp"
#include "sweeps/version.hpp"

namespace bifsweep {
namespace {

using hdf5::Id;

constexpr std::size_t growing_chunk_size = 64;
constexpr unsigned in_order_of_creation = H5P_CRT_ORDER_TRACKED | H5P_CRT_ORDER_INDEXED;

Id stored_type(ValueType type) {
  switch (type) {
    case ValueType::float64: return Id(H5Tcopy(H5T_NATIVE_DOUBLE));
    case ValueType::int8: return Id(H5Tcopy(H5T_NATIVE_INT8));
    case ValueType::int32: return Id(H5Tcopy(H5T_NATIVE_INT32));
    case ValueType::text: break;
  }
  return hdf5::text_type();
}

/// Without time stamps, equal jobs give equal bytes. netCDF needs the order of creation.
Id creation_properties(hid_t kind) {
  Id creation(H5Pcreate(kind));
  H5Pset_obj_track_times(creation, false);
  H5Pset_attr_creation_order(creation, in_order_of_creation);
  return creation;
}

/// HDF5's own fill value: an attribute `_FillValue` would make xarray turn integers into floats.
void set_absent_value(hid_t creation, const DatasetSpec& spec) {
  if (spec.type == ValueType::float64) {
    H5Pset_fill_value(creation, H5T_NATIVE_DOUBLE, &not_a_number);
  } else if (spec.type != ValueType::text) {
    H5Pset_fill_value(creation, H5T_NATIVE_INT, &spec.absent);
  }
}

void set_chunks(hid_t creation, const std::vector<std::size_t>& shape, int compression) {
  H5Pset_chunk(creation, static_cast<int>(shape.size()), hdf5::sizes(shape).data());
  if (compression == 0) return;
  H5Pset_shuffle(creation);
  H5Pset_deflate(creation, compression);
}

ValueType coordinate_type(const Dimension& dimension) {
  if (!dimension.labels.empty()) return ValueType::text;
  const bool is_index = !dimension.value_at && dimension.size <= INT32_MAX;
  return is_index ? ValueType::int32 : ValueType::float64;
}

void write_coordinates(ResultFile& file, const Dimension& dimension) {
  if (!dimension.labels.empty()) return file.write_text(dimension.name, dimension.labels);
  const Tiling pieces = row_major_pieces({dimension.size}, hdf5::piece_values);
  for (std::size_t index = 0; index < pieces.tile_count(); ++index) {
    throw_if_stopped();
    const Slab piece = pieces.tile(index);
    std::vector<double> values(piece.size());
    for (std::size_t at = piece.offset.front(); double& value : values) {
      value = dimension.value_at ? dimension.value_at(at) : static_cast<double>(at);
      ++at;
    }
    file.write(dimension.name, piece, values);
  }
}

}  // namespace

ResultFile ResultFile::create(const std::string& path, const Attributes& attributes) {
  const hdf5::Lock lock;
  auto handles = std::make_unique<Handles>();
  handles->path = path;
  handles->is_writable = true;
  const Id creation = creation_properties(H5P_FILE_CREATE);
  H5Pset_link_creation_order(creation, in_order_of_creation);
  const Id access = hdf5::file_access();
  H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18);
  handles->file = handles->own(
      hdf5::retrying([&] { return H5Fcreate(path.c_str(), H5F_ACC_TRUNC, creation, access); }));
  handles->set_attribute(handles->file, "format_version", H5T_NATIVE_INT32, {format_version});

  ResultFile file(std::move(handles));
  file.set_attribute("program_version", program_version());
  for (const auto& [name, text] : attributes) file.set_attribute(name, text);
  return file;
}

void ResultFile::close() {
  const hdf5::Lock lock;
  while (!handles_->streams.empty()) handles_->close_stream(handles_->streams.begin()->first);
  handles_->check(0);
  handles_->check(hdf5::retrying([&] { return H5Fflush(handles_->file, H5F_SCOPE_LOCAL); }));
  handles_->check(H5Fclose(handles_->file.release()));
}

void ResultFile::set_attribute(const std::string& name, const std::string& text) {
  const hdf5::Lock lock;
  handles_->set_attribute(handles_->file, name, text);
}

void ResultFile::add_dimension(const Dimension& dimension) {
  const hdf5::Lock lock;
  Handles& file = *handles_;
  // netCDF knows an empty dimension only as an unlimited one.
  const bool is_unlimited = dimension.grows || dimension.size == 0;
  const hsize_t limit = is_unlimited ? H5S_UNLIMITED : dimension.size;
  const Id creation = creation_properties(H5P_DATASET_CREATE);
  if (is_unlimited) set_chunks(creation, {growing_chunk_size}, 0);
  Id scale = file.own(
      H5Dcreate2(file.file, dimension.name.c_str(), stored_type(coordinate_type(dimension)),
                 file.space({dimension.size}, &limit), H5P_DEFAULT, creation, H5P_DEFAULT));
  file.check(H5DSset_scale(scale, dimension.name.c_str()));
  file.set_attribute(scale, "long_name", dimension.long_name);
  for (const auto& [name, text] : dimension.attributes) file.set_attribute(scale, name, text);
  file.check(H5Dclose(scale.release()));  // While it is open, its values would be only buffered.
  write_coordinates(*this, dimension);
}

void ResultFile::add_dataset(const DatasetSpec& spec, const std::vector<std::size_t>& chunk_shape,
                             int compression) {
  const hdf5::Lock lock;
  Handles& file = *handles_;
  std::vector<Id> scales;
  std::vector<hsize_t> sizes;
  std::vector<hsize_t> limits;
  for (const std::string& dimension : spec.dimensions) {
    scales.push_back(file.dataset(dimension));
    file.check(H5Sget_simple_extent_dims(file.own(H5Dget_space(scales.back())),
                                         &sizes.emplace_back(), &limits.emplace_back()));
  }

  const Id creation = creation_properties(H5P_DATASET_CREATE);
  set_absent_value(creation, spec);
  if (!chunk_shape.empty()) {
    set_chunks(creation, chunk_shape, compression);
  } else if (sizes != limits) {
    set_chunks(creation,
               row_major_pieces({sizes.begin(), sizes.end()}, hdf5::piece_values).tile_shape, 0);
  }
  const Id type = stored_type(spec.type);
  const Id id =
      file.own(H5Dcreate2(file.file, spec.name.c_str(), type, file.space(sizes, limits.data()),
                          H5P_DEFAULT, creation, H5P_DEFAULT));
  for (unsigned dimension = 0; dimension < scales.size(); ++dimension) {
    file.check(H5DSattach_scale(id, scales[dimension], dimension));
  }

  file.set_attribute(id, "long_name", spec.long_name);
  if (spec.flags.empty()) return;
  std::vector<std::int64_t> values;
  std::vector<std::string> meanings;
  for (const Flag& flag : spec.flags) {
    values.push_back(flag.value);
    meanings.push_back(flag.meaning);
  }
  file.set_attribute(id, "flag_values", type, values);
  file.set_attribute(id, "flag_meanings", listed(meanings, " "));
}

void ResultFile::grow(const std::string& dimension, std::size_t size) {
  const hdf5::Lock lock;
  std::vector<DatasetSpec> specs{spec(dimension)};
  for (const std::string& name : datasets()) specs.push_back(spec(name));
  for (const DatasetSpec& each : specs) {
    const auto place = std::ranges::find(each.dimensions, dimension);
    if (place == each.dimensions.end()) continue;
    std::vector<hsize_t> sizes = hdf5::sizes(shape(each.name));
    sizes[place - each.dimensions.begin()] = size;
    handles_->check(H5Dset_extent(handles_->dataset(each.name), sizes.data()));
  }
  write_coordinates(*this, {.name = dimension, .size = size});
}

void ResultFile::write(const std::string& dataset, std::span<const double> values) {
  const std::vector<std::size_t> whole = shape(dataset);
  write(dataset, {std::vector<std::size_t>(whole.size()), whole}, values);
}

void ResultFile::write(const std::string& dataset, const Slab& slab,
                       std::span<const double> values) {
  if (values.size() != slab.size()) throw std::logic_error("wrong number of values for " + dataset);
  if (values.empty()) return;
  const hdf5::Lock lock;
  Id id = handles_->dataset(dataset);
  handles_->remove_attribute(id, "flag_counts");
  const auto [stored, memory] = handles_->select(id, slab);
  handles_->check(H5Dwrite(id, H5T_NATIVE_DOUBLE, memory, stored, hdf5::transfer_of(values.size()),
                           values.data()));
  handles_->check(H5Dclose(id.release()));  // Only now do buffered values reach the disk.
}

void ResultFile::write_text(const std::string& dataset, const std::vector<std::string>& values) {
  if (values.size() != Slab{{}, shape(dataset)}.size()) {
    throw std::logic_error("wrong number of values for " + dataset);
  }
  if (values.empty()) return;
  std::vector<const char*> pointers;
  for (const std::string& value : values) pointers.push_back(value.c_str());
  const hdf5::Lock lock;
  Id id = handles_->dataset(dataset);
  handles_->check(H5Dwrite(id, hdf5::text_type(), H5S_ALL, H5S_ALL,
                           hdf5::transfer_of(values.size()), pointers.data()));
  handles_->check(H5Dclose(id.release()));
}

void ResultFile::write_chunk(const std::string& dataset, const std::vector<std::size_t>& offset,
                             std::span<const char> bytes) {
  const hdf5::Lock lock;
  Handles& file = *handles_;
  if (offset.empty()) {  // A scalar has no chunks.
    Id id = file.dataset(dataset);
    file.check(
        H5Dwrite(id, file.own(H5Dget_type(id)), H5S_ALL, H5S_ALL, H5P_DEFAULT, bytes.data()));
    file.check(H5Dclose(id.release()));
    return;
  }
  if (!file.streams.contains(dataset)) file.streams.emplace(dataset, file.dataset(dataset));
  file.check(H5Dwrite_chunk(file.streams.at(dataset), H5P_DEFAULT, 0, hdf5::sizes(offset).data(),
                            bytes.size(), bytes.data()));
}

void ResultFile::set_flag_counts(const std::string& dataset, const FlagCounts& counts) {
  std::vector<std::int64_t> values;
  for (const auto& row : counts) values.insert(values.end(), row.begin(), row.end());
  const hdf5::Lock lock;
  handles_->set_attribute(handles_->dataset(dataset), "flag_counts", H5T_NATIVE_INT64, values);
}

}  // namespace bifsweep
