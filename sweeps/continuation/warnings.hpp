#pragma once

#include "sweeps/continuation/diagrams.hpp"

namespace bifsweep {

/// What a reader must know before trusting the diagrams, a sentence to a line: the q that was
/// chosen, branches that broke off, and wherever points may have been missed.
std::string warnings_of(const Job& job, const Diagrams& diagrams);

}  // namespace bifsweep
