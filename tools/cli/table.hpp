#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace bifsweep {

using TableRows = std::vector<std::vector<std::string>>;

/// Rows as lines of aligned columns. `alignment` has an 'l' or an 'r' for each column; its last
/// letter serves all further ones. Rows may be of different lengths.
std::string format_table(const TableRows& rows, std::string_view alignment = "l",
                         std::string_view indent = "");

/// The lines of `text`, indented by two spaces unless they are already.
std::string indented(std::string_view text);

/// Such as "262,144".
std::string format_count(std::uint64_t count);
/// Such as "1 cell" or "2,000 cells".
std::string format_count(std::uint64_t count, const std::string& noun);

/// Such as "0.42 s", "3 min 20 s" or "2 d 5 h".
std::string format_duration(double seconds);

}  // namespace bifsweep
