#include "models/ode/arrays.hpp"

#include <algorithm>
#include <charconv>
#include <optional>
#include <span>

#include "models/limits.hpp"
#include "models/text.hpp"

namespace bifsweep::ode {
namespace {

struct IndexRange {
  long first;
  long last;
  bool counts_down = false;
};

std::optional<long> whole_number(std::string_view text) {
  text = trimmed(text);
  int value = 0;
  const auto [end, fault] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (fault != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return value;
}

/// A Volterra kernel's `int[0.5]{...}` has brackets too, and a # that is no comment.
void refuse_integrals(Snippet line, const Messages& messages) {
  while (!line.empty()) {
    const Snippet name = line.take_name();
    const bool opens =
        line.at(0) == '{' || line.text().starts_with("[.") || line.text().starts_with("[0.");
    if (opens && !line.text().starts_with("[0..") && lower_case(name.text()) == "int") {
      messages.refuse(name.place(), "Volterra integrals", name.text());
    }
    if (name.empty()) line.take(1);
  }
}

class Expander {
 public:
  Expander(Messages& messages, const StatementSink& read) : messages_(messages), read_(read) {}

  void expand(std::span<const Line> lines) {
    const auto is_mark = [](const Line& line) { return line.view().at(0) == '%'; };
    for (auto line = lines.begin(); line != lines.end(); ++line) {
      const Snippet text = line->view();
      if (!is_mark(*line)) {
        const auto own = range_in(text);
        repeat({line, 1}, own, own ? Origin::Form::array_line : Origin::Form::plain_line);
      } else if (text.from(1).trimmed().at(0) == '[') {
        const auto range = range_in(text);
        if (!range) messages_.fail(text.place(), "a block begins with a range, as in %[1..10]");
        const auto end = std::find_if(line + 1, lines.end(), is_mark);
        if (end == lines.end()) messages_.fail(text.place(), "this block lacks its closing '%'");
        repeat({line + 1, end}, range, Origin::Form::array_block);
        line = end - 1;
      }
    }
  }

 private:
  std::optional<IndexRange> range_in(const Snippet& line) const {
    const std::size_t dots = line.text().find("..");
    const std::size_t open = line.text().rfind('[', dots);
    if (dots == std::string::npos || open == std::string::npos ||
        line.text().find(']', open) < dots)
      return std::nullopt;
    const std::size_t close = line.text().find(']', dots);
    const auto first = whole_number(line.before(dots).from(open + 1).text());
    const bool has_third_dot = line.at(dots + 2) == '.';
    if (has_third_dot) messages_.warn(line.place(dots), "a range has two dots, as in [1..10]");
    const auto last = whole_number(line.before(close).from(dots + (has_third_dot ? 3 : 2)).text());
    if (!first || !last || close == std::string::npos) {
      messages_.fail(line.place(open), "an array's range is two whole numbers, as in [1..10]");
    }
    return IndexRange{std::min(*first, *last), std::max(*first, *last), *first > *last};
  }

  void repeat(std::span<const Line> lines, std::optional<IndexRange> range, Origin::Form form) {
    if (lines.empty()) return;
    for (const Line& line : lines) refuse_integrals(line.view(), messages_);
    const auto [first, last, counts_down] = range.value_or(IndexRange{0, 0});
    const std::size_t earlier = statements_;
    for (long j = first; j <= last; ++j) {
      std::size_t rank = earlier + lines.size() * (counts_down ? last - j : j - first);
      for (const Line& line : lines) {
        count(line.view());
        const Line copy =
            indexed(line.view(), range ? std::optional(j) : std::nullopt, first, last);
        read_(copy.view().trimmed(), {form, rank++});
      }
    }
  }

  void count(const Snippet& line) {
    bytes_ += line.text().size();
    if (++statements_ <= limits::statements && bytes_ <= limits::expanded_bytes) return;
    messages_.fail(line.place(),
                   "with its arrays written out the model is too large; the limit is " +
                       std::to_string(limits::statements) + " statements and " +
                       std::to_string(limits::expanded_bytes >> 20) + " MiB");
  }

  Line indexed(Snippet rest, std::optional<long> j, long first, long last) {
    Line line;
    for (std::size_t open = 0; (open = rest.text().find('[')) != std::string::npos;) {
      const std::size_t close = rest.text().find(']', open);
      if (close == std::string::npos) messages_.fail(rest.place(open), "this '[' is never closed");
      const Snippet inside = rest.before(close).from(open + 1).trimmed();
      const auto range = range_in(rest.before(close + 1).from(open));
      if (range && (!j || range->first != first || range->last != last)) {
        messages_.fail(rest.place(open), "a line or block has one range; write [j] to repeat it");
      }
      line.append(rest.before(open));
      line.append(std::to_string(range ? *j : index(inside, j)), rest.place(open));
      rest = rest.from(close + 1);
    }
    line.append(rest);
    return line;
  }

  /// XPPAUT silently misreads all but these forms: [j*2+1] as [j*21], [2*j] as [2].
  long index(const Snippet& inside, std::optional<long> j) {
    if (const auto number = whole_number(inside.text())) return *number;
    Snippet rest = inside;
    if (rest.skip("j")) {
      if (!j) messages_.fail(inside.place(), "[j] needs a range on its line, such as x[1..10]");
      if (inside.at(0) == 'J') messages_.warn(inside.place(), "XPPAUT reads [J] as 0; write [j]");
      if (rest.empty()) return *j;
      const char sign = rest.take(1).at(0);
      const auto number = whole_number(rest.text());
      if (number && sign == '+') return *j + *number;
      if (number && sign == '-') return *j - *number;
      if (number && sign == '*') return *j * *number;
    }
    messages_.fail(inside.place(), "cannot read the index " + quoted(inside.text()) +
                                       "; write [j], [j+N], [j-N], [j*N] or [N] with a whole "
                                       "number N, and group formulas with round brackets");
  }

  Messages& messages_;
  const StatementSink& read_;
  std::size_t statements_ = 0;
  std::size_t bytes_ = 0;
};

}  // namespace

void expand_arrays(const std::vector<Line>& lines, Messages& messages, const StatementSink& read) {
  Expander(messages, read).expand(lines);
}

}  // namespace bifsweep::ode
