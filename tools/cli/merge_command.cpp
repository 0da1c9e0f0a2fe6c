#include "tools/cli/command.hpp"

namespace bifsweep {

Command merge_command() { return {.name = "merge"}; }

}  // namespace bifsweep
