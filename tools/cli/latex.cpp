#include "tools/cli/latex.hpp"

#include <algorithm>
#include <cctype>

#include "engine/symbolic/print.hpp"

namespace bifsweep {
namespace {

constexpr double most_ems = 28;

/// The length of the command, the group in braces, the `cases` or the character at the front.
std::size_t token_length(std::string_view text) {
  const bool is_cases = text.starts_with("\\begin");
  if (is_cases || text.front() == '{') {
    const std::string_view open = is_cases ? "\\begin{cases}" : "{";
    const std::string_view close = is_cases ? "\\end{cases}" : "}";
    int depth = 0;
    for (std::size_t at = 0; at < text.size(); ++at) {
      if (text.substr(at).starts_with(open)) ++depth;
      if (text.substr(at).starts_with(close) && --depth == 0) return at + close.size();
    }
    return text.size();
  }
  std::size_t length = 1;
  while (text.front() == '\\' && length < text.size() && std::isalpha(text[length]) != 0) ++length;
  return length;
}

std::string_view take_token(std::string_view& text) {
  const std::string_view token = text.substr(0, text.empty() ? 0 : token_length(text));
  text.remove_prefix(token.size());
  return token;
}

/// An estimate, in ems.
double typeset_width(std::string_view text) {
  double ems = 0;
  while (!text.empty()) {
    const std::string_view token = take_token(text);
    if (token == "\\frac") {
      const double above = typeset_width(take_token(text));
      ems += 0.3 + std::max(above, typeset_width(take_token(text)));
    } else if (token == "_" || token == "^") {
      ems += 0.75 * typeset_width(take_token(text));
    } else if (token.starts_with("\\begin")) {
      ems += 0.2 * static_cast<double>(token.size());
    } else if (token.starts_with('{')) {
      ems += typeset_width(token.substr(1, token.size() - 2));
    } else if (token != " ") {
      ems += token == "+" || token == "-" ? 1.25 : token.size() > 1 ? 0.7 : 0.5;
    }
  }
  return ems;
}

/// From one + or - to the next, with the number of brackets that are open at its start.
struct Summand {
  std::string text;
  int depth = 0;
};

// \left and \right cannot stand on different lines.
std::vector<Summand> summands_of(std::string_view formula) {
  std::vector<Summand> summands(1);
  for (int depth = 0; !formula.empty();) {
    if (formula.starts_with(" + ") || formula.starts_with(" - ")) summands.push_back({"", depth});
    const std::string_view token = take_token(formula);
    depth += token == "(" || token == "[" ? 1 : token == ")" || token == "]" ? -1 : 0;
    summands.back().text += token == "\\left" ? "\\biggl" : token == "\\right" ? "\\biggr" : token;
  }
  return summands;
}

/// Where the line that begins at `first` ends: in its second half, within the fewest brackets.
std::size_t line_end(const std::vector<Summand>& summands, std::size_t first) {
  std::size_t best = first + 1;
  double at_best = 0;
  double ems = 0;
  for (std::size_t k = first; k < summands.size(); ++k) {
    if (k > first && (at_best < most_ems / 2 || summands[k].depth <= summands[best].depth)) {
      best = k;
      at_best = ems;
    }
    ems += typeset_width(summands[k].text);
    if (ems > most_ems) return best;
  }
  return summands.size();
}

}  // namespace

LatexSymbols::LatexSymbols(const std::vector<std::string>& names) {
  for (const std::string& name : names) {
    const bool has_twin = std::ranges::any_of(names, [&](const std::string& other) {
      return other != name && latex_name(other) == latex_name(name);
    });
    if (has_twin || latex_name(name) == "\\pi") spelled_out_.insert(name);
  }
  for (const std::string letter : {"n", "j", "i", "m", "\\ell"}) {
    counter_ = letter;
    const auto has_letter = [&](const std::string& name) {
      return name == letter || name.ends_with("_" + letter);
    };
    if (std::ranges::none_of(names, has_letter)) break;
  }
}

std::string LatexSymbols::operator()(const std::string& name, const std::string& index) const {
  if (!spelled_out_.contains(name)) return latex_name(name, index);
  std::string text;
  for (const char letter : name) text += letter == '_' ? "\\_" : std::string(1, letter);
  return "\\mathrm{" + text + "}" + (index.empty() ? "" : "_{" + index + "}");
}

std::string broken_into_lines(const std::string& formula) {
  const std::vector<Summand> summands = summands_of(formula);
  if (line_end(summands, 0) == summands.size()) return formula;
  std::string lines;
  for (std::size_t k = 0; k < summands.size();) {
    if (k > 0) lines += " \\\\\n    &\\quad";
    for (const std::size_t end = line_end(summands, k); k < end; ++k) lines += summands[k].text;
  }
  return lines;
}

}  // namespace bifsweep
