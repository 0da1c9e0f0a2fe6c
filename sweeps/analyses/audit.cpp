#include "sweeps/analyses/audit.hpp"

#include "engine/errors.hpp"

namespace bifsweep {

void add_audit_analyses(Analyses&, const Job&, const Execution&) {
  throw InputError("audit is not available");
}

std::unique_ptr<const Analysis> consistency_analysis(const Job&, const Execution&) {
  throw InputError("--compute consistency is not available");
}

}  // namespace bifsweep
