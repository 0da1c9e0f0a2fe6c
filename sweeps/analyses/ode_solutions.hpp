#pragma once

#include "engine/audit/outcome.hpp"
#include "engine/audit/region.hpp"
#include "engine/structure/signs/kept_signs.hpp"
#include "sweeps/analyses/analysis.hpp"

namespace bifsweep {

/// Solves a job's ODE, for the audit and for `consistency`. Safe in several threads.
class OdeSolutions {
 public:
  OdeSolutions(const Job& job, Isa isa);

  void declare(SchemaBuilder& schema) const;
  OdeSolution of(const Cells& cells, std::size_t cell, KnownPoints equilibria) const;
  static void write(TileWork& tile, std::size_t cell, const OdeSolution& solution);

 private:
  const Job& job_;
  Classifier classifier_;
  KeptSigns signs_;
};

}  // namespace bifsweep
