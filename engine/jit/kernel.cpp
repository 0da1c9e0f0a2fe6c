#include "engine/jit/kernel.hpp"

#include <algorithm>
#include <optional>
#include <stdexcept>

#include "engine/jit/flush_subnormals.hpp"
#include "engine/jit/machine_code.hpp"

namespace bifsweep {

void Workspace::set_inputs(std::size_t lane, std::span<const double> values) {
  for (std::size_t i = 0; i < values.size(); ++i) input(i)[lane] = values[i];
}

void Workspace::set_state(std::size_t lane, std::span<const double> values) {
  for (std::size_t i = 0; i < values.size(); ++i) state(i)[lane] = values[i];
}

void Workspace::get_state(std::size_t lane, std::span<double> values) {
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = state(i)[lane];
}

void Workspace::copy_lane(std::size_t from, std::size_t to) {
  for (std::size_t index = 0; index < first_output_; ++index) row(index)[to] = row(index)[from];
}

void Workspace::forget_extremes() { std::fill_n(row(first_extreme_).begin(), 2 * lanes_, 0.0); }

struct Kernel::Compiled {
  MachineCode code;
  Workspace blank;  ///< Without its values.
  std::size_t row_count;
  AlignedValues constants;
  bool keeps_subnormals;

  void call(MachineCode::Function function, Workspace& workspace, std::int64_t steps = 0,
            bool both_signs = false) const {
    std::optional<FlushSubnormals> flush;
    if (!keeps_subnormals) flush.emplace();
    function(workspace.row(0).data(), constants.data(), steps, workspace.groups_in_use_,
             both_signs ? 1 : 0);
  }
};

Kernel::Kernel(const KernelSpec& spec, Isa isa, Lanes lanes) {
  if (!is_supported(isa)) throw std::runtime_error("this CPU lacks " + std::string(isa_name(isa)));
  const KernelPlan plan = plan_kernel(spec, isa, lanes);
  Compiled compiled{.code = compile(plan), .keeps_subnormals = spec.keeps_subnormals};
  Workspace& blank = compiled.blank;
  blank.lanes_ = plan.lanes();
  blank.group_lanes_ = plan.group_lanes();
  blank.use_lanes(plan.lanes());
  blank.first_state_ = plan.first_state();
  blank.first_output_ = plan.first_output();
  blank.first_extreme_ = plan.first_extreme();
  const ModuleNeeds& needs = compiled.code.needs;
  compiled.row_count = plan.first_scratch() + needs.scratch_rows;
  compiled.constants = AlignedValues(needs.constants.size());
  std::ranges::copy(needs.constants, compiled.constants.data());
  compiled_ = std::make_shared<const Compiled>(std::move(compiled));
}

std::size_t Kernel::lanes() const { return compiled_->blank.lanes(); }

Workspace Kernel::workspace(std::size_t memory_rows) const {
  Workspace made = compiled_->blank;
  made.memory_rows_ = memory_rows;
  made.memory_ = AlignedValues((memory_rows + compiled_->row_count) * made.lanes());
  return made;
}

void Kernel::prepare(Workspace& workspace) const {
  compiled_->call(compiled_->code.prepare, workspace);
}

void Kernel::advance(Workspace& workspace, std::int64_t steps) const {
  if (steps > 0) compiled_->call(compiled_->code.advance, workspace, steps, true);
}

void Kernel::advance_positive(Workspace& workspace, std::int64_t steps) const {
  if (steps > 0) compiled_->call(compiled_->code.advance, workspace, steps, false);
}

void Kernel::evaluate(Workspace& workspace) const {
  compiled_->call(compiled_->code.evaluate, workspace);
}

}  // namespace bifsweep
