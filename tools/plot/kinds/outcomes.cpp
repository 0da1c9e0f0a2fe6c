// Maps of how orbits end, and of how a scheme departs from its equation.

#include <algorithm>
#include <array>
#include <cmath>

#include "models/text.hpp"
#include "tools/plot/data/contours.hpp"
#include "tools/plot/kinds/kinds.hpp"
#include "tools/plot/kinds/maps.hpp"
#include "tools/plot/kinds/panels.hpp"
#include "tools/plot/kinds/styles.hpp"

namespace bifsweep::plot {
namespace {

/// Keeps a margin of 0 on its own side of the critical curve.
constexpr double least_margin = 1e-12;
constexpr double most_multipliers = 2e6;
constexpr double most_contour_lines = 500;
constexpr int no_verdict = -100;
constexpr int only_undecided = 64;

std::string faults_in(int code) {
  constexpr std::array faults{"stability differs", "spurious point", "negative", "diverged",
                              "other attractor",   "total not kept", "undecided"};
  std::vector<std::string> words;
  for (std::size_t bit = 0; bit < faults.size(); ++bit) {
    if ((code >> bit & 1) != 0) words.emplace_back(faults[bit]);
  }
  return listed(words, " + ");
}

/// `consistency`, which in older files is also 0 where the orbit's outcome could not be judged.
std::vector<double> read_faults(const Source& source, const View& view) {
  std::vector<double> faults = source.read("consistency", view);
  const std::vector<double> outcomes = source.read("outcome", view);
  for (const auto& [code, meaning] : source.file().spec("outcome").flags) {
    if (!meaning.starts_with("undecided")) continue;
    for (std::size_t cell = 0; cell < faults.size(); ++cell) {
      const bool has_no_fault = faults[cell] == 0 || faults[cell] == only_undecided;
      if (has_no_fault && outcomes[cell] == code) faults[cell] = no_verdict;
    }
  }
  return faults;
}

/// For each cell, how near an equilibrium's largest multiplier is to the unit circle; negative
/// where a stability differs from the equation's. It crosses zero at the critical step.
std::vector<double> stability_margins(const Source& source, const View& view) {
  const std::size_t count = source.size_of("point");
  const std::vector<Indices> largest{spread_indices(count, count), {0}};
  const std::vector<double> real = source.read("multiplier_re", view, largest);
  const std::vector<double> imaginary = source.read("multiplier_im", view, largest);
  const std::vector<double> spurious = source.read("spurious", view);
  std::vector<double> margins = source.read("consistency", view);
  for (std::size_t cell = 0; cell < margins.size(); ++cell) {
    double least = 1;
    for (std::size_t row = cell * count; row < (cell + 1) * count; ++row) {
      if (spurious[row] == 0)
        least = std::min(least, least_margin + std::abs(std::hypot(real[row], imaginary[row]) - 1));
    }
    const int code = static_cast<int>(margins[cell]);
    margins[cell] = code < 0 ? not_a_number : code % 2 == 1 ? -least : least;
  }
  return margins;
}

std::vector<Point> critical_curve(const Source& source, View view, const Indices& axes,
                                  const Panel& panel) {
  const auto lines = static_cast<std::size_t>(
      std::clamp(std::sqrt(most_multipliers / static_cast<double>(source.size_of("point"))), 2.0,
                 most_contour_lines));
  source.spread(view, axes[0], panel.x, lines);
  source.spread(view, axes[1], panel.y, lines);
  const std::vector<double> margins = stability_margins(source, view);
  const auto columns = sorted_values(source, view, axes[0]);
  const auto rows = sorted_values(source, view, axes[1]);
  Field field;
  for (const auto& [y, row] : rows) field.y.push_back(y);
  for (const auto& [x, column] : columns) {
    field.x.push_back(x);
    for (const auto& [y, row] : rows) {
      field.values.push_back(
          margins[axes[0] < axes[1] ? column * rows.size() + row : row * columns.size() + column]);
    }
  }
  return zero_contours(field);
}

}  // namespace

Figure outcome_map(const Source& source) {
  source.require("went_negative", "run --compute orbit");
  CellMaps maps(source, 1, [&](const View& view) { return source.read("went_negative", view); });
  maps.mark_failures();
  return maps.categorical(nullptr, {{0, swatch("bounded, never negative", blue)},
                                    {1, swatch("bounded, went negative", orange)}});
}

Figure consistency_map(const Source& source) {
  source.require("consistency", "run --compute consistency");
  const CellMaps maps(source, 2, [&](const View& view) { return read_faults(source, view); });
  Figure figure =
      maps.categorical(faults_in, {{0, swatch("consistent", blend(white, sky, 0.15))},
                                   {-1, failure_entry(0)},
                                   {no_verdict, swatch("no fault, outcome undecided", grey)}});
  for (std::size_t k = 0; k < figure.panels.size() && maps.axes().size() == 2; ++k) {
    Panel& panel = figure.panels[k];
    panel.curves.push_back({"a stability changes",
                            {black, Dash::solid, 2.4},
                            critical_curve(source, maps.view(k), maps.axes(), panel)});
  }
  return figure;
}

}  // namespace bifsweep::plot
