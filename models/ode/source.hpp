#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace bifsweep::ode {

/// A position in a file, counted from 1, in characters.
struct Place {
  std::uint32_t line = 0;
  std::uint32_t column = 0;
  std::uint32_t file = 0;  ///< From `Messages::add_file`; 0 for the model's own.
};

/// A view of text that knows where each of its characters was written.
class Snippet {
 public:
  /// `places` has one more entry than `text` has bytes: the place of its end.
  Snippet(std::string_view text, const Place* places) : text_(text), places_(places) {}

  std::string_view text() const { return text_; }
  std::string string() const { return std::string(text_); }
  bool empty() const { return text_.empty(); }
  /// The byte at `index`; 0 beyond the end.
  char at(std::size_t index) const { return index < text_.size() ? text_[index] : '\0'; }
  Place place(std::size_t index = 0) const { return places_[std::min(index, text_.size())]; }

  Snippet before(std::size_t index) const { return {text_.substr(0, index), places_}; }
  Snippet from(std::size_t index) const;
  Snippet trimmed() const;

  /// These remove something from the front, with the spaces after it, and return it.
  Snippet take(std::size_t count);
  Snippet take_name();    ///< Empty if no name stands there.
  Snippet take_number();  ///< Unsigned; empty if no number stands there.
  /// Removes `word`, given in lower case, if it stands at the front in any case.
  bool skip(std::string_view word);

 private:
  std::string_view text_;
  const Place* places_;
};

/// Text put together from pieces of a file.
class Line {
 public:
  Line() = default;
  Line(std::string_view text, std::uint32_t number, std::uint32_t file = 0);

  void append(const Snippet& piece);
  /// Appends text that stands for what was written at `place`.
  void append(std::string_view text, Place place);
  Snippet view() const { return {text_, places_.data()}; }

 private:
  std::string text_;
  std::vector<Place> places_ = {Place{}};
};

/// Turns places into errors and warnings about one source and the files that it names.
class Messages {
 public:
  /// A source without places is a short text, such as an option's value.
  explicit Messages(std::string source, bool has_places = true)
      : files_{std::move(source)}, has_places_(has_places) {}

  /// The number by which places name this file.
  std::uint32_t add_file(const std::string& name);
  const std::string& file_name(Place place) const { return files_[place.file]; }
  /// "line 3", with the file's name if a message at `from` is about another.
  std::string line_name(Place place, Place from) const;

  std::string where(Place place) const;       ///< "file:line:column"
  std::string where_line(Place place) const;  ///< "file:line"
  [[noreturn]] void fail(Place place, const std::string& text) const;
  /// Fails because `construct` is beyond what a model may hold.
  [[noreturn]] void refuse(Place place, std::string_view construct, std::string_view word) const;
  /// A place is warned about once, however often an array repeats it.
  void warn(Place place, const std::string& text);
  /// In the order of the file.
  std::vector<std::string> warnings() const;

 private:
  std::vector<std::string> files_;
  bool has_places_;
  std::vector<std::pair<Place, std::string>> warnings_;
};

constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
constexpr bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }

/// The length of the name with which `text` begins, or 0.
std::size_t name_length(std::string_view text);

/// The same for a name that begins with digits, as 2b does; 2e3 is a number.
std::size_t digit_name_length(const Snippet& text);

/// `quoted(text)` is `text` in quotes, cut short if it is long. It is an object, since for a
/// function of this name a std::string would bring in std::quoted.
struct Quoter {
  std::string operator()(std::string_view text) const;
};
inline constexpr Quoter quoted;

/// The first number in `text` that seems to have a decimal comma, as a hint to end a message with.
std::string decimal_comma_hint(std::string_view text);

}  // namespace bifsweep::ode
