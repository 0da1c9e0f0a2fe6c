#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

namespace bifsweep {

inline constexpr int format_version = 1;

/// A named dimension of a result file, with its coordinates.
struct Dimension {
  std::string name;
  std::string long_name;
  std::size_t size = 0;
  /// The coordinates are the labels if there are any, else these values, else 0, 1, 2 and so on.
  std::vector<std::string> labels;
  std::function<double(std::size_t)> value_at;
  /// Whether it grows to fit the tile that needs most room, as `point` does.
  bool grows = false;
  /// Further text attributes, such as `spacing` = "log".
  std::vector<std::pair<std::string, std::string>> attributes;
};

enum class ValueType { float64, int8, int32, text };

/// One value of a coded integer; the meaning is one word, with underscores.
struct Flag {
  int value;
  std::string meaning;
};

struct DatasetSpec {
  std::string name;
  std::string long_name;
  ValueType type = ValueType::float64;
  std::vector<std::string> dimensions;
  std::vector<Flag> flags;
  /// What an integer reads as where nothing was written. Floats read as NaN.
  int absent = 0;
};

/// Root attributes, besides `format_version` and `program_version`, which the store adds.
using Attributes = std::vector<std::pair<std::string, std::string>>;

/// Everything about a grid's result file that is known before any cell is computed. Its datasets
/// have the dimensions: `scheme` or not, then all the axes, then any others.
struct Schema {
  Attributes attributes;
  std::vector<Dimension> dimensions;
  std::vector<std::string> axes;  ///< The dimensions that make up the grid, in order.
  std::vector<DatasetSpec> datasets;
  std::vector<std::size_t> tile_shape;  ///< Cells along each axis; it depends on the job alone.
};

}  // namespace bifsweep
