#include "models/ode/lines.hpp"

#include <algorithm>

#include "models/limits.hpp"
#include "models/ode/options.hpp"
#include "models/text.hpp"

namespace bifsweep::ode {
namespace {

bool is_directive(const Snippet& comment) {
  return comment.text().starts_with("#:") && is_letter(comment.from(2).trimmed().at(0));
}

bool begins_comment(std::string_view line) {
  return line.starts_with('#') || line.starts_with('"') || line.starts_with("//");
}

class Splitter {
 public:
  /// `path` has the files that include this one, and then this one.
  Splitter(std::string_view text, std::vector<Place> path, Lines& lines, Attachments& files,
           Messages& messages)
      : rest_(text), path_(std::move(path)), lines_(lines), files_(files), messages_(messages) {}

  void split() {
    while (!rest_.empty()) {
      if (is_attachment_head(rest_) && path_.size() == 1) {
        for (next_line(); is_attached_line(rest_);) next_line();
        continue;
      }
      const Line line = next_line();
      const Snippet text = line.view().trimmed();
      if (begins_comment(text.text())) {
        read_comment(text);
      } else if (!end_ && !text.empty()) {
        read_statement(text);
      }
      if (lines_.statements.size() + lines_.directives.size() > limits::statements) {
        messages_.fail(text.place(), "more than " + std::to_string(limits::statements) +
                                         " statements, which is the limit");
      }
    }
  }

 private:
  Line next_line() { return {take_line(rest_), ++number_, path_.back().file}; }

  bool next_is_statement() const {
    const std::string_view next = trimmed(rest_.substr(0, rest_.find('\n')));
    return !next.empty() && !begins_comment(next);
  }

  /// `first` and the lines that continue it, without their comments. Those go to `comments`.
  Line joined(const Snippet& first, std::vector<Line>& comments, bool in_directive) {
    Line whole;
    Line next;
    for (Snippet piece = first;; piece = next.view().trimmed()) {
      if (in_directive) piece.skip("#:");
      const std::size_t hash = piece.text().find('#');
      if (is_directive(piece.from(hash))) comments.emplace_back().append(piece.from(hash));
      if (first.at(0) == '@') warn_of_options_in_comment(piece.from(hash), messages_);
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
    if (ends_model(statement.view().trimmed())) {
      end_ = first.place();
    } else {
      lines_.statements.push_back(std::move(statement));
    }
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
      lines_.early_end = messages_.where(word.place()) +
                         ": this line ends the model, since "
                         "XPPAUT takes words that begin with d for 'done'; a comment begins with #";
    }
    return true;
  }

  void read_directive(const Snippet& comment) {
    std::vector<Line> nested;
    lines_.directives.push_back(joined(comment, nested, true));
  }

  void read_comment(const Snippet& comment) {
    if (is_directive(comment)) return read_directive(comment);
    if (end_) return;
    Snippet words = comment;
    if (words.skip("#include ") &&
        (words.text().find(' ') == std::string::npos || words.at(0) == '"')) {
      return include(words);
    }
    if (path_.size() > 1 && lower_case(comment.text()) == "#done") end_ = comment.place();
    const std::string_view text = comment.from(comment.text().find_first_not_of("#\"/ ")).text();
    if (path_.size() == 1 && lines_.description.empty() && std::ranges::any_of(text, is_letter)) {
      lines_.description = text.substr(0, text.find_last_not_of("# ") + 1);
    }
    continue_comment(comment);
  }

  void include(const Snippet& name) {
    const auto& [file_name, text] = files_.open(name, messages_);
    const Place start{.file = messages_.add_file(file_name)};
    const auto same = std::ranges::find(path_, start.file, &Place::file);
    if (same != path_.end()) {
      std::string circle;
      for (auto link = same; link != path_.end(); ++link)
        circle += messages_.file_name(*link) + " -> ";
      messages_.fail(name.place(),
                     "these files include each other in a cycle: " + circle + file_name);
    }
    if (path_.size() > limits::includes) {
      messages_.fail(name.place(), "files are included too deeply; the limit is " +
                                       std::to_string(limits::includes) + " levels");
    }
    std::vector<Place> longer = path_;
    longer.push_back(start);
    Splitter(text, std::move(longer), lines_, files_, messages_).split();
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
  std::vector<Place> path_;
  Lines& lines_;
  Attachments& files_;
  Messages& messages_;
  std::uint32_t number_ = 0;
  std::optional<Place> end_;
};

}  // namespace

Lines split_lines(std::string_view text, Attachments& files, Messages& messages) {
  Lines lines;
  Splitter(text, {Place{}}, lines, files, messages).split();
  return lines;
}

bool is_prose(std::string_view line) {
  const bool is_rule = line.size() >= 3 && line.find_first_not_of("-=*_~ ") == std::string::npos;
  return is_rule ||
         (name_length(line) > 0 && line.find_first_of("='+-*/^()[]{}<>") == std::string::npos);
}

}  // namespace bifsweep::ode
