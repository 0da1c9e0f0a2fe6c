#include "tools/plot/drawing/typesetting.hpp"

#include <algorithm>
#include <cctype>

#include "engine/symbolic/print.hpp"
#include "tools/plot/drawing/syntax.hpp"

namespace bifsweep::plot {
namespace {

/// The length of the word or number at the front. Letters beyond ASCII take two bytes.
std::size_t word_length(std::string_view text) {
  std::size_t length = 0;
  while (length < text.size()) {
    const auto byte = static_cast<unsigned char>(text[length]);
    const bool is_wide_letter = byte >= 0xc3 && byte < 0xe0;
    if (!is_wide_letter && std::isalnum(byte) == 0 && byte != '_') break;
    length += is_wide_letter ? 2 : 1;
  }
  return length;
}

std::string italic(std::string_view letter) { return "{/:Italic " + std::string(letter) + "}"; }

/// Takes the name of a Greek letter off the front.
std::string take_greek(std::string_view& latex) {
  constexpr std::string_view letters =
      " alpha α beta β gamma γ delta δ epsilon ε varepsilon ε zeta ζ eta η theta θ iota ι kappa κ "
      "lambda λ mu μ nu ν xi ξ pi π rho ρ sigma σ tau τ upsilon υ phi φ chi χ psi ψ omega ω "
      "Gamma Γ Delta Δ Theta Θ Lambda Λ Xi Ξ Pi Π Sigma Σ Upsilon Υ Phi Φ Psi Ψ Omega Ω ";
  const std::string name(latex.substr(0, latex.find_first_of("_,} ")));
  latex.remove_prefix(name.size());
  const std::size_t found = letters.find(" " + name + " ");
  if (found == std::string_view::npos) return with_escapes(name);
  const std::string_view letter = letters.substr(found + name.size() + 2, 2);
  return std::isupper(name.front()) != 0 ? std::string(letter) : italic(letter);
}

/// Of what `latex_name` writes. Groups and subscripts are the same in both languages.
std::string from_latex(std::string_view latex) {
  constexpr std::string_view upright = "\\mathrm{";
  std::string text;
  while (!latex.empty()) {
    if (latex.starts_with(upright)) {
      const std::size_t end = latex.find('}');
      text += latex.substr(upright.size(), end - upright.size());
      latex.remove_prefix(end + 1);
      continue;
    }
    const char first = latex.front();
    latex.remove_prefix(1);
    if (first == '\\') {
      text += take_greek(latex);
    } else if (first != ' ') {
      text += std::isalpha(first) != 0 ? italic({&first, 1}) : std::string(1, first);
    }
  }
  return text;
}

}  // namespace

Typesetter::Typesetter(const std::vector<std::string>& names) {
  std::map<std::string, int> uses;
  for (const std::string& name : names) {
    if (!name.starts_with('_') && !latex_.contains(name))
      ++uses[latex_[name] = name == "dt" ? "\\Delta t" : latex_name(name)];
  }
  // Such as a1 and a_1, which must stay apart.
  std::erase_if(latex_, [&](const auto& name) { return uses[name.second] > 1; });
}

std::string Typesetter::markup(const std::string& text) const {
  std::string result;
  for (std::size_t at = 0; at < text.size();) {
    const std::string word =
        text.substr(at, std::max<std::size_t>(1, word_length(text.substr(at))));
    at += word.size();
    const bool is_article = word == "a" && at + 1 < text.size() && text[at] == ' ' &&
                            word_length(text.substr(at + 1)) > 3;
    if (word == "-" && text.substr(0, at).ends_with("= -")) {
      result += "−";
    } else {
      result +=
          latex_.contains(word) && !is_article ? from_latex(latex_.at(word)) : with_escapes(word);
    }
  }
  return result;
}

bool Typesetter::is_short(const std::string& text) const {
  const auto found = latex_.find(text);
  if (found == latex_.end() || found->second.find("\\mathrm") != std::string::npos) return false;
  const std::size_t subscript = found->second.find('_');
  return subscript == std::string::npos ||
         found->second.size() - subscript <= std::string_view("_{12}").size();
}

}  // namespace bifsweep::plot
