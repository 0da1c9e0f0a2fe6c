#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "models/limits.hpp"

namespace bifsweep {

/// The bytes of a model or job file. Throws InputError if it is unreadable or far too large.
std::string read_text_file(const std::string& path, std::size_t most = limits::file_bytes);

/// Throws InputError, naming `source`, if no model or job file may be that large.
void check_text_size(std::size_t bytes, const std::string& source,
                     std::size_t most = limits::file_bytes);

/// Text as people save or paste it, as UTF-8 with line feeds and plain spaces, minus signs and
/// apostrophes. Throws InputError, naming `source`, if it is not text.
std::string decode_text(std::string_view bytes, const std::string& source);

/// The same as UTF-8 with every character kept as it is.
std::string decode_verbatim(std::string_view bytes, const std::string& source);

/// Takes the first line off `text`, and returns it without its line feed.
std::string_view take_line(std::string_view& text);

/// Takes one character off `bytes` if they begin with well-formed UTF-8.
std::optional<char32_t> take_utf8(std::string_view& bytes);

/// Of UTF-8 text.
std::size_t character_count(std::string_view text);

/// A finite number, whatever the locale. Throws InputError with a message that begins with `where`.
double read_number(std::string_view text, const std::string& where);

/// "write ..." for a number such as 0,5 or 10,000, with each reading that it has; else empty.
std::string comma_advice(std::string_view number);

std::string_view trimmed(std::string_view text);
std::string lower_case(std::string_view text);
/// The same for all spellings of a name: in lower case, and with one form of each Greek letter.
std::string name_key(std::string_view name);

/// "; did you mean 'K'?" for the one of `known` that is near `name`; empty if none is.
std::string suggestion(std::string_view name, const std::vector<std::string>& known);

/// "a, b, c".
std::string listed(const std::vector<std::string>& words, std::string_view separator = ", ");

}  // namespace bifsweep
