#include "tools/cli/command.hpp"

namespace bifsweep {

Command plot_command() { return {.name = "plot"}; }

}  // namespace bifsweep
