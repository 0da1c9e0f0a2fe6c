#include "sweeps/store/result_file.hpp"

#include <hdf5_hl.h>

#include <algorithm>
#include <array>
#include <sstream>

#include "sweeps/store/damaged_file.hpp"
#include "sweeps/store/files.hpp"
#include "sweeps/store/hdf5.hpp"

namespace bifsweep {
namespace {

using hdf5::Id;

std::vector<std::string> words_of(const std::optional<std::string>& text) {
  std::istringstream stream(text.value_or(""));
  std::vector<std::string> words;
  for (std::string word; stream >> word;) words.push_back(word);
  return words;
}

herr_t collect_name(hid_t /*group*/, const char* name, const H5L_info_t* /*link*/, void* names) {
  static_cast<std::vector<std::string>*>(names)->emplace_back(name);
  return 0;
}

herr_t collect_scale(hid_t /*dataset*/, unsigned /*dimension*/, hid_t scale, void* names) {
  std::array<char, 1024> name{};
  if (H5DSget_scale_name(scale, name.data(), name.size()) <= 0) return -1;
  static_cast<std::vector<std::string>*>(names)->emplace_back(name.data());
  return 1;
}

ValueType value_type(hid_t type) {
  if (H5Tget_class(type) == H5T_STRING) return ValueType::text;
  if (H5Tget_class(type) != H5T_INTEGER) return ValueType::float64;
  return H5Tget_size(type) == 1 ? ValueType::int8 : ValueType::int32;
}

FlagCounts count_by_reading(const ResultFile& file, const DatasetSpec& spec, std::size_t rows) {
  FlagCounts counts(rows, std::vector<std::uint64_t>(spec.flags.size()));
  const std::vector<std::size_t> shape = file.shape(spec.name);
  Tiling pieces{shape, file.chunk_shape(spec.name)};
  if (rows > 1) pieces.tile_shape.front() = 1;
  for (std::size_t index = 0; index < pieces.tile_count(); ++index) {
    throw_if_stopped();
    const Slab piece = pieces.tile(index);
    std::vector<std::uint64_t>& row = counts[rows > 1 ? piece.offset.front() : 0];
    const std::vector<double> values = file.read(spec.name, piece);
    for (std::size_t flag = 0; flag < row.size(); ++flag) {
      row[flag] += std::ranges::count(values, spec.flags[flag].value);
    }
  }
  return counts;
}

}  // namespace

Tiling row_major_pieces(const std::vector<std::size_t>& shape, std::size_t most) {
  Tiling pieces{shape, shape};
  for (std::size_t dimension = shape.size(); dimension-- > 0;) {
    pieces.tile_shape[dimension] = std::max<std::size_t>(1, std::min(shape[dimension], most));
    most /= pieces.tile_shape[dimension];
  }
  return pieces;
}

ResultFile::ResultFile(std::unique_ptr<Handles> handles) : handles_(std::move(handles)) {}
ResultFile::ResultFile(ResultFile&&) noexcept = default;
ResultFile& ResultFile::operator=(ResultFile&&) noexcept = default;
ResultFile::~ResultFile() = default;

ResultFile ResultFile::open(const std::string& path) {
  require_readable_file(path);
  if (!hdf5::survives_reading(path)) throw DamagedFile(path + ": the file is damaged");
  return open_trusted(path);
}

ResultFile ResultFile::open_trusted(const std::string& path) {
  const hdf5::Lock lock;
  auto handles = std::make_unique<Handles>();
  handles->path = path;
  const Id access = hdf5::file_access();
  handles->file = Id(hdf5::retrying([&] { return H5Fopen(path.c_str(), H5F_ACC_RDONLY, access); }));
  if (handles->file < 0) {
    if (errno = hdf5::take_system_error(); errno != 0) throw_read_error(path);
    throw DamagedFile(path + (is_hdf5_file(path)
                                  ? ": the file is damaged or cut short"
                                  : ": not an HDF5 file, so not a result of bifsweep"));
  }
  const auto version = handles->integer_attribute(handles->file, "format_version");
  if (version.size() == 1 && version.front() > format_version) {
    throw InputError(path + ": its format_version is " + std::to_string(version.front()) +
                     ", but this bifsweep reads up to " + std::to_string(format_version) +
                     "; use a newer one");
  }
  if (version.size() != 1 || !handles->text_attribute(handles->file, "program_version")) {
    throw InputError(path + ": an HDF5 file, but not a result of bifsweep");
  }
  return ResultFile(std::move(handles));
}

const std::string& ResultFile::path() const { return handles_->path; }

std::optional<std::string> ResultFile::attribute(const std::string& name) const {
  const hdf5::Lock lock;
  return handles_->text_attribute(handles_->file, name);
}

std::optional<std::string> ResultFile::attribute(const std::string& dataset,
                                                 const std::string& name) const {
  const hdf5::Lock lock;
  return handles_->text_attribute(handles_->dataset(dataset), name);
}

std::vector<std::string> ResultFile::axes() const { return words_of(attribute("axes")); }

std::vector<std::string> ResultFile::datasets() const {
  const hdf5::Lock lock;
  std::vector<std::string> names;
  if (H5Literate(handles_->file, H5_INDEX_CRT_ORDER, H5_ITER_INC, nullptr, collect_name, &names) <
      0) {
    if (errno = hdf5::take_system_error(); errno != 0) throw_read_error(path());
    names.clear();  // A copy that another program made may not know the order of creation.
    handles_->check(
        H5Literate(handles_->file, H5_INDEX_NAME, H5_ITER_INC, nullptr, collect_name, &names));
  }
  std::erase_if(names, [&](const std::string& name) {
    const Id object = handles_->own(H5Oopen(handles_->file, name.c_str(), H5P_DEFAULT));
    return H5Iget_type(object) != H5I_DATASET || handles_->text_attribute(object, "CLASS");
  });
  return names;
}

bool ResultFile::has(const std::string& dataset) const {
  const hdf5::Lock lock;
  return handles_->has(dataset);
}

DatasetSpec ResultFile::spec(const std::string& dataset) const {
  const hdf5::Lock lock;
  Handles& file = *handles_;
  const Id id = file.dataset(dataset);
  DatasetSpec spec{.name = dataset,
                   .long_name = file.text_attribute(id, "long_name").value_or(""),
                   .type = value_type(file.own(H5Dget_type(id)))};

  const std::vector<std::size_t> sizes = file.shape(id);
  if (file.text_attribute(id, "CLASS")) spec.dimensions = {dataset};
  for (auto dimension = static_cast<unsigned>(spec.dimensions.size()); dimension < sizes.size();
       ++dimension) {
    if (H5DSiterate_scales(id, dimension, nullptr, collect_scale, &spec.dimensions) <= 0 ||
        shape(spec.dimensions.back()) != std::vector{sizes[dimension]}) {
      file.fail();
    }
  }

  const auto values = file.integer_attribute(id, "flag_values");
  const auto meanings = words_of(file.text_attribute(id, "flag_meanings"));
  if (values.size() != meanings.size() || spec.dimensions.size() != sizes.size()) file.fail();
  for (std::size_t flag = 0; flag < values.size(); ++flag) {
    spec.flags.push_back({static_cast<int>(values[flag]), meanings[flag]});
  }
  if (spec.type == ValueType::int8 || spec.type == ValueType::int32) {
    H5Pget_fill_value(file.own(H5Dget_create_plist(id)), H5T_NATIVE_INT, &spec.absent);
  }
  return spec;
}

std::vector<std::size_t> ResultFile::shape(const std::string& dataset) const {
  const hdf5::Lock lock;
  return handles_->shape(handles_->dataset(dataset));
}

std::vector<std::size_t> ResultFile::chunk_shape(const std::string& dataset) const {
  const hdf5::Lock lock;
  const Id id = handles_->dataset(dataset);
  const Id creation = handles_->own(H5Dget_create_plist(id));
  const std::vector<std::size_t> whole = handles_->shape(id);
  if (H5Pget_layout(creation) != H5D_CHUNKED)
    return row_major_pieces(whole, hdf5::piece_values).tile_shape;
  std::vector<hsize_t> chunk(whole.size());
  handles_->check(H5Pget_chunk(creation, static_cast<int>(chunk.size()), chunk.data()));
  return {chunk.begin(), chunk.end()};
}

int ResultFile::compression(const std::string& dataset) const {
  const hdf5::Lock lock;
  const Id creation = handles_->own(H5Dget_create_plist(handles_->dataset(dataset)));
  std::size_t count = 1;
  unsigned level = 0;
  H5Pget_filter_by_id2(creation, H5Z_FILTER_DEFLATE, nullptr, &count, &level, 0, nullptr, nullptr);
  return static_cast<int>(level);
}

std::vector<double> ResultFile::read(const std::string& dataset) const {
  const std::vector<std::size_t> whole = shape(dataset);
  return read(dataset, {std::vector<std::size_t>(whole.size()), whole});
}

std::vector<double> ResultFile::read(const std::string& dataset, const Slab& slab) const {
  std::vector<double> values(slab.size());
  const hdf5::Lock lock;
  const Id id = handles_->dataset(dataset);
  if (values.empty()) return values;
  const auto [stored, memory] = handles_->select(id, slab);
  handles_->check(H5Dread(id, H5T_NATIVE_DOUBLE, memory, stored, H5P_DEFAULT, values.data()));
  return values;
}

std::vector<std::string> ResultFile::read_text(const std::string& dataset) const {
  const hdf5::Lock lock;
  const Id id = handles_->dataset(dataset);
  const Id type = handles_->own(H5Dget_type(id));
  if (H5Tis_variable_str(type) <= 0) handles_->fail();
  std::vector<char*> pointers(Slab{{}, handles_->shape(id)}.size());
  if (pointers.empty()) return {};
  handles_->check(H5Dread(id, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, pointers.data()));
  std::vector<std::string> texts;
  for (char* pointer : pointers) {
    texts.emplace_back(pointer == nullptr ? "" : pointer);
    H5free_memory(pointer);
  }
  return texts;
}

FlagCounts ResultFile::flag_counts(const std::string& dataset) const {
  const hdf5::Lock lock;
  const DatasetSpec coded = spec(dataset);
  const bool per_scheme = !coded.dimensions.empty() && coded.dimensions.front() == "scheme";
  const std::size_t rows = per_scheme ? shape(dataset).front() : 1;
  const auto stored = handles_->integer_attribute(handles_->dataset(dataset), "flag_counts");
  const auto width = std::ssize(coded.flags);
  if (stored.size() != rows * width) return count_by_reading(*this, coded, rows);
  FlagCounts counts;
  for (auto row = stored.begin(); counts.size() < rows; row += width) {
    counts.emplace_back(row, row + width);
  }
  return counts;
}

}  // namespace bifsweep
