#include "tools/cli/command.hpp"

namespace bifsweep {

Command submit_command() { return {.name = "submit"}; }

}  // namespace bifsweep
