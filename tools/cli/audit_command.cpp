#include "tools/cli/command.hpp"

namespace bifsweep {

Command audit_command() { return {.name = "audit"}; }

}  // namespace bifsweep
