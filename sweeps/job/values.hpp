#pragma once

#include "sweeps/job/job.hpp"

// Readers for the values of a job's options. Each throws InputError with the setting's place.

namespace bifsweep {

/// The parts between separators that stand outside brackets, trimmed.
std::vector<std::string> split_list(std::string_view text, char separator);

/// A whole number from `least` to `most`, which may be written as 1e6.
std::int64_t read_count(std::string_view text, const std::string& where, std::int64_t least,
                        std::int64_t most);

/// NAME=VALUE pairs, separated by commas or spaces.
std::vector<std::pair<std::string, std::string>> read_assignments(const Setting& setting);

/// LO:HI with LO below HI.
Range read_range(const std::string& text, const std::string& where);

/// The values of an axis: LO:HI:N[:log] or V1,V2,V3; for continuation, LO:HI.
Axis read_axis_values(const std::string& text, const std::string& where, Purpose purpose);

Record read_record(const Setting& setting, const Model& model);

/// The words of `--compute`, in the order of `Compute`.
const std::vector<std::string>& compute_names();

/// The place of `name` among `names`: as it is spelled, or else in any letter case.
std::optional<std::size_t> find_name(const std::vector<std::string>& names,
                                     const std::string& name);

/// The place of `word` among `choices`, in any letter case.
std::size_t read_choice(std::string_view word, const std::vector<std::string>& choices,
                        const std::string& where);

}  // namespace bifsweep
