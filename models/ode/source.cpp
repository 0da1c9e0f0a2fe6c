#include "models/ode/source.hpp"

#include <algorithm>

#include "engine/errors.hpp"
#include "models/text.hpp"

namespace bifsweep::ode {
namespace {

constexpr std::size_t most_warnings = 100;

bool continues_character(char byte) { return (byte & 0xc0) == 0x80; }

/// Micro sign, accented Latin, Greek and Cyrillic: each of two bytes in UTF-8.
bool begins_with_wide_letter(std::string_view text) {
  constexpr std::string_view leads = "\xc3\xc4\xc5\xce\xcf\xd0\xd1";
  if (text.size() < 2 || text.starts_with("÷")) return false;
  return text.starts_with("µ") || leads.find(text[0]) != std::string_view::npos;
}

}  // namespace

Snippet Snippet::from(std::size_t index) const {
  index = std::min(index, text_.size());
  return {text_.substr(index), places_ + index};
}

Snippet Snippet::trimmed() const {
  const Snippet rest = from(text_.find_first_not_of(' '));
  return rest.before(rest.text_.find_last_not_of(' ') + 1);
}

Snippet Snippet::take(std::size_t count) {
  const Snippet taken = before(count);
  *this = from(text_.find_first_not_of(' ', count));
  return taken;
}

Snippet Snippet::take_name() { return take(name_length(text_)); }

Snippet Snippet::take_number() {
  const auto after_digits = [&](std::size_t index) {
    while (is_digit(at(index))) ++index;
    return index;
  };
  if (!is_digit(at(at(0) == '.' ? 1 : 0))) return before(0);
  std::size_t end = after_digits(0);
  if (at(end) == '.') end = after_digits(end + 1);
  if (at(end) == 'e' || at(end) == 'E') {
    const std::size_t exponent = end + (at(end + 1) == '+' || at(end + 1) == '-' ? 2 : 1);
    if (is_digit(at(exponent))) end = after_digits(exponent);
  }
  return take(end);
}

bool Snippet::skip(std::string_view word) {
  if (lower_case(text_.substr(0, word.size())) != word) return false;
  take(word.size());
  return true;
}

Line::Line(std::string_view text, std::uint32_t number, std::uint32_t file)
    : text_(text), places_{{number, 1, file}} {
  for (std::size_t i = 1; i <= text.size(); ++i) {
    const bool is_same_character = i < text.size() && continues_character(text[i]);
    places_.push_back({number, places_.back().column + (is_same_character ? 0 : 1), file});
  }
}

void Line::append(const Snippet& piece) {
  text_ += piece.text();
  places_.pop_back();
  for (std::size_t i = 0; i <= piece.text().size(); ++i) places_.push_back(piece.place(i));
}

void Line::append(std::string_view text, Place place) {
  text_ += text;
  places_.pop_back();
  places_.resize(text_.size() + 1, place);
}

std::uint32_t Messages::add_file(const std::string& name) {
  const auto index = std::find(files_.begin() + 1, files_.end(), name) - files_.begin();
  if (index == std::ssize(files_)) files_.push_back(name);
  return static_cast<std::uint32_t>(index);
}

std::string Messages::line_name(Place place, Place from) const {
  return "line " + std::to_string(place.line) +
         (place.file == from.file ? "" : " of " + file_name(place));
}

std::string Messages::where(Place place) const {
  return has_places_ ? where_line(place) + ":" + std::to_string(place.column) : files_[0];
}

std::string Messages::where_line(Place place) const {
  return file_name(place) + ":" + std::to_string(place.line);
}

void Messages::fail(Place place, const std::string& text) const {
  throw InputError(where(place) + ": " + text);
}

void Messages::refuse(Place place, std::string_view construct, std::string_view word) const {
  fail(place, std::string(construct) + " (" + quoted(word) +
                  ") are not supported; a model is a system of ordinary differential equations "
                  "or a map, given by formulas");
}

void Messages::warn(Place place, const std::string& text) {
  const auto is_here = [&](const auto& warning) {
    return warning.first.line == place.line && warning.first.column == place.column &&
           warning.first.file == place.file;
  };
  if (warnings_.size() == most_warnings || std::ranges::any_of(warnings_, is_here)) return;
  const auto later = std::ranges::find_if(warnings_, [&](const auto& warning) {
    return std::pair(warning.first.file, warning.first.line) > std::pair(place.file, place.line);
  });
  warnings_.emplace(later, place, text);
}

std::vector<std::string> Messages::warnings() const {
  std::vector<std::string> lines;
  for (const auto& [place, text] : warnings_) lines.push_back(where(place) + ": " + text);
  if (lines.size() == most_warnings) lines.back() += " (further warnings are left out)";
  return lines;
}

std::size_t name_length(std::string_view text) {
  std::size_t length = 0;
  while (length < text.size()) {
    const char c = text[length];
    if (is_letter(c) || c == '_' || (length > 0 && (is_digit(c) || c == '.'))) {
      ++length;
    } else if (begins_with_wide_letter(text.substr(length))) {
      length += 2;
    } else {
      break;
    }
  }
  return length;
}

std::size_t digit_name_length(const Snippet& text) {
  const std::size_t digits =
      std::min(text.text().find_first_not_of("0123456789"), text.text().size());
  const std::size_t letters = name_length(text.from(digits).text());
  Snippet rest = text;
  const bool is_name = digits > 0 && letters > 0 && rest.take_number().text().size() == digits;
  return is_name ? digits + letters : 0;
}

std::string Quoter::operator()(std::string_view text) const {
  std::size_t shown = std::min<std::size_t>(text.size(), 40);
  while (shown < text.size() && continues_character(text[shown])) ++shown;
  std::string quote = "'";
  for (const char c : text.substr(0, shown)) quote += (c & 0xe0) == 0 ? '?' : c;
  return quote + (shown < text.size() ? "...'" : "'");
}

std::string decimal_comma_hint(std::string_view text) {
  constexpr std::string_view digits = "0123456789";
  for (std::size_t comma = 1; comma + 1 < text.size(); ++comma) {
    if (text[comma] != ',' || !is_digit(text[comma - 1]) || !is_digit(text[comma + 1])) continue;
    const std::size_t start = text.find_last_not_of(digits, comma - 1) + 1;
    if (start > 0 && (text[start - 1] == '.' || name_length(text.substr(start - 1)) > 0)) continue;
    const auto number = text.substr(start, text.find_first_not_of(digits, comma + 1) - start);
    return "; perhaps " + quoted(number) + " is one number, which " + comma_advice(number);
  }
  return "";
}

}  // namespace bifsweep::ode
