#pragma once

#include "sweeps/papers/papers.hpp"

namespace bifsweep {

/// A page of the papers' figures and tables, from their files in the working folder.
std::string papers_index(const std::vector<Paper>& papers);

}  // namespace bifsweep
