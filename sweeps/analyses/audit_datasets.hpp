#pragma once

#include <array>

#include "engine/audit/outcome.hpp"
#include "engine/audit/threshold.hpp"
#include "sweeps/analyses/analysis.hpp"

namespace bifsweep {

/// The labels of the dimension `check`. Each has its dataset, with `dt_` in front. The check on
/// conservation has `dt_conservation` alone.
inline constexpr std::array<const char*, 5> audit_checks = {"stability", "oscillation", "spurious",
                                                            "negative", "outcome"};

/// One scheme's audit in one cell.
struct SchemeAudit {
  Threshold stability, oscillation, spurious, negative, outcome, conservation;
  double first_scanned = not_a_number;
  double off_cycle = not_a_number;
};

void declare_audit(SchemaBuilder& schema);
void write_audit(TileWork& tile, std::size_t scheme, std::size_t cell, const SchemeAudit& audit);

}  // namespace bifsweep
