#include "models/sbml/xml_text.hpp"

#include <algorithm>
#include <array>
#include <vector>

#include "engine/errors.hpp"
#include "models/limits.hpp"
#include "models/text.hpp"

namespace bifsweep::sbml {
namespace {

/// The package that a tag declares or an element belongs to, if it bears on the equations.
std::string package_in(std::string_view tag, std::string_view element) {
  // These two are often declared by files that do not use them.
  if (element == "submodel") return "comp";
  if (element == "listOfObjectives") return "fbc";
  constexpr std::array harmless = {"core", "layout", "render", "groups", "comp", "fbc"};
  constexpr std::string_view stem = "www.sbml.org/sbml/level3/version";
  for (std::size_t at = 0; element == "sbml" && (at = tag.find(stem, at)) != std::string::npos;) {
    at = std::min(at + stem.size() + std::string_view("1/").size(), tag.size());
    const std::string_view name = tag.substr(at, tag.find_first_of("/\"'", at) - at);
    if (std::ranges::count(harmless, name) == 0) return std::string(name);
  }
  return "";
}

class Screen {
 public:
  Screen(std::string_view text, const std::string& source) : text_(text), source_(source) {}

  void check() {
    while ((at_ = text_.find('<', at_)) != std::string::npos) {
      if (skips("<!--", "-->") || skips("<![CDATA[", "]]>") || skips("<?", "?>")) continue;
      if (text_.substr(at_).starts_with("<!")) {
        fail(
            "document types and entities ('<!DOCTYPE') are not supported, since they can read "
            "other files or grow without bound; SBML needs neither");
      }
      read_tag();
    }
  }

 private:
  struct Element {
    bool is_apply = false;
    std::size_t children = 0;
    std::size_t tallest = 0;  ///< The depth of the deepest tree among the children.
  };

  bool skips(std::string_view open, std::string_view close) {
    if (!text_.substr(at_).starts_with(open)) return false;
    at_ = text_.find(close, at_ + open.size());
    return true;
  }

  void read_tag() {
    std::size_t end = at_;
    while ((end = text_.find_first_of(">\"'", end + 1)) != std::string::npos && text_[end] != '>') {
      if ((end = text_.find(text_[end], end + 1)) == std::string::npos) break;
    }
    if (end == std::string::npos) fail("this tag is never closed");
    const std::string_view tag = text_.substr(at_ + 1, end - at_ - 1);
    std::string_view name = tag.substr(0, tag.find_first_of(" \t\r\n/"));
    name.remove_prefix(name.find(':') + 1);
    if (!tag.starts_with('/')) {
      if (open_.size() == 1 && name != "sbml") fail("this is XML, but no SBML model");
      if (const std::string package = package_in(tag, name); !package.empty()) {
        fail("SBML packages ('" + package + "') are not supported" +
             (package == "comp" ? "; flatten the model first" : ""));
      }
      open_.push_back({.is_apply = name == "apply"});
      if (open_.size() > limits::nesting) fail_for_depth();
    }
    if ((tag.starts_with('/') || tag.ends_with('/')) && open_.size() > 1) close_element();
    at_ = end;
  }

  /// libSBML makes a chain of a sum's terms, and walks it by recursion.
  void close_element() {
    const Element closed = open_.back();
    open_.pop_back();
    const std::size_t depth = closed.tallest + (closed.is_apply ? closed.children : 1);
    if (depth > limits::depth) fail_for_depth();
    ++open_.back().children;
    open_.back().tallest = std::max(open_.back().tallest, depth);
  }

  [[noreturn]] void fail_for_depth() const {
    fail("this is nested too deeply; the limits are " + std::to_string(limits::nesting) +
         " elements, and " + std::to_string(limits::depth) + " operations one after another");
  }

  [[noreturn]] void fail(const std::string& text) const {
    const auto line = 1 + std::ranges::count(text_.substr(0, at_), '\n');
    throw InputError(source_ + ":" + std::to_string(line) + ": " + text);
  }

  std::string_view text_;
  const std::string& source_;
  std::size_t at_ = 0;
  std::vector<Element> open_ = {Element{}};
};

}  // namespace

bool is_xml(std::string_view bytes) {
  using namespace std::string_view_literals;
  // Byte-order marks, the zeros of wide encodings, and blanks.
  const std::size_t first = bytes.find_first_not_of("\xef\xbb\xbf\xfe\xff\0 \t\r\n"sv);
  return first != std::string::npos && bytes[first] == '<';
}

std::string screened_xml(std::string_view bytes, const std::string& source) {
  std::string text = decode_verbatim(bytes, source);
  // Our own declaration, so that the parser sees the very characters that were screened.
  const std::size_t first = text.find('<');
  if (first != std::string::npos && text.compare(first, 5, "<?xml") == 0) {
    const std::size_t end = std::min(text.find("?>", first), text.size() - 2) + 2;
    text.replace(0, end, std::count(text.data(), text.data() + end, '\n'), '\n');
  }
  Screen(text, source).check();
  return "<?xml version=\"1.0\" encoding=\"UTF-8\"?>" + text;
}

}  // namespace bifsweep::sbml
