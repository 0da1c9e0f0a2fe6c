#include "tools/cli/command.hpp"

namespace bifsweep {

Command run_command() { return {.name = "run"}; }

}  // namespace bifsweep
