#include "tools/cli/command.hpp"

namespace bifsweep {

Command export_command() { return {.name = "export"}; }

}  // namespace bifsweep
