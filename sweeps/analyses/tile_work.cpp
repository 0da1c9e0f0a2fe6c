#include <stdexcept>

#include "sweeps/analyses/analysis.hpp"
#include "sweeps/job/initial_values.hpp"

namespace bifsweep {
namespace {

Cells cells_of(const Job& job, const Slab& slab) {
  std::vector<std::vector<double>> coordinates;
  for (std::size_t axis = 0; axis < job.axes.size(); ++axis) {
    coordinates.emplace_back(slab.count[axis]);
    for (std::size_t i = 0; i < slab.count[axis]; ++i)
      coordinates[axis][i] = job.axes[axis].at(slab.offset[axis] + i);
  }
  Cells cells(job.parameters.size(), job.start.size());
  const std::size_t count = slab.size();
  cells.reserve(count);
  std::vector<std::size_t> index(job.axes.size());
  for (std::size_t cell = 0; cell < count; ++cell) {
    cells.add(job.parameters, job.start);
    for (std::size_t axis = 0; axis < index.size(); ++axis) {
      cells.values(cell)[job.axes[axis].slot] = coordinates[axis][index[axis]];
    }
    for (std::size_t axis = index.size(); axis-- > 0 && ++index[axis] == slab.count[axis];)
      index[axis] = 0;
  }
  apply_initial_values(job.model, cells);
  return cells;
}

/// Copied in pieces, which is several times faster than filling them in one by one.
std::vector<double> absent_doubles(std::size_t count) {
  static const std::vector<double> piece(1024, not_a_number);
  std::vector<double> values;
  values.reserve(count);
  while (values.size() < count)
    values.insert(values.end(), piece.data(),
                  piece.data() + std::min(piece.size(), count - values.size()));
  return values;
}

bool is_per_scheme(const DatasetSpec& spec) {
  return !spec.dimensions.empty() && spec.dimensions.front() == "scheme";
}

}  // namespace

TileWork::TileWork(const Job& job, const Schema& schema, const Tiling& tiling, std::size_t index)
    : job_(job),
      schema_(schema),
      started_(schema.datasets.size()),
      result_{index, std::vector<Block>(schema.datasets.size())} {
  cells_.push_back(cells_of(job, tiling.tile(index)));
}

void TileWork::set_automatic_q(std::size_t scheme, std::span<const double> q) {
  while (cells_.size() < job_.schemes.size()) cells_.push_back(Cells(cells_.front()));
  for (std::size_t cell = 0; cell < q.size(); ++cell)
    cells_[scheme].parameters(cell)[job_.q_slot()] = q[cell];
}

std::size_t TileWork::dataset_index(const std::string& dataset) const {
  const auto found = std::ranges::find(schema_.datasets, dataset, &DatasetSpec::name);
  if (found == schema_.datasets.end())
    throw std::logic_error("no analysis declared '" + dataset + "'");
  return found - schema_.datasets.begin();
}

std::size_t TileWork::scheme_count(const std::string& dataset) const {
  return is_per_scheme(schema_.datasets[dataset_index(dataset)]) ? job_.schemes.size() : 1;
}

Block& TileWork::block(const std::string& dataset, std::size_t room) {
  const std::size_t index = dataset_index(dataset);
  Block& made = result_.blocks[index];
  if (started_[index]) return made;
  started_[index] = true;

  const DatasetSpec& spec = schema_.datasets[index];
  std::size_t size = scheme_count(dataset) * cell_count();
  for (std::size_t d = job_.axes.size() + (is_per_scheme(spec) ? 1 : 0); d < spec.dimensions.size();
       ++d) {
    const Dimension& dimension =
        *std::ranges::find(schema_.dimensions, spec.dimensions[d], &Dimension::name);
    made.inner_shape.push_back(dimension.grows ? room : dimension.size);
    size *= made.inner_shape.back();
  }
  if (spec.type == ValueType::int8) {
    made.values = std::vector<std::int8_t>(size, static_cast<std::int8_t>(spec.absent));
  } else if (spec.type == ValueType::int32) {
    made.values = std::vector<std::int32_t>(size, spec.absent);
  } else {
    made.values = absent_doubles(size);
  }
  return made;
}

TileResult TileWork::finish() {
  for (const DatasetSpec& spec : schema_.datasets) block(spec.name);
  return std::move(result_);
}

}  // namespace bifsweep
