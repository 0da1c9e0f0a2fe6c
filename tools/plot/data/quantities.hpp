#pragma once

#include "tools/plot/data/source.hpp"

namespace bifsweep::plot {

/// A variable or an auxiliary quantity, and where its samples are.
struct Quantity {
  std::string name;
  std::string dataset;
  std::size_t index = 0;
  double typical = 1;  ///< The size of its start, against which an orbit runs away.
};

/// The quantities asked for, of which there may be `most`; else the first variables.
std::vector<Quantity> chosen_quantities(const Source& source, std::size_t most);

/// The same, where auxiliary quantities will not do.
std::vector<Quantity> chosen_variables(const Source& source, std::size_t most);

/// Throws InputError if any are asked of a plot over two axes, which has no scale for them.
void refuse_variables(const Source& source);

}  // namespace bifsweep::plot
