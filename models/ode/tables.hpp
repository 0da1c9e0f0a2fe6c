#pragma once

#include "models/ode/attachments.hpp"
#include "models/ode/declarations.hpp"

namespace bifsweep::ode {

/// Reads what follows the word `table`: `NAME FILE`, or `NAME % POINTS LOW HIGH FORMULA`.
Definition read_table(Snippet rest, Attachments& files, Messages& messages);

}  // namespace bifsweep::ode
