#include "engine/stepping/maps/variants.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "engine/numbers.hpp"
#include "engine/stepping/maps/fewer_divisions.hpp"
#include "engine/symbolic/branches.hpp"
#include "engine/symbolic/traversal.hpp"

namespace bifsweep {
namespace {

/// The largest state for which fractions are rewritten.
constexpr double usual_bound = 1e30;
/// A cell's kind names, for each parameter, the first of these that holds its value.
constexpr std::array<Range, 4> classes = {
    {{0x1p-40, 0x1p40}, {-0x1p40, -0x1p-40}, {0, 0}, {-infinity, infinity}}};

char class_of(double value) {
  char index = 0;
  while (index < 3 && !classes[index].contains(value)) ++index;
  return index;
}

bool has_nested_fractions(const System& map) {
  const ExprSet moving = dependents(map.next, map.variables);
  const auto divides = [&](const Expr& e) {
    return e.op() == Op::divide && moving.contains(e.arg(1));
  };
  return !map.is_implicit() && std::ranges::count_if(moving, divides) > 1;
}

State truths_of(State conditions) {
  for (Expr& condition : conditions) condition = select(condition, 1, 0);
  return conditions;
}

/// Those whose values decide a kernel's branches. Where events cut a step, `dt` is not one.
State deciding_parameters(const System& map) {
  return map.has_events() ? substitute(map.parameters, {dt_symbol()}, {whole_step_symbol()})
                          : map.parameters;
}

std::vector<bool> inputs_read(const Tape& tape) {
  std::vector<bool> is_read(tape.instructions().size());
  for (const auto& [op, operands, constant] : tape.instructions()) {
    for (int k = 0; k < arity(op); ++k) is_read[operands[k]] = true;
  }
  is_read.resize(tape.input_count());
  return is_read;
}

}  // namespace

MapKernel::MapKernel(const KernelSpec& spec, Isa isa)
    : kernel(spec, isa),
      parameter_count(spec.inputs.size()),
      row_count(spec.state.size()),
      renewed_rows(spec.outputs.size()) {
  if (!spec.inner.symbols.empty() || !spec.memory.values.empty()) return;
  State judged = spec.next;
  judged.resize(spec.watched);
  failures = std::make_unique<const StepFailures>(spec.inputs, spec.state, judged);
}

MapVariants::MapVariants(System map, Attachments attachments, Compilation compilation)
    : map_(std::move(map)),
      attachments_(std::move(attachments)),
      compilation_(std::move(compilation)),
      rows_(map_, attachments_),
      formulas_(map_.has_delays() ? joined(map_.next, map_.rates) : map_.next),
      deciding_(deciding_parameters(map_)),
      conditions_(deciding_, joined(truths_of(parameter_conditions(formulas_, deciding_)),
                                    whole_exponents(formulas_, deciding_))),
      has_nested_fractions_(attachments_.passengers == 0 && !map_.has_events() &&
                            !map_.has_delays() && has_nested_fractions(map_)),
      is_in_conditions_(inputs_read(conditions_)) {}

// A kind is: whether fractions may be rewritten, the parameters' classes if so, the conditions, and
// the exponents that are whole. It comes in as that of the cell before, which differs in little.
void MapVariants::describe(const Cells& cells, std::size_t cell, double bound,
                           std::string& kind) const {
  const bool rewrite_fractions =
      has_nested_fractions_ && bound <= usual_bound &&
      std::ranges::all_of(cells.start(cell), [](double start) { return start >= 0; });
  const std::span<const double> now = cells.parameters(cell);
  const std::span<const double> before = cells.parameters(cell > 0 ? cell - 1 : 0);
  const bool is_anew = cell == 0 || kind.front() != static_cast<char>(rewrite_fractions);
  kind.resize(1 + now.size() + conditions_.output_slots().size());
  kind.front() = static_cast<char>(rewrite_fractions);
  bool needs_conditions = cell == 0;
  for (std::size_t k = 0; k < now.size(); ++k) {
    if (!is_anew && std::bit_cast<std::uint64_t>(now[k]) == std::bit_cast<std::uint64_t>(before[k]))
      continue;
    kind[1 + k] = rewrite_fractions ? class_of(now[k]) : '\0';
    needs_conditions = needs_conditions || is_in_conditions_[k];
  }
  if (!needs_conditions) return;
  thread_local std::vector<double> slots;
  conditions_.trace(now, slots);
  for (std::size_t at = 1 + now.size(); const std::uint32_t slot : conditions_.output_slots())
    kind[at++] = static_cast<char>(slots[slot]);
}

std::size_t MapVariants::variant_for(const std::string& kind,
                                     std::span<const double> parameters) const {
  const std::lock_guard lock(mutex_);
  if (const auto found = by_kind_.find(kind); found != by_kind_.end()) return found->second;

  State next = with_whole_exponents(resolve_branches(formulas_, deciding_, parameters), deciding_,
                                    parameters);
  if (kind.front() != 0 && map_.effects.without_noise(next) == next) {
    Box ranges;
    for (const double value : parameters) ranges.push_back(classes[class_of(value)]);
    next = with_fewer_divisions(next, map_.variables, usual_bound, map_.parameters, ranges);
  }
  const std::size_t variant =
      std::ranges::find(variants_, next, &Variant::formulas) - variants_.begin();
  if (variant == variants_.size()) variants_.push_back({next});
  return by_kind_[kind] = variant;
}

std::vector<std::size_t> MapVariants::of(const Cells& cells, double bound) const {
  std::vector<std::size_t> variants(cells.size());
  std::string kind;
  std::string previous_kind;
  for (std::size_t cell = 0; cell < variants.size(); ++cell) {
    describe(cells, cell, bound, kind);
    const bool is_new = kind != previous_kind;
    variants[cell] = is_new ? variant_for(kind, cells.parameters(cell)) : variants[cell - 1];
    if (is_new) previous_kind = kind;
  }
  return variants;
}

const MapKernel& MapVariants::kernel(std::size_t variant) const {
  const std::lock_guard lock(mutex_);
  std::optional<MapKernel>& kernel = variants_[variant].kernel;
  if (kernel) return *kernel;
  System special = map_;
  const State& formulas = variants_[variant].formulas;
  const auto rates = formulas.begin() + std::ssize(map_.next);
  special.next.assign(formulas.begin(), rates);
  std::copy(rates, formulas.end(), special.rates.begin());
  KernelSpec spec = map_spec(special, attachments_, rows_);
  spec.uniform = compilation_.uniform;
  return kernel.emplace(spec, compilation_.isa);
}

}  // namespace bifsweep
