#include "tools/cli/command.hpp"

namespace bifsweep {

Command list_command() { return {.name = "list"}; }

}  // namespace bifsweep
