#pragma once

#include "sweeps/job/job.hpp"

namespace bifsweep {

/// Whether the scheme keeps each of the job's laws.
std::vector<bool> kept_laws(const Job& job, const Scheme& scheme);

/// The law's total as a formula, such as "S + C + P".
std::string total_text(const Job& job, const ConservationLaw& law);

/// A sentence for each law, with its value if that is the same in all cells.
std::vector<std::string> law_sentences(const Job& job);

/// Such as "keeps S + C + P, but not E + C"; empty without laws.
std::string keeping_text(const Job& job, const Scheme& scheme);

}  // namespace bifsweep
