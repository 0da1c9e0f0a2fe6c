#include "tools/cli/command.hpp"

namespace bifsweep {

Command show_command() { return {.name = "show"}; }

}  // namespace bifsweep
