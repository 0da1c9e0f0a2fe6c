#include "tools/plot/data/reading.hpp"

#include <algorithm>
#include <cmath>

#include "engine/errors.hpp"

namespace bifsweep::plot {
namespace {

constexpr std::size_t most_values_at_once = 1 << 20;

/// The chunks, made whole in the last dimension if asked, and cut down where they are very large.
std::vector<std::size_t> piece_shape(const ResultFile& file, const std::string& dataset,
                                     bool has_whole_rows) {
  std::vector<std::size_t> shape = file.chunk_shape(dataset);
  if (has_whole_rows) shape.back() = file.shape(dataset).back();
  return row_major_pieces(shape, most_values_at_once).tile_shape;
}

/// Steps to the next combination of indices; false after the last.
bool advance(std::vector<std::size_t>& place, const std::vector<std::size_t>& sizes) {
  for (std::size_t dimension = place.size(); dimension-- > 0;) {
    if (++place[dimension] < sizes[dimension]) return true;
    place[dimension] = 0;
  }
  return false;
}

/// Where among the picks each piece begins, and then their number.
Indices piece_starts(const Indices& picks, std::size_t edge) {
  Indices starts;
  for (std::size_t k = 0; k < picks.size(); ++k) {
    if (k == 0 || picks[k] / edge != picks[k - 1] / edge) starts.push_back(k);
  }
  starts.push_back(picks.size());
  return starts;
}

/// `part` is a box among the picks.
void gather_part(const ResultFile& file, const std::string& dataset,
                 const std::vector<Indices>& picks, const Slab& part, std::vector<double>& result) {
  Slab stored = part;
  for (std::size_t d = 0; d < picks.size(); ++d) {
    stored.offset[d] = picks[d][part.offset[d]];
    stored.count[d] = picks[d][part.offset[d] + part.count[d] - 1] - stored.offset[d] + 1;
  }
  const std::vector<double> values = file.read(dataset, stored);
  std::vector<std::size_t> place(picks.size());
  do {
    std::size_t from = 0;
    std::size_t to = 0;
    for (std::size_t d = 0; d < picks.size(); ++d) {
      const std::size_t pick = part.offset[d] + place[d];
      from = from * stored.count[d] + picks[d][pick] - stored.offset[d];
      to = to * picks[d].size() + pick;
    }
    result[to] = values[from];
  } while (advance(place, part.count));
}

}  // namespace

Indices spread_indices(std::size_t count, std::size_t most, std::size_t first) {
  Indices indices(std::min(count, std::max<std::size_t>(most, 2)), first);
  for (std::size_t k = 1; k < indices.size(); ++k) {
    const double share = static_cast<double>(k) / static_cast<double>(indices.size() - 1);
    indices[k] += std::llround(share * static_cast<double>(count - 1));
  }
  return indices;
}

std::vector<double> gather(const ResultFile& file, const std::string& dataset,
                           std::vector<Indices> picks) {
  const std::vector<std::size_t> shape = file.shape(dataset);
  while (picks.size() < shape.size())
    picks.push_back(spread_indices(shape[picks.size()], shape[picks.size()]));
  std::size_t size = 1;
  for (std::size_t d = 0; d < picks.size(); ++d) {
    if (d >= shape.size() || (!picks[d].empty() && picks[d].back() >= shape[d]))
      throw InputError(file.path() + ": '" + dataset + "' does not fit the file's job");
    size *= picks[d].size();
  }
  std::vector<double> result(size);
  if (size == 0) return result;

  const std::vector<std::size_t> edges = piece_shape(file, dataset, false);
  std::vector<Indices> starts;
  std::vector<std::size_t> piece_counts;
  for (std::size_t d = 0; d < picks.size(); ++d) {
    starts.push_back(piece_starts(picks[d], edges[d]));
    piece_counts.push_back(starts.back().size() - 1);
  }
  std::vector<std::size_t> piece(picks.size());
  do {
    throw_if_stopped();
    Slab part;
    for (std::size_t d = 0; d < picks.size(); ++d) {
      part.offset.push_back(starts[d][piece[d]]);
      part.count.push_back(starts[d][piece[d] + 1] - part.offset.back());
    }
    gather_part(file, dataset, picks, part, result);
  } while (advance(piece, piece_counts));
  return result;
}

void stream(const ResultFile& file, const std::string& dataset, const Slab& region,
            const std::function<void(const Slab&, const std::vector<double>&)>& take) {
  if (region.size() == 0) return;
  const std::vector<std::size_t> edges = piece_shape(file, dataset, true);
  std::vector<std::size_t> piece_counts;
  for (std::size_t d = 0; d < edges.size(); ++d) {
    piece_counts.push_back((region.offset[d] + region.count[d] - 1) / edges[d] -
                           region.offset[d] / edges[d] + 1);
  }
  std::vector<std::size_t> piece(edges.size());
  do {
    throw_if_stopped();
    Slab slab = region;
    for (std::size_t d = 0; d < edges.size(); ++d) {
      const std::size_t start = (region.offset[d] / edges[d] + piece[d]) * edges[d];
      slab.offset[d] = std::max(start, region.offset[d]);
      slab.count[d] =
          std::min(start + edges[d], region.offset[d] + region.count[d]) - slab.offset[d];
    }
    take(slab, file.read(dataset, slab));
  } while (advance(piece, piece_counts));
}

}  // namespace bifsweep::plot
