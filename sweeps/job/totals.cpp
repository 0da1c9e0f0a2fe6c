#include "sweeps/job/totals.hpp"

#include <algorithm>

#include "engine/numbers.hpp"
#include "engine/structure/laws/keeping.hpp"
#include "engine/symbolic/print.hpp"
#include "engine/symbolic/tape.hpp"
#include "engine/symbolic/traversal.hpp"
#include "models/text.hpp"

namespace bifsweep {
namespace {

/// The parameters and the start at a place in the grid that is special in no way.
std::vector<double> typical_cell(const Job& job) {
  constexpr double golden_section = 0.6180339887498949;
  std::vector<double> values = job.parameters;
  values.insert(values.end(), job.start.begin(), job.start.end());
  for (const Axis& axis : job.axes) {
    values[axis.slot] = axis.extent().low + golden_section * axis.extent().width();
  }
  return values;
}

}  // namespace

std::vector<bool> kept_laws(const Job& job, const Scheme& scheme) {
  const std::vector<double> cell = typical_cell(job);
  std::vector<bool> kept;
  for (const ConservationLaw& law : job.laws) {
    kept.push_back(keeps(scheme.system, law, std::span(cell).first(job.parameters.size()),
                         std::span(cell).last(job.start.size())));
  }
  return kept;
}

std::string total_text(const Job& job, const ConservationLaw& law) {
  return to_text(law.total(job.model.state()));
}

std::vector<std::string> law_sentences(const Job& job) {
  const State symbols = joined(job.model.system_parameters(), job.model.state());
  State varied;
  for (const Axis& axis : job.axes) varied.push_back(symbols[axis.slot]);
  std::vector<std::string> sentences;
  for (const ConservationLaw& law : job.laws) {
    const Expr total = law.total(job.model.state());
    const std::string value = depends_on(total, varied)
                                  ? "its value at the start"
                                  : format_number(Tape(symbols, {total})(typical_cell(job))[0], 12);
    const bool is_general = law.reach == ConservationLaw::Reach::everywhere;
    sentences.push_back(to_text(total) + " stays at " + value +
                        (is_general ? "" : " (any other total would change)"));
  }
  return sentences;
}

std::string keeping_text(const Job& job, const Scheme& scheme) {
  const std::vector<bool> is_kept = kept_laws(job, scheme);
  std::vector<std::string> kept;
  std::vector<std::string> lost;
  for (std::size_t k = 0; k < is_kept.size(); ++k) {
    (is_kept[k] ? kept : lost).push_back(total_text(job, job.laws[k]));
  }
  if (kept.empty()) return lost.empty() ? "" : "does not keep " + listed(lost, " or ");
  return "keeps " + listed(kept, " and ") +
         (lost.empty() ? "" : ", but not " + listed(lost, " or "));
}

}  // namespace bifsweep
