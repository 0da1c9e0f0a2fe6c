#include "models/ode/lines.hpp"

#include <algorithm>

#include "models/limits.hpp"
#include "models/text.hpp"

namespace bifsweep::ode {
namespace {

bool is_directive(const Snippet& comment) {
  return comment.text().starts_with("#:") && is_letter(comment.from(2).trimmed().at(0));
}

class Splitter {
 public:
  Splitter(std::string_view text, Messages& messages) : rest_(text), messages_(messages) {}

  Lines split() {
    while (!rest_.empty()) {
      const Line line = next_line();
      const Snippet text = line.view().trimmed();
      if (text.at(0) == '#' || text.at(0) == '"') {
        read_comment(text);
      } else if (!is_done_ && !text.empty()) {
        read_statement(text);
      }
      if (lines_.statements.size() + lines_.directives.size() > limits::statements) {
        messages_.fail(text.place(), "more than " + std::to_string(limits::statements) +
                                         " statements, which is the limit");
      }
    }
    return std::move(lines_);
  }

 private:
  Line next_line() {
    const std::size_t end = std::min(rest_.find('\n'), rest_.size());
    Line line(rest_.substr(0, end), ++number_);
    rest_.remove_prefix(std::min(end + 1, rest_.size()));
    return line;
  }

  bool next_is_statement() const {
    const std::string_view next = trimmed(rest_.substr(0, rest_.find('\n')));
    return !next.empty() && next[0] != '#' && next[0] != '"';
  }

  /// `first` and the lines that continue it, without their comments. Those go to `comments`.
  Line joined(const Snippet& first, std::vector<Line>& comments, bool in_directive) {
    Line whole;
    Line next;
    for (Snippet piece = first;; piece = next.view().trimmed()) {
      if (in_directive) piece.skip("#:");
      const std::size_t hash = piece.text().find('#');
      if (is_directive(piece.from(hash))) comments.emplace_back().append(piece.from(hash));
      const Snippet code = piece.before(hash).trimmed();
      const std::size_t backslash = code.text().find('\\');
      whole.append(code.before(backslash));
      if (backslash == std::string::npos) return whole;
      if (code.text().find_first_not_of("\\ ", backslash) != std::string::npos) {
        messages_.warn(code.place(backslash), "the text after the backslash is ignored");
      }
      // XPPAUT joins lines without a gap, even within a name; in a list the indent separates.
      next = next_line();
      if (next.view().at(0) == ' ' || in_directive) whole.append(" ", next.view().place());
    }
  }

  void read_statement(const Snippet& first) {
    std::vector<Line> comments;
    Line statement = joined(first, comments, false);
    for (const Line& comment : comments) read_directive(comment.view());
    is_done_ = ends_model(statement.view().trimmed());
    if (!is_done_) lines_.statements.push_back(std::move(statement));
  }

  bool ends_model(Snippet statement) {
    if (!is_prose(statement.text())) return false;
    const Snippet word = statement.take_name();
    const std::string lower = lower_case(word.text());
    if (!lower.starts_with('d')) return false;
    if (!std::string_view("done.").starts_with(lower)) {
      messages_.warn(word.place(), quoted(word.text()) +
                                       " is read as 'done', as in XPPAUT, and "
                                       "ends the model; a comment begins with #");
    }
    return true;
  }

  void read_directive(const Snippet& comment) {
    std::vector<Line> nested;
    lines_.directives.push_back(joined(comment, nested, true));
  }

  void read_comment(const Snippet& comment) {
    if (is_directive(comment)) return read_directive(comment);
    if (is_done_) return;
    Snippet words = comment;
    if (words.skip("#include ") && words.text().find(' ') == std::string::npos) {
      messages_.fail(comment.place(), "included files ('#include') are not supported; paste " +
                                          quoted(words.text()) + " into this file");
    }
    const std::string_view text = comment.from(comment.text().find_first_not_of("#\" ")).text();
    if (lines_.description.empty() && std::ranges::any_of(text, is_letter)) {
      lines_.description = text.substr(0, text.find_last_not_of("# ") + 1);
    }
    continue_comment(comment);
  }

  /// In XPPAUT any backslash continues a comment. At the end of one that is likely meant: it is
  /// how a continued equation is commented out. Within one it is likely LaTeX or a path.
  void continue_comment(const Snippet& comment) {
    const std::size_t backslash = comment.text().rfind('\\');
    if (backslash == std::string::npos || !next_is_statement()) return;
    if (backslash + 1 < comment.text().size()) {
      return messages_.warn(comment.place(backslash),
                            "the next line is read here, but XPPAUT would take this backslash to "
                            "continue the comment and drop it");
    }
    messages_.warn(comment.place(backslash),
                   "this backslash makes the next line part of the comment, as in XPPAUT");
    for (bool continues = true; continues && next_is_statement();) {
      continues = next_line().view().trimmed().text().ends_with('\\');
    }
  }

  std::string_view rest_;
  Messages& messages_;
  std::uint32_t number_ = 0;
  bool is_done_ = false;
  Lines lines_;
};

}  // namespace

Lines split_lines(std::string_view text, Messages& messages) {
  return Splitter(text, messages).split();
}

bool is_prose(std::string_view line) {
  const bool is_rule = line.size() >= 3 && line.find_first_not_of("-=*_~ ") == std::string::npos;
  return is_rule ||
         (name_length(line) > 0 && line.find_first_of("='+-*/^()[]{}<>") == std::string::npos);
}

}  // namespace bifsweep::ode
