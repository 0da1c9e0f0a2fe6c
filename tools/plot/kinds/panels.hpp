#pragma once

#include "tools/plot/data/source.hpp"
#include "tools/plot/drawing/figure.hpp"

// Making panels and filling them with curves.

namespace bifsweep::plot {

/// The most cells along a curve against an axis, and the most that still get a marker each.
inline constexpr std::size_t most_curve_cells = 2000;
inline constexpr std::size_t most_marked_cells = 30;

/// The panel's curve with this label and style; `curve` is added if there is none.
Curve& shared_curve(Panel& panel, const Curve& curve);

/// Continues the curve's last line if that ends at `from`, so that its dashes run on.
void add_segment(Curve& curve, Point from, Point to);

/// Adds the curve, and dots for its points between two gaps, which a line cannot show. What is not
/// `above` counts as a gap.
void add_line_with_lone_points(Curve curve, Panel& panel, double above = -infinity);

/// The heights of the panel's points that lie within its horizontal scale.
std::vector<double> heights_in(const Panel& panel);

/// Gives all the panels one vertical scale that holds their curves and `also`.
void share_heights(Figure& figure, const ScaleRequest& wanted, const std::string& label,
                   std::vector<double> also = {}, bool is_log = false);

/// A thin rule across the panel.
void add_rule(Panel& panel, double height);

/// The view's values along an axis, ascending, each with its place among the view's cells.
std::vector<std::pair<double, std::size_t>> sorted_values(const Source& source, const View& view,
                                                          std::size_t axis);

/// A value for each of the view's cells, as a line along its one axis.
std::vector<Point> points_along(const Source& source, const View& view, std::size_t axis,
                                const std::vector<double>& values);

/// The panel for a view: a new one, or with `--together` that of its facet. Each has `copies`, of
/// which the first is returned.
std::size_t panel_for(const Source& source, const View& view, Figure& figure,
                      std::size_t copies = 1);

/// The scheme and the facet.
std::string panel_title(const Source& source, const View& view);

/// The model, with the settings that are not its own.
std::string figure_title(const Source& source);

}  // namespace bifsweep::plot
