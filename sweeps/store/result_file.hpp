#pragma once

#include <memory>
#include <optional>
#include <span>

#include "sweeps/store/schema.hpp"
#include "sweeps/store/tile.hpp"

namespace bifsweep {

/// A result file: HDF5 that is also valid netCDF-4. A dimension's coordinates are read as the
/// dataset of its name. One thread uses it at a time.
class ResultFile {
 public:
  /// Throws InputError, in one line, if the file is missing, damaged, foreign or of a newer format.
  static ResultFile open(const std::string& path);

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

  // These need a file that is being written.
  void set_attribute(const std::string& name, const std::string& text);
  void add_dimension(const Dimension& dimension);
  void add_dataset(const DatasetSpec& spec);
  void write(const std::string& dataset, std::span<const double> values);
  void write(const std::string& dataset, const Slab& slab, std::span<const double> values);
  void write_text(const std::string& dataset, const std::vector<std::string>& values);

 private:
  struct Handles;
  explicit ResultFile(std::unique_ptr<Handles> handles);
  std::unique_ptr<Handles> handles_;
};

}  // namespace bifsweep
