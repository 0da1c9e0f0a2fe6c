#pragma once

#include <optional>

#include "engine/stepping/ensemble/fate.hpp"
#include "engine/stepping/orbit/checked_block.hpp"

namespace bifsweep {

/// Compiles a `stepping_spec` of `map` to which rows have been added. An orbit's failure is put
/// down to the map's own step alone.
Stepper extended_stepper(const System& map, const KernelSpec& spec, Isa isa);

/// Any number of orbits, each with a kernel's state rows, that take turns in one block of lanes.
class Ensemble {
 public:
  /// After every `interval` steps and after the last, the kernel's `rows` outputs replace as many
  /// of its last state rows.
  struct Renewal {
    std::int64_t interval;
    std::size_t rows;
  };

  /// The variables begin at the cells' starts, and the other rows at 0.
  Ensemble(const Stepper& stepper, const Cells& cells, double bound,
           std::optional<Renewal> renewal = {});

  std::span<double> rows(std::size_t cell) {
    return std::span(rows_).subspan(cell * row_count_, row_count_);
  }
  OrbitFate& fate(std::size_t cell) { return fates_[cell]; }

  /// Takes steps with those of `members` that have not failed.
  void advance(std::span<const std::size_t> members, std::int64_t steps);

 private:
  void pass(std::span<const std::size_t> members, std::int64_t steps);
  void run_batch(std::int64_t steps);

  const Kernel& kernel_;
  const Cells& cells_;
  std::optional<Renewal> renewal_;
  std::size_t row_count_;
  CheckedBlock block_;
  std::vector<double> rows_;
  std::vector<OrbitFate> fates_;
  std::vector<std::size_t> batch_;
};

}  // namespace bifsweep
