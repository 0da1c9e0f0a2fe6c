#pragma once

#include "tools/cli/command.hpp"

namespace bifsweep {

/// What `bifsweep --help` prints.
std::string program_help(const std::vector<Command>& commands);

/// What `bifsweep COMMAND --help` prints.
std::string command_help(const Command& command);

}  // namespace bifsweep
