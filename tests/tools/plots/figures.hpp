#pragma once

#include <algorithm>
#include <cmath>

#include "tests/support/close.hpp"
#include "tests/support/sandbox.hpp"
#include "tools/plot/kinds/kinds.hpp"

// Reading what a figure holds.

namespace bifsweep::plot {

/// The result of a command, which may name `model` as own.ode.
inline Source computed(const std::string& arguments, const Request& request = {},
                       const std::string& model = "") {
  const testing::Sandbox box;
  box.write("own.ode", model);
  box.succeed(arguments + " -o result.h5");
  return {box.path("result.h5"), request};
}

/// A painted panel, read by the values on its scales.
struct Painting {
  explicit Painting(const Panel& panel)
      : canvas{panel.x, panel.y, 400, 400}, raster(panel.paint(canvas)) {}

  Colour at(double x, double y) const {
    return raster.pixels.at(static_cast<std::size_t>(400 * canvas.y.fraction(y)) * 400 +
                            static_cast<std::size_t>(400 * canvas.x.fraction(x)));
  }
  Colour lightness(double x, double y) const { return at(x, y) >> 16; }

  Canvas canvas;
  Raster raster;
};

inline std::vector<Point> points_of(const Panel& panel, const std::string& label) {
  std::vector<Point> points;
  for (const Curve& curve : panel.curves) {
    for (const Point& point : curve.points) {
      if (curve.label == label && !std::isnan(point.x)) points.push_back(point);
    }
  }
  REQUIRE_MESSAGE(!points.empty(), label);
  return points;
}

inline const Curve* curve_named(const Panel& panel, const std::string& label) {
  const auto found = std::ranges::find(panel.curves, label, &Curve::label);
  return found != panel.curves.end() ? &*found : nullptr;
}

inline constexpr const char* predator_model =
    "par r=3, b=3.5, d=2\nx' = r*x*(1-x) - b*x*y\ny' = (-d+b*x)*y\ninit x=0.57, y=0.37\n";
inline constexpr const char* prey_model =
    "par K=2\nn' = n*(1 - n/K) - n*p/(1 + n)\np' = n*p/(1 + n) - 0.5*p\ninit n=1.5, p=0.5\n";

}  // namespace bifsweep::plot
