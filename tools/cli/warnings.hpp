#pragma once

#include "sweeps/job/job.hpp"
#include "tools/cli/command.hpp"

// Warnings go to standard error before any work, even with `--quiet`.

namespace bifsweep {

void warn(const std::string& text);

/// Warns that `key`, if the user gave it, has no effect `because` of something.
void warn_if_given(const Options& options, std::string_view key, const std::string& because);

/// Warns of each option whose last value hides another.
void warn_of_repeats(const Invocation& invocation);

/// A job file may serve several commands, so keys that one lacks are dropped with a warning. Throws
/// InputError for those whose neglect could cost work or data.
Options without_foreign_keys(Options file, const Command& command);

/// The model's warnings.
void print_warnings(const Job& job);

/// Those, and one for each of `options` that has no effect on the job.
void print_warnings(const Job& job, const Options& options);

}  // namespace bifsweep
