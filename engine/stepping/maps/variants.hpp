#pragma once

#include <deque>
#include <map>
#include <mutex>

#include "engine/stepping/failure.hpp"
#include "engine/stepping/maps/map_spec.hpp"

namespace bifsweep {

/// A compiled step of a map, with what is needed to tell why it failed.
struct MapKernel {
  MapKernel(const KernelSpec& spec, Isa isa);

  Kernel kernel;
  std::size_t parameter_count;
  std::size_t row_count;
  std::size_t renewed_rows;
  std::unique_ptr<const StepFailures> failures;  ///< Null where a step is no plain formula.
};

/// A map's kernels, specialised to the signs of a cell's parameters and compiled on first use.
/// Which one a cell gets depends on that cell alone, so its bits do not depend on the grid. Safe in
/// several threads.
class MapVariants {
 public:
  MapVariants(System map, Attachments attachments, Compilation compilation);

  std::vector<std::size_t> of(const Cells& cells, double bound) const;
  const MapKernel& kernel(std::size_t variant) const;
  const MapRows& rows() const { return rows_; }

 private:
  struct Variant {
    State formulas;
    std::optional<MapKernel> kernel;
  };

  void describe(const Cells& cells, std::size_t cell, double bound, std::string& kind) const;
  std::size_t variant_for(const std::string& kind, std::span<const double> parameters) const;

  System map_;
  Attachments attachments_;
  Compilation compilation_;
  MapRows rows_;
  State formulas_;  ///< The next state, and with delays the rates that are recorded.
  State deciding_;
  Tape conditions_;
  bool has_nested_fractions_;
  std::vector<bool> is_in_conditions_;  ///< For each parameter.
  mutable std::mutex mutex_;
  mutable std::map<std::string, std::size_t> by_kind_;
  mutable std::deque<Variant> variants_;
};

}  // namespace bifsweep
