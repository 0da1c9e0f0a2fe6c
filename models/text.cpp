#include "models/text.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>
#include <cmath>
#include <cstdio>
#include <cstring>
#include <memory>

#include "engine/errors.hpp"

namespace bifsweep {
namespace {

/// Insertions, deletions, replacements and swaps of neighbours (Damerau's distance, restricted).
std::size_t edit_distance(std::string_view a, std::string_view b) {
  const std::size_t width = b.size() + 1;
  std::vector<std::size_t> table((a.size() + 1) * width);
  const auto at = [&](std::size_t i, std::size_t j) -> auto& { return table[i * width + j]; };
  for (std::size_t i = 0; i <= a.size(); ++i) {
    for (std::size_t j = 0; j <= b.size(); ++j) {
      at(i, j) = std::max(i, j);
      if (i == 0 || j == 0) continue;
      const std::size_t replaced = at(i - 1, j - 1) + (a[i - 1] == b[j - 1] ? 0 : 1);
      at(i, j) = std::min({replaced, at(i - 1, j) + 1, at(i, j - 1) + 1});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        at(i, j) = std::min(at(i, j), at(i - 2, j - 2) + 1);
      }
    }
  }
  return table.back();
}

bool has_decimal_comma(std::string_view text) {
  return std::ranges::count(text, ',') == 1 && text.size() > 1 && text.back() != ',' &&
         text.find_first_not_of("0123456789,eE+-") == std::string_view::npos;
}

/// As in 10,000 or 1,250,000.5.
bool has_thousands(std::string_view text) {
  if (text.starts_with('-') || text.starts_with('+')) text.remove_prefix(1);
  text = text.substr(0, text.find('.'));
  if (text.size() < 5 || text.size() % 4 == 0 || text[0] == '0') return false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const bool is_digit = text[i] >= '0' && text[i] <= '9';
    if ((text.size() - i) % 4 == 0 ? text[i] != ',' : !is_digit) return false;
  }
  return true;
}

}  // namespace

std::string comma_advice(std::string_view number) {
  std::string joined(number);
  std::erase(joined, ',');
  std::string pointed(number);
  std::ranges::replace(pointed, ',', '.');
  if (!has_thousands(number)) {
    return has_decimal_comma(number) ? "has a decimal comma; write " + pointed : "";
  }
  if (!has_decimal_comma(number)) return "has commas between its thousands; write " + joined;
  return "can be read in two ways; write " + joined + " if the comma parts the thousands, or " +
         pointed + " if it is a decimal comma";
}

void check_text_size(std::size_t bytes, const std::string& source, std::size_t most) {
  if (bytes <= most) return;
  throw InputError(source + ": too large for a model or job file; the limit is " +
                   std::to_string(most >> 20) + " MiB");
}

std::string read_text_file(const std::string& path, std::size_t most) {
  const auto unreadable = [&] {
    return InputError("cannot read '" + path + "': " + std::strerror(errno));
  };
  const auto close = [](std::FILE* file) { std::fclose(file); };
  const std::unique_ptr<std::FILE, decltype(close)> file(std::fopen(path.c_str(), "rb"), close);
  if (!file) throw unreadable();
  std::string bytes;
  std::array<char, 1 << 14> piece{};
  while (const std::size_t count = std::fread(piece.data(), 1, piece.size(), file.get())) {
    check_text_size(bytes.append(piece.data(), count).size(), path, most);
  }
  if (std::ferror(file.get()) != 0) throw unreadable();
  return bytes;
}

double read_number(std::string_view text, const std::string& where) {
  std::string number(trimmed(text));
  if (std::ranges::any_of(number, [](char c) { return (c & 0x80) != 0; })) {
    number = trimmed(decode_text(number, where));
  }
  const std::string start = where + ": '" + number + "' ";
  if (number.empty()) throw InputError(where + ": a number is missing");
  if (const std::string advice = comma_advice(number); !advice.empty()) {
    throw InputError(start + advice);
  }
  const bool has_plus = number[0] == '+' && !number.starts_with("+-");
  const char* const last = number.data() + number.size();
  double value = 0;
  const auto [end, fault] = std::from_chars(number.data() + (has_plus ? 1 : 0), last, value);
  if (end != last || fault == std::errc::invalid_argument) {
    throw InputError(start + "is not a number");
  }
  if (fault != std::errc()) throw InputError(start + "is beyond the range of double precision");
  if (!std::isfinite(value)) throw InputError(start + "is not a finite number");
  return value;
}

std::string_view trimmed(std::string_view text) {
  constexpr std::string_view blanks = " \t\r\n";
  text.remove_prefix(std::min(text.find_first_not_of(blanks), text.size()));
  return text.substr(0, text.find_last_not_of(blanks) + 1);
}

std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  return line;
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return lower;
}

std::string name_key(std::string_view name) {
  // Keyboards and typeset text differ in which form they give: the micro sign or mu, and so on.
  constexpr std::array<std::array<std::string_view, 2>, 5> forms = {{{"\u00b5", "\u03bc"},
                                                                     {"\u03d5", "\u03c6"},
                                                                     {"\u03f5", "\u03b5"},
                                                                     {"\u03d1", "\u03b8"},
                                                                     {"\u03f1", "\u03c1"}}};
  std::string key = lower_case(name);
  for (const auto& [variant, usual] : forms) {
    for (std::size_t at = 0; (at = key.find(variant, at)) != std::string::npos;) {
      key.replace(at, variant.size(), usual);
    }
  }
  return key;
}

std::string suggestion(std::string_view name, const std::vector<std::string>& known) {
  if (name.size() > limits::name_length) return "";
  const std::string wanted = lower_case(name);
  const std::string* nearest = nullptr;
  std::size_t least = name.size() + 3;
  for (const std::string& candidate : known) {
    const std::size_t longer = std::max(name.size(), candidate.size());
    const std::size_t allowed = std::min(longer - 1, 1 + longer / 5);
    const std::string lower = lower_case(candidate);
    const bool is_abbreviation = name.size() >= 3 && lower.starts_with(wanted);
    const std::size_t distance =
        std::min(edit_distance(wanted, lower), is_abbreviation ? allowed : longer);
    if (distance <= allowed && distance < least) {
      least = distance;
      nearest = &candidate;
    }
  }
  return nearest == nullptr ? "" : "; did you mean '" + *nearest + "'?";
}

std::string listed(const std::vector<std::string>& words, std::string_view separator) {
  std::string list;
  for (const std::string& word : words) {
    if (&word != words.data()) list += separator;
    list += word;
  }
  return list;
}

}  // namespace bifsweep
