#pragma once

#include <memory>
#include <optional>
#include <span>

#include "sweeps/store/schema.hpp"
#include "sweeps/store/tile.hpp"

namespace bifsweep {

/// For each scheme, how often each of a dataset's flags occurs. One row if it has no `scheme`.
using FlagCounts = std::vector<std::vector<std::uint64_t>>;

/// Cuts an array into pieces of at most `most` values that follow each other in row-major order.
Tiling row_major_pieces(const std::vector<std::size_t>& shape, std::size_t most);

/// A result file: HDF5 that is also valid netCDF-4. A dimension's coordinates are read as the
/// dataset of its name. One thread uses it at a time.
class ResultFile {
 public:
  /// Throws InputError, in one line, if the file is missing, damaged, foreign or of a newer format.
  /// It finds most before any thread is started: see `hdf5::survives_reading`.
  static ResultFile open(const std::string& path);
  /// Quicker, for a file that this process has written or opened before.
  static ResultFile open_trusted(const std::string& path);
  /// A new, empty file. `write_result` is the safe way to make an output.
  static ResultFile create(const std::string& path, const Attributes& attributes);

  ResultFile(ResultFile&&) noexcept;
  ResultFile& operator=(ResultFile&&) noexcept;
  ~ResultFile();

  const std::string& path() const;
  std::optional<std::string> attribute(const std::string& name) const;
  std::optional<std::string> attribute(const std::string& dataset, const std::string& name) const;
  /// The dimensions that make up the grid, in order.
  std::vector<std::string> axes() const;
  /// The datasets that are not coordinates.
  std::vector<std::string> datasets() const;
  bool has(const std::string& dataset) const;
  DatasetSpec spec(const std::string& dataset) const;
  std::vector<std::size_t> shape(const std::string& dataset) const;
  /// The blocks in which it is stored, and so is read fastest.
  std::vector<std::size_t> chunk_shape(const std::string& dataset) const;

  /// Numbers of any type as doubles, the last dimension fastest.
  std::vector<double> read(const std::string& dataset) const;
  std::vector<double> read(const std::string& dataset, const Slab& slab) const;
  std::vector<std::string> read_text(const std::string& dataset) const;
  /// As they were counted while writing, or else by reading the dataset.
  FlagCounts flag_counts(const std::string& dataset) const;
  /// The deflate level; 0 for none.
  int compression(const std::string& dataset) const;

  // These need a file that is being written.
  void set_attribute(const std::string& name, const std::string& text);
  void add_dimension(const Dimension& dimension);
  void add_dataset(const DatasetSpec& spec, const std::vector<std::size_t>& chunk_shape = {},
                   int compression = 0);
  /// Enlarges a dimension that `grows`, and every dataset over it.
  void grow(const std::string& dimension, std::size_t size);
  void write(const std::string& dataset, std::span<const double> values);
  void write(const std::string& dataset, const Slab& slab, std::span<const double> values);
  void write_text(const std::string& dataset, const std::vector<std::string>& values);
  /// Stores one whole chunk, already compressed if the dataset is.
  void write_chunk(const std::string& dataset, const std::vector<std::size_t>& offset,
                   std::span<const char> bytes);
  void set_flag_counts(const std::string& dataset, const FlagCounts& counts);
  /// Throws if anything could not be written. Only `path` may be called afterwards.
  void close();

 private:
  struct Handles;
  explicit ResultFile(std::unique_ptr<Handles> handles);
  std::unique_ptr<Handles> handles_;
};

}  // namespace bifsweep
