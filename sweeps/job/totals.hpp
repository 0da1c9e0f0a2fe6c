#pragma once

#include "sweeps/job/job.hpp"

namespace bifsweep {

/// Tells the model and its schemes the totals within which they are analysed, and adds notes on
/// them. It comes after the job's laws and schemes.
void resolve_totals(Job& job);

/// The ODE, for solving it. Where a law holds at its own value alone, a solver's rounding off that
/// value can grow; in these equations, which are the same at that value, it does not.
System solved_flow(const Job& job);

/// The law's total as a formula, such as "S + C + P".
std::string total_text(const Job& job, const ConservationLaw& law);

/// A sentence for each law, with its value if that is the same in all cells.
std::vector<std::string> law_sentences(const Job& job);

/// Such as "keeps S + C + P, but not E + C"; empty without laws.
std::string keeping_text(const Job& job, const Scheme& scheme);

/// The parameters and the start at a place in the grid that is special in no way.
std::vector<double> typical_cell(const Job& job);

}  // namespace bifsweep
