#include "tools/cli/papers_index.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <map>
#include <sstream>

#include "models/text.hpp"
#include "sweeps/store/files.hpp"
#include "sweeps/version.hpp"

namespace bifsweep {
namespace {

constexpr const char* head = R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Papers reproduced by bifsweep</title>
<style>
body { font: 16px/1.45 sans-serif; color: #222; max-width: 92em; margin: 2em auto; padding: 0 1em }
h2 { margin-top: 2.5em }
section { display: flex; flex-wrap: wrap; gap: 1em 2em; border-top: 1px solid #ccc; padding: 1em 0 }
section > header { flex: 1 1 18em }
section > div { flex: 4 1 40em; min-width: 0; overflow-x: auto }
p { max-width: 60em }
header a { white-space: nowrap }
h3 { margin: 0 }
img { max-width: 100%; max-height: 32em }
pre { background: #f4f4f4; padding: .6em; font-size: 13px; overflow-x: auto }
table { border-collapse: collapse; margin-bottom: 1em; font-size: 14px }
th, td { padding: .15em .6em; text-align: right; font-variant-numeric: tabular-nums }
th { border-bottom: 1px solid #222 }
</style>
</head>
<body>
<h1>Papers reproduced by bifsweep</h1>
)";

std::string escaped(std::string_view text) {
  std::string html;
  for (const char character : text) {
    html += character == '&'   ? "&amp;"
            : character == '<' ? "&lt;"
            : character == '>' ? "&gt;"
            : character == '"' ? "&quot;"
                               : std::string(1, character);
  }
  return html;
}

std::string element(const std::string& tag, std::string_view text) {
  return "<" + tag + ">" + escaped(text) + "</" + tag + ">";
}

std::string link(const std::string& target, const std::string& html) {
  return "<a href=\"" + escaped(target) + "\">" + html + "</a>";
}

using Row = std::vector<std::string>;

/// No field of these tables has a comma or a quote.
std::vector<Row> read_csv(const std::string& path) {
  std::vector<Row> rows;
  std::istringstream lines(read_text_file(path));
  for (std::string line; std::getline(lines, line);) {
    std::istringstream fields(line);
    rows.emplace_back();
    for (std::string field; std::getline(fields, field, ',');) rows.back().push_back(field);
  }
  return rows;
}

/// Six decimals, as the papers print them.
std::string shown(const std::string& field) {
  double value = 0;
  const char* const end = field.data() + field.size();
  if (std::from_chars(field.data(), end, value).ptr != end || field.empty()) return field;
  if (!std::isfinite(value)) return std::isnan(value) ? "–" : value > 0 ? "∞" : "−∞";

  std::array<char, 400> text{};
  return {text.data(),
          std::to_chars(text.begin(), text.end(), value, std::chars_format::fixed, 6).ptr};
}

std::size_t place_in(Row& names, const std::string& name) {
  if (std::ranges::count(names, name) == 0) names.push_back(name);
  return std::ranges::find(names, name) - names.begin();
}

std::string table_html(const PaperTable& table) {
  Row keys;
  Row headings;
  std::map<std::pair<std::size_t, std::size_t>, std::string> cells;
  for (const std::string& path : table.files) {
    const std::vector<Row> rows = read_csv(path);
    const Row& header = rows.at(0);
    const std::size_t key = std::ranges::find(header, table.row_column) - header.begin();
    const bool has_fractions = std::ranges::any_of(
        rows, [](const Row& row) { return row.back().find('.') != std::string::npos; });
    for (std::size_t r = 1; r < rows.size(); ++r) {
      std::string heading = header.back();
      for (std::size_t c = 0; c + 1 < header.size(); ++c) {
        if (c != key && rows[1].at(c) != rows.back().at(c)) heading += " " + rows[r].at(c);
      }
      std::ranges::replace(heading, '_', ' ');
      cells[{place_in(keys, rows[r].at(key)), place_in(headings, heading)}] =
          has_fractions ? shown(rows[r].back()) : rows[r].back();
    }
  }
  std::string html = "<table>\n<tr>" + element("th", table.row_column);
  for (const std::string& heading : headings) html += element("th", heading);
  for (std::size_t r = 0; r < keys.size(); ++r) {
    html += "</tr>\n<tr>" + element("td", keys[r]);
    for (std::size_t c = 0; c < headings.size(); ++c) html += element("td", cells[{r, c}]);
  }
  return html + "</tr>\n</table>\n";
}

std::string exhibit_html(const Exhibit& exhibit) {
  std::string shows;
  std::string commands;
  Row files;
  for (const PaperTable& table : exhibit.tables) shows += table_html(table);
  for (const PaperStep& step : exhibit.steps) {
    commands += "bifsweep " + step.text + "\n";
    if (!file_exists(step.output)) continue;
    if (step.words.at(1).ends_with(".ini")) place_in(files, step.words[1]);
    if (step.output.ends_with(".png")) {
      shows += link(step.output, "<img src=\"" + escaped(step.output) + "\" alt=\"" +
                                     escaped(exhibit.name) + "\">") +
               "\n";
    } else {
      place_in(files, step.output);
    }
    if (step.output.ends_with(".txt")) shows += element("pre", read_text_file(step.output)) + "\n";
  }
  for (std::string& file : files) file = link(file, escaped(file));
  if (!commands.empty()) shows += element("pre", commands) + "\n";
  return "<section>\n<header>\n" + element("h3", exhibit.name) + "\n" +
         element("p", exhibit.caption) + "\n<p>" + listed(files, " · ") +
         "</p>\n</header>\n<div>\n" + shows + "</div>\n</section>\n";
}

}  // namespace

std::string papers_index(const std::vector<Paper>& papers) {
  std::string html = head;
  html +=
      element("p", "Made by bifsweep " + std::string(program_version()) +
                       ". Each figure's commands run in this folder; copy a job file and change "
                       "it to make your own. The papers' step h is dt here.") +
      "\n<ul>\n";
  for (const Paper& paper : papers)
    html += "<li>" + link("#" + paper.name, escaped(paper.title)) + "</li>\n";
  html += "</ul>\n";
  for (const Paper& paper : papers) {
    html += "<h2 id=\"" + escaped(paper.name) + "\">" + escaped(paper.title) + "</h2>\n" +
            element("p", paper.citation) + "\n";
    for (const Exhibit& exhibit : paper.exhibits) html += exhibit_html(exhibit);
  }
  return html + "</body>\n</html>\n";
}

}  // namespace bifsweep
