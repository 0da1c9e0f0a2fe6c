#pragma once

#include <algorithm>
#include <memory>
#include <type_traits>

#include "engine/cells.hpp"
#include "engine/numbers.hpp"
#include "sweeps/job/job.hpp"
#include "sweeps/store/schema.hpp"
#include "sweeps/store/tile.hpp"

namespace bifsweep {

/// One tile while it is computed: its cells, and the datasets that analyses have filled so far.
class TileWork {
 public:
  TileWork(const Job& job, const Schema& schema, const Tiling& tiling, std::size_t index);

  std::size_t cell_count() const { return cells_.front().size(); }
  /// The tile's cells, the last axis fastest. Schemes differ only in the automatic q.
  const Cells& cells(std::size_t scheme = 0) const {
    return cells_[std::min(scheme, cells_.size() - 1)];
  }
  void set_automatic_q(std::size_t scheme, std::span<const double> q);

  /// A dataset's values for one scheme: [cell][inner dimensions]. They start out absent. The first
  /// call for a dataset with a growing dimension gives that dimension its size, `room`.
  template <class Value>
  std::span<Value> values(const std::string& dataset, std::size_t scheme = 0,
                          std::size_t room = 0) {
    auto& all = std::get<std::vector<Value>>(block(dataset, room).values);
    const std::size_t share = all.size() / scheme_count(dataset);
    return std::span(all).subspan(scheme * share, share);
  }

  /// The dataset's block, made on first use.
  Block& block(const std::string& dataset, std::size_t room = 0);

  /// Hands over every dataset; those that no analysis touched are absent throughout.
  TileResult finish();

 private:
  std::size_t dataset_index(const std::string& dataset) const;
  std::size_t scheme_count(const std::string& dataset) const;

  const Job& job_;
  const Schema& schema_;
  std::vector<Cells> cells_;
  std::vector<bool> started_;
  TileResult result_;
};

/// Adds dimensions and datasets to a grid's schema. `scheme`, `variable` and the axes are there.
class SchemaBuilder {
 public:
  explicit SchemaBuilder(const Job& job);

  /// Does nothing if the dimension is there already.
  void add_dimension(const Dimension& dimension);
  /// Adds a dataset over the axes and then `spec.dimensions`.
  void add_per_cell(DatasetSpec spec);
  /// The same with `scheme` in front.
  void add_per_scheme(DatasetSpec spec);

  /// The schema, but for its tile shape. An axis whose name is taken gets `_axis` appended.
  Schema finish() const;

 private:
  const Job& job_;
  std::vector<Dimension> dimensions_;
  std::vector<DatasetSpec> datasets_;
};

/// Something that is computed for every cell of a grid. Its constructor compiles what it needs.
class Analysis {
 public:
  virtual ~Analysis() = default;

  virtual void declare(SchemaBuilder& schema) const = 0;
  /// Roughly how many steps of a scheme one cell costs, over all schemes. It sizes the tiles.
  virtual double steps_per_cell() const = 0;
  /// Called from many threads at once. A cell's values must not depend on the tile it is in.
  virtual void compute(TileWork& tile) const = 0;
};

using Analyses = std::vector<std::unique_ptr<const Analysis>>;

/// The root attributes that describe a job: `command`, `model`, `model_name`, `job` and `notes`.
Attributes job_attributes(const Job& job);

}  // namespace bifsweep
