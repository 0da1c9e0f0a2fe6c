#include "models/text.hpp"

#include <doctest/doctest.h>

#include "engine/errors.hpp"

using namespace bifsweep;
using namespace std::string_literals;

namespace {

std::string decoded(const std::string& bytes) { return decode_text(bytes, "file"); }

std::string as_utf16(std::u16string_view text, bool is_big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(is_big_endian ? unit >> 8 : unit);
    bytes += static_cast<char>(is_big_endian ? unit : unit >> 8);
  }
  return bytes;
}

}  // namespace

TEST_CASE("every encoding gives the same text") {
  const std::string expected = "# Rössler, 5 €\nx'=-x\n";
  CHECK(decoded(expected) == expected);
  CHECK(decoded("\xef\xbb\xbf" + expected) == expected);
  CHECK(decoded("# R\xf6ssler, 5 \x80\r\nx\x92=\x96x\r\n\x1a") == expected);
  CHECK(decoded("# Rössler,\xa0"
                "5 \x80\rx'=-x\r") == expected);
  for (const bool is_big_endian : {false, true}) {
    CHECK(decoded(as_utf16(u"\ufeff# Rössler, 5 €\r\nx'=-x\r\n", is_big_endian)) == expected);
    CHECK(decoded(as_utf16(u"# Rössler, 5 €\nx'=-x\n", is_big_endian)) == expected);
    CHECK(decoded(as_utf16(u"\ufeff# 🐛", is_big_endian)) == "# 🐛");
  }
  CHECK(decoded("\xff\xfe\0\0x\0\0\0"s) == "x");
}

TEST_CASE("what is pasted from a PDF becomes plain") {
  CHECK(decoded("ｆ（x，y）＝－1") == "f(x,y)=-1");
  CHECK(decoded("x′\u00a0=\t−r×x\u200b – y’ “a”") == "x' = -r*x - y' \"a\"");
}

TEST_CASE("only well-formed UTF-8 is taken") {
  std::string_view text = "aö€🐛";
  CHECK(character_count(text) == 4);
  for (const char32_t code : {U'a', U'ö', U'€', U'🐛'}) CHECK((take_utf8(text) == code));
  // Empty, stray, cut short, overlong, a surrogate, and beyond the last character.
  for (std::string_view bad :
       {"", "\x80", "\xe2\x82", "\xc0\xaf", "\xed\xa0\x80", "\xf4\x90\x80\x80"}) {
    CHECK_FALSE(take_utf8(bad).has_value());
  }
}

TEST_CASE("a binary file is named as such") {
  CHECK_THROWS_WITH_AS(decoded("\x89HDF\r\n\x1a\n\0\0\0\0\0\x08\x08\0"s),
                       "file: this is not a text file; save it as plain text", InputError);
}

TEST_CASE("numbers are finite and have a decimal point") {
  CHECK(read_number(" +1.5e-3 ", "r") == 1.5e-3);
  CHECK(read_number("−.5", "r") == -0.5);
  CHECK(read_number("2.", "r") == 2);
  CHECK_THROWS_WITH(read_number("-0,5", "--set r"),
                    "--set r: '-0,5' has a decimal comma; write -0.5");
  for (const char* text : {"", "abc", "1x", "nan", "inf", "1e999", "0x10", "+-1", "1 2", "1,2,3"}) {
    CHECK_THROWS_AS(read_number(text, "r"), InputError);
  }
}

TEST_CASE("only a near name is suggested") {
  CHECK(suggestion("KK", {"r", "K"}) == "; did you mean 'K'?");
  CHECK(suggestion("k", {"r", "K"}) == "; did you mean 'K'?");
  CHECK(suggestion("euelr", {"heun", "euler"}) == "; did you mean 'euler'?");
  CHECK(suggestion("lyap", {"period", "lyapunov"}) == "; did you mean 'lyapunov'?");
  CHECK(suggestion("z", {"r", "K"}).empty());
  CHECK(suggestion("orbit", {"period", ""}).empty());
}
