#include "tools/cli/command.hpp"

namespace bifsweep {

Command continue_command() { return {.name = "continue"}; }

}  // namespace bifsweep
