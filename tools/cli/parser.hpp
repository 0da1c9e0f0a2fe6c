#pragma once

#include "tools/cli/command.hpp"

namespace bifsweep {

/// Takes apart the words after a command's name. `--help` is an option of every command.
/// Throws InputError.
Invocation parse_arguments(const Command& command, const std::vector<std::string>& words);

}  // namespace bifsweep
