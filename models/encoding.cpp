#include <algorithm>
#include <array>
#include <optional>

#include "engine/errors.hpp"
#include "models/text.hpp"

namespace bifsweep {
namespace {

constexpr char32_t replacement_character = 0xfffd;

bool is_character(char32_t code) { return code < 0xd800 || (code > 0xdfff && code <= 0x10ffff); }

/// How text in UTF-16 or UTF-32 is laid out.
struct WideLayout {
  std::size_t width;
  bool is_big_endian;
};

std::optional<WideLayout> wide_layout(std::string_view bytes) {
  using namespace std::string_view_literals;
  if (bytes.starts_with("\xff\xfe\0\0"sv)) return WideLayout{4, false};
  if (bytes.starts_with("\0\0\xfe\xff"sv)) return WideLayout{4, true};
  if (bytes.starts_with("\xff\xfe")) return WideLayout{2, false};
  if (bytes.starts_with("\xfe\xff")) return WideLayout{2, true};
  // Without a mark, UTF-16 shows by the zero high bytes of its ASCII characters.
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < bytes.size(); ++i) zeros[i % 2] += bytes[i] == '\0' ? 1 : 0;
  if (std::max(zeros[0], zeros[1]) <= bytes.size() / 8) return std::nullopt;
  return WideLayout{2, zeros[0] > zeros[1]};
}

std::u32string from_wide(std::string_view bytes, WideLayout layout) {
  std::u32string codes;
  for (; bytes.size() >= layout.width; bytes.remove_prefix(layout.width)) {
    char32_t unit = 0;
    for (std::size_t i = 0; i < layout.width; ++i) {
      const char byte = bytes[layout.is_big_endian ? i : layout.width - 1 - i];
      unit = unit << 8 | static_cast<unsigned char>(byte);
    }
    if (unit >> 10 == 0x37 && !codes.empty() && codes.back() >> 10 == 0x36) {
      codes.back() = 0x10000 + ((codes.back() & 0x3ff) << 10 | (unit & 0x3ff));
    } else {
      codes += unit;
    }
  }
  if (!bytes.empty() && bytes != "\n") codes += replacement_character;
  return codes;
}

char32_t from_windows_1252(unsigned char byte) {
  constexpr std::u32string_view beyond_latin_1 =
      U"€\ufffd‚ƒ„…†‡ˆ‰Š‹Œ\ufffdŽ\ufffd"
      U"\ufffd‘’“”•–—˜™š›œ\ufffdžŸ";
  return byte >= 0x80 && byte < 0xa0 ? beyond_latin_1[byte - 0x80] : byte;
}

/// Character by character, since a file that was edited on several machines mixes encodings.
std::u32string from_narrow(std::string_view bytes) {
  std::u32string codes;
  while (!bytes.empty()) {
    if (const auto code = take_utf8(bytes)) {
      codes += *code;
    } else {
      codes += from_windows_1252(bytes[0]);
      bytes.remove_prefix(1);
    }
  }
  return codes;
}

/// The ASCII character for which a typographic one stands, or the character itself.
char32_t plain(char32_t code) {
  struct Family {
    std::u32string_view members;
    char32_t plain;
  };
  constexpr std::array<Family, 7> families = {{
      {U"\t\v\f\u00a0\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a\u202f\u205f\u3000",
       ' '},
      {U"\u2010\u2011\u2012\u2013\u2014\u2212\ufe63", '-'},
      {U"\u00b4\u02b9\u02bc\u2018\u2019\u2032", '\''},
      {U"\u201c\u201d\u201e", '"'},
      {U"\u00b7\u00d7\u2217\u22c5", '*'},
      {U"\u02c6", '^'},
      {U"\r\u2028\u2029", '\n'},
  }};
  if (code >= ' ' && code < 0x80) return code;
  const bool is_full_width = code >= 0xff01 && code <= 0xff5e;  // From East Asian keyboards.
  if (is_full_width) return code - 0xfee0;
  for (const Family& family : families) {
    if (family.members.find(code) != std::u32string_view::npos) return family.plain;
  }
  return is_character(code) ? code : replacement_character;
}

/// Byte-order marks, zero-width spaces, soft hyphens, direction marks and the end of a DOS file.
bool is_invisible(char32_t code) {
  return code == 0xfeff || (code >= 0x200b && code <= 0x200f) || code == 0x2060 || code == 0xad ||
         code == 0x1a;
}

void append_utf8(std::string& text, char32_t code) {
  const int trailing = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  constexpr std::array<char32_t, 4> marks = {0, 0xc0, 0xe0, 0xf0};
  text += static_cast<char>(marks[trailing] | code >> 6 * trailing);
  for (int i = trailing - 1; i >= 0; --i) text += static_cast<char>(0x80 | (code >> 6 * i & 0x3f));
}

std::u32string characters_of(std::string_view bytes, const std::string& source) {
  const auto layout = wide_layout(bytes);
  std::u32string codes = layout ? from_wide(bytes, *layout) : from_narrow(bytes);
  if (std::ranges::any_of(codes, [](char32_t code) { return code < '\b'; })) {
    throw InputError(source + ": this is not a text file; save it as plain text");
  }
  return codes;
}

}  // namespace

std::optional<char32_t> take_utf8(std::string_view& bytes) {
  if (bytes.empty()) return std::nullopt;
  const auto lead = static_cast<unsigned char>(bytes[0]);
  const std::size_t length = lead < 0x80 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  if ((lead & 0xc0) == 0x80 || lead > 0xf4 || bytes.size() < length) return std::nullopt;
  char32_t code = lead & (0xff >> length);
  for (const char byte : bytes.substr(1, length - 1)) {
    if ((byte & 0xc0) != 0x80) return std::nullopt;
    code = code << 6 | (byte & 0x3f);
  }
  constexpr std::array<char32_t, 5> least = {0, 0, 0x80, 0x800, 0x10000};
  if (code < least[length] || !is_character(code)) return std::nullopt;
  bytes.remove_prefix(length);
  return code;
}

std::size_t character_count(std::string_view text) {
  return std::ranges::count_if(text, [](char byte) { return (byte & 0xc0) != 0x80; });
}

std::string decode_verbatim(std::string_view bytes, const std::string& source) {
  std::string text;
  for (const char32_t code : characters_of(bytes, source)) {
    if (code != 0xfeff) append_utf8(text, is_character(code) ? code : replacement_character);
  }
  return text;
}

std::string decode_text(std::string_view bytes, const std::string& source) {
  std::string text;
  char32_t previous = 0;
  for (const char32_t code : characters_of(bytes, source)) {
    const bool ends_crlf = code == '\n' && previous == '\r';
    if (!ends_crlf && !is_invisible(code)) append_utf8(text, plain(code));
    previous = code;
  }
  return text;
}

}  // namespace bifsweep
