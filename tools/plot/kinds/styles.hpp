#pragma once

#include "tools/plot/data/source.hpp"
#include "tools/plot/drawing/figure.hpp"

// What looks the same in every kind of plot.

namespace bifsweep::plot {

// The codes of `status`.
inline constexpr double bounded = 1;
inline constexpr double diverged = 2;
inline constexpr double undefined = 3;

/// The colour and the name of an orbit's status other than `bounded`.
LegendEntry failure_entry(double status);

/// Such as "(30, 0)". What is as good as 0 in the job's box is written so.
std::string state_text(std::span<const double> state, const Job& job);

/// The `index`th of several lines, unlike its neighbours in colour, dashes and marker.
Style line_style(std::size_t index, bool has_markers);

/// A scheme's line among the others; the equation's own solution is a plain black one.
Style scheme_style(const Source& source, std::size_t scheme, bool has_markers);

/// An empty curve for fixed points with this code of `stability`, along a line or each alone.
Curve stability_line(double stability, Colour colour);
Curve stability_marks(double stability, Colour colour, double size);

/// The panel's curve with this label and colour; `curve` is added if there is none.
Curve& shared_curve(Panel& panel, const Curve& curve);

/// Continues the curve's last line if that ends at `from`, so that its dashes run on.
void add_segment(Curve& curve, Point from, Point to);

/// Those coordinates of all the points of the panel's curves that the horizontal scale has room
/// for.
std::vector<double> heights_in(const Panel& panel);

/// Gives all the panels one vertical scale that holds their curves and `also`.
void share_heights(Figure& figure, const ScaleRequest& wanted, const std::string& label,
                   std::vector<double> also = {}, bool is_log = false);

/// A thin rule across the panel.
void add_rule(Panel& panel, double height);

/// The view's values along an axis, ascending, each with its place among the view's cells.
std::vector<std::pair<double, std::size_t>> along(const Source& source, const View& view,
                                                  std::size_t axis);

/// The panel for a view: a new one, or with `--together` that of its facet. Each has `copies`, of
/// which the first is returned.
std::size_t panel_for(const Source& source, const View& view, Figure& figure,
                      std::size_t copies = 1);

}  // namespace bifsweep::plot
