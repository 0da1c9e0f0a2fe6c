#pragma once

#include "models/ode/formula.hpp"

namespace bifsweep::ode {

/// What a `special` line defines: an array, each entry of which is a weighted sum over another.
/// It points into the line's formula.
struct Network {
  enum class Kind : std::uint8_t { convolution, fourier, sparse, matrix };
  enum class Ends : std::uint8_t { zero, even, periodic };

  Kind kind;
  Ends ends = Ends::zero;
  long size = 0;   ///< The number of entries.
  long reach = 0;  ///< Of a convolution, its half-width; else the number of terms in each sum.
  const Formula* weights = nullptr;
  const Formula* sources = nullptr;   ///< Of a sparse sum: the table of each term's offset.
  const Formula* root = nullptr;      ///< The first of the array that is summed.
  const Formula* partner = nullptr;   ///< The first of the array that gives `function` its second.
  const Formula* function = nullptr;  ///< Null where the terms are the array's values themselves.

  struct Term {
    long weight;  ///< Its place in `weights`, and in `sources`.
    long source;  ///< Its offset from `root`, unless `sources` gives that.
  };
  std::vector<Term> terms(long entry) const;
};

/// Reads a call such as conv(even,200,50,w,u0).
Network read_network(const Formula& call, const Messages& messages);

}  // namespace bifsweep::ode
