#include "tools/plot/kinds/boundaries.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "models/text.hpp"

namespace bifsweep::plot {
namespace {

/// What Newton's method leaves of a 0, as a share of the variable's largest value.
constexpr double absent_share = 1e-10;
/// A variable that stays below this share of the others is rounding error throughout.
constexpr double noise_share = 1e-14;
constexpr std::size_t most_named_absentees = 3;

}  // namespace

Boundaries::Boundaries(const Model& model, std::span<const double> states)
    : model_(model), is_absent_(states.size()) {
  const std::size_t n = model.variables.size();
  if (n == 1) return;  // The picture shows all there is to know.
  std::vector<double> sizes(n);
  for (std::size_t k = 0; k < states.size(); ++k)
    sizes[k % n] = std::fmax(sizes[k % n], std::abs(states[k]));
  // A variable that is 0 at every point, as a velocity is, tells none from another.
  const double noise = noise_share * std::ranges::max(sizes);
  for (std::size_t k = 0; k < states.size(); ++k)
    is_absent_[k] = sizes[k % n] > noise && std::abs(states[k]) <= absent_share * sizes[k % n];
}

std::string Boundaries::between(std::size_t from, std::size_t to) const {
  const std::size_t n = model_.variables.size();
  std::vector<std::string> names;
  for (std::size_t i = 0; i < n; ++i) {
    if (is_absent_[from * n + i] && is_absent_[to * n + i])
      names.push_back(model_.variables[i].name);
  }
  if (names.size() > most_named_absentees) return std::to_string(names.size()) + " variables at 0";
  return names.empty() ? "" : listed(names, " = ") + " = 0";
}

void put_on_boundary(Curve& curve, const std::string& boundary) {
  if (boundary.empty()) return;
  curve.boundary = boundary;
  curve.label = boundary + ", " + curve.label;
}

void colour_boundaries(Figure& figure) {
  // Not the black, blue and vermilion of interior and spurious points. Those in hex are Paul Tol's.
  constexpr std::array<Colour, 6> colours{purple, 0x999933, 0x882255, sky, 0x117733, orange};
  std::vector<std::string> known;
  for (Panel& panel : figure.panels) {
    for (Curve& curve : panel.curves) {
      if (curve.boundary.empty()) continue;
      const std::size_t place = std::ranges::find(known, curve.boundary) - known.begin();
      if (place < colours.size()) {
        if (place == known.size()) known.push_back(curve.boundary);
        curve.style.colour = colours[place];
      } else {
        curve.style.colour = blend(grey, dark_grey, 0.2);
        curve.label.replace(0, curve.boundary.size(), "other boundaries");
      }
    }
  }
}

}  // namespace bifsweep::plot
