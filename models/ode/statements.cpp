#include "models/ode/statements.hpp"

#include <algorithm>
#include <array>

#include "models/ode/arrays.hpp"
#include "models/ode/lines.hpp"
#include "models/ode/lists.hpp"
#include "models/ode/options.hpp"
#include "models/text.hpp"

namespace bifsweep::ode {
namespace {

using Kind = Definition::Kind;
struct Keyword {
  std::string_view word;
  std::string_view refused_as;  ///< Empty if the statement does not affect the equations.
};

constexpr auto other_keywords = std::to_array<Keyword>({
    {"bdry", ""},
    {"bndry", ""},
    {"boundary", ""},
    {"set", ""},
    {"only", ""},
    {"wiener", "noise and Wiener processes"},
    {"markov", "noise and Markov processes"},
    {"table", "tables"},
    {"global", "events"},
    {"volterra", "Volterra integral equations"},
    {"solve", "algebraic equations"},
    {"special", "network sums over tables"},
    {"export", "calls into external libraries"},
    {"options", "files of options"},
});

/// By an abbreviation, or a variation such as `tabular`.
const Keyword* find_keyword(std::string_view word) {
  const auto found = std::ranges::find_if(other_keywords, [&](const Keyword& keyword) {
    return keyword.word.starts_with(word.substr(0, 3));
  });
  return found == other_keywords.end() ? nullptr : &*found;
}

std::string without_spaces(std::string_view text) {
  std::string packed = lower_case(text);
  std::erase(packed, ' ');
  return packed;
}

class StatementReader {
 public:
  explicit StatementReader(Messages& messages) : messages_(messages) {}

  Declarations read(const std::vector<Line>& lines) {
    expand_arrays(lines, messages_, [&](const Snippet& statement, Origin origin) {
      origin_ = origin;
      if (!statement.empty()) read_statement(statement);
    });
    return std::move(declared_);
  }

 private:
  void read_statement(const Snippet& statement) {
    Snippet rest = statement;
    if (rest.at(0) == '@') return read_options(statement, declared_, messages_);
    if (rest.skip("!")) {
      const Snippet name = rest.take_name();
      return define(Kind::derived, name, rest);
    }
    if (Snippet zero = rest; zero.skip("0") && zero.skip("=")) {
      messages_.refuse(statement.place(), "algebraic equations", "0=");
    }
    const Snippet name = rest.take_name();
    if (name.empty()) return pass_over(statement);
    if (read_definition(name, rest)) return;
    const bool is_word = rest.empty() || statement.at(name.text().size()) == ' ';
    if (!is_word || !read_command(name, rest)) pass_over(statement);
  }

  /// The statements that begin with the name that they define.
  bool read_definition(const Snippet& name, Snippet rest) {
    const std::size_t equals = rest.text().find('=');
    if (equals == std::string::npos) return false;
    const Snippet head = rest.before(equals).trimmed();
    const std::string form = without_spaces(head.text());
    rest = rest.from(equals);
    if (form.empty()) {
      define(Kind::fixed, name, rest);
    } else if (form == "'" || form == "(t+1)") {
      define(Kind::variable, name, rest, {}, form != "'");
    } else if (form == "/dt" && (name.at(0) == 'd' || name.at(0) == 'D')) {
      define(Kind::variable, name.from(1), rest);
    } else if (form == "(0)") {
      read_start(name, rest.from(1).trimmed());
    } else if (form.starts_with('(') && form.ends_with(')')) {
      define(Kind::function, name, rest, arguments(head.before(head.text().size() - 1).from(1)));
    } else if (form == "''" || form == "\"") {
      messages_.fail(head.place(), "write an equation of second order as two: x'=v and v'=...");
    } else {
      return false;
    }
    return true;
  }

  /// XPPAUT goes by a keyword's first letter or two: `p`, `par` and `params` are all the same.
  bool read_command(const Snippet& keyword, const Snippet& rest) {
    const std::string word = lower_case(keyword.text());
    if (word[0] == 'p' || word[0] == 'n' || word[0] == 'i') {
      const Snippet list = rest.before(rest.text().find('%'));
      const std::size_t end = list.text().size();
      if (rest.at(end) == '%' && is_digit(rest.at(end - 1))) {
        messages_.warn(rest.place(end), "this % begins a comment and means no percentage");
      }
      for (const ListEntry& entry : split_list(list)) read_entry(word[0], entry);
    } else if (word.starts_with("au")) {
      const std::size_t equals = rest.text().find('=');
      const Snippet name = rest.before(equals).trimmed();
      if (name.empty()) messages_.fail(rest.place(), "write aux NAME=FORMULA");
      define(Kind::aux, name, rest.from(equals));
    } else if (const Keyword* other = find_keyword(word)) {
      if (!other->refused_as.empty()) {
        messages_.refuse(keyword.place(), other->refused_as, other->word);
      }
      return other->word != "set" || rest.text().find('{') != std::string::npos;
    } else {
      return false;
    }
    return true;
  }

  void pass_over(const Snippet& statement) {
    if (is_prose(statement.text())) {
      return messages_.warn(statement.place(),
                            "this line is no statement and is passed over; "
                            "a comment begins with #");
    }
    Snippet rest = statement;
    const std::string word = rest.take_name().string();
    const std::string hint = suggestion(word, {"par", "init", "aux", "number"});
    messages_.fail(statement.place(),
                   "cannot read the statement " + quoted(statement.text()) +
                       (hint.empty() ? "; write x'=..., x(t+1)=..., name=..., f(u)=..., par, init "
                                       "or aux, and end a line with \\ to continue it"
                                     : hint));
  }

  void define(Kind kind, const Snippet& name, Snippet rest, std::vector<std::string> arguments = {},
              bool is_next_value = false) {
    if (!rest.skip("=")) messages_.fail(rest.place(), "expected '=' and a formula here");
    declared_.define({kind, name.string(), name.place(), parse_formula(rest, messages_),
                      std::move(arguments), is_next_value},
                     messages_);
  }

  std::vector<std::string> arguments(const Snippet& list) const {
    constexpr std::size_t most_arguments = 100;
    std::vector<std::string> names;
    for (const ListEntry& entry : split_list(list)) {
      const std::string name = lower_case(entry.name.text());
      if (name_length(name) != name.size()) {
        messages_.fail(list.place(), "cannot read " + quoted(list.text()) +
                                         "; write x(t+1)= for a map, x(0)= for a start, or "
                                         "f(u,v)= for a function");
      }
      if (std::ranges::find(names, name) != names.end()) {
        messages_.fail(entry.name.place(), "the argument " + quoted(name) + " is named twice");
      }
      if (names.size() == most_arguments) {
        messages_.fail(entry.name.place(),
                       "too many arguments; the limit is " + std::to_string(most_arguments));
      }
      names.push_back(name);
    }
    return names;
  }

  void read_entry(char keyword, const ListEntry& entry) {
    const std::string name = entry.name.string();
    const Place place = entry.name.place();
    if (!entry.value && name_length(name) == 0 && !is_digit(name[0])) {
      return messages_.warn(place, quoted(name) + " is passed over; a comment begins with #");
    }
    check_new_name(name, place, messages_);
    Formula value{.place = place};
    if (entry.value) {
      value.value = read_value(*entry.value, messages_);
    } else if (keyword != 'i') {
      messages_.warn(place, quoted(name) + " is given no value, so it is 0");
    }
    if (keyword == 'i') {
      declared_.starts.push_back({name, place, value, origin_ != Origin::plain_line});
    } else {
      declared_.define({keyword == 'p' ? Kind::parameter : Kind::number, name, place, value},
                       messages_);
    }
  }

  /// XPPAUT evaluates a formula after x(0)= for arrays only; elsewhere it is a delay's history.
  void read_start(const Snippet& name, const Snippet& text) {
    Formula value{.place = text.place()};
    Snippet digits = text;
    if (!digits.skip("-")) digits.skip("+");
    if (origin_ == Origin::array_line) {
      value = parse_formula(text, messages_);
    } else if (digits.empty() || !digits.take_number().empty()) {
      value.value = read_value(text, messages_);
    } else {
      parse_formula(text, messages_);
      messages_.warn(text.place(), quoted(text.text()) +
                                       " is read as 0, as in XPPAUT, where a "
                                       "start is a number and no formula");
    }
    declared_.starts.push_back({name.string(), name.place(), std::move(value),
                                origin_ != Origin::plain_line, origin_ == Origin::array_line});
  }

  Messages& messages_;
  Declarations declared_;
  Origin origin_ = Origin::plain_line;
};

}  // namespace

Declarations read_statements(const std::vector<Line>& lines, Messages& messages) {
  return StatementReader(messages).read(lines);
}

}  // namespace bifsweep::ode
