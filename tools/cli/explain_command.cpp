#include "tools/cli/command.hpp"

namespace bifsweep {

Command explain_command() { return {.name = "explain"}; }

}  // namespace bifsweep
