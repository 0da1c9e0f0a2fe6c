#include "tools/cli/command.hpp"

namespace bifsweep {

Command papers_command() { return {.name = "papers"}; }

}  // namespace bifsweep
