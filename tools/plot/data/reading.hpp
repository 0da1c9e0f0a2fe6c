#pragma once

#include "sweeps/store/result_file.hpp"

// Reading from a dataset of any size, a chunk at a time.

namespace bifsweep::plot {

/// Indices along one dimension, ascending.
using Indices = std::vector<std::size_t>;

/// At most `most` of the `count` indices from `first`, evenly spread, with both ends.
Indices spread_indices(std::size_t count, std::size_t most, std::size_t first = 0);

/// The values at every combination of the picks, the last dimension fastest. Dimensions after those
/// that have picks are read whole.
std::vector<double> gather(const ResultFile& file, const std::string& dataset,
                           std::vector<Indices> picks);

/// Passes all of `region` to `take`, in pieces of bounded size that are whole in the last
/// dimension.
void stream(const ResultFile& file, const std::string& dataset, const Slab& region,
            const std::function<void(const Slab&, const std::vector<double>&)>& take);

}  // namespace bifsweep::plot
