#include "tools/plot/drawing/script.hpp"

#include <algorithm>
#include <cmath>

#include "engine/errors.hpp"
#include "models/text.hpp"
#include "tools/plot/drawing/legend.hpp"
#include "tools/plot/drawing/notes.hpp"
#include "tools/plot/drawing/overlaps.hpp"
#include "tools/plot/drawing/syntax.hpp"
#include "tools/plot/drawing/typesetting.hpp"

namespace bifsweep::plot {
namespace {

constexpr double longest_raster_edge = 2400;  // Beyond this gnuplot stretches it.

std::string number(double value) { return format_number(value, 6); }

std::string range_syntax(Range range) {
  return "[" + format_number(range.low) + ":" + format_number(range.high) + "]";
}

std::string rows_of(const Line& line) {
  std::string rows;
  for (const Point& point : line)
    rows += format_number(point.x) + " " + format_number(point.y) + "\n";
  return rows;
}

class ScriptWriter {
 public:
  ScriptWriter(const Figure& figure, const Picture& picture, const FileSink& save)
      : picture_(picture),
        save_(save),
        layout_(lay_out(figure, sheet_of(picture))),
        typesetter_(figure.symbols) {
    begin();
    write_title();
    for (const PlacedEntry& entry : layout_.legend) write_legend_entry(entry);
    for (std::size_t k = 0; k < figure.panels.size(); ++k) {
      throw_if_stopped();
      write_panel(figure.panels[k], layout_.panels[k]);
    }
    if (figure.bar) write_bar(*figure.bar);
    say("\nunset multiplot\nunset output");
  }

  std::string text() const {
    return "# A figure by bifsweep. Change it as you like, and run gnuplot on it in this folder.\n"
           "# The data come first, and the commands after them.\n\n" +
           data_ + commands_;
  }

 private:
  void say(const std::string& command) { commands_ += command + "\n"; }

  std::string screen(Point at) const {
    return "screen " + number(at.x / layout_.size.x) + "," + number(at.y / layout_.size.y);
  }

  std::string font(double size) const { return "font '," + number(size * layout_.zoom) + "'"; }

  double point_size() const { return layout_.zoom / (picture_.format == Format::svg ? 11 : 7.5); }

  void begin() {
    say("set encoding utf8");
    say("set terminal " + terminal_syntax(picture_.format, layout_) +
        " enhanced rounded background '#ffffff' font 'DejaVu Sans," +
        number(tick_font * layout_.zoom) + "'");
    say("set output " + quoted_file(picture_.name));
    say("set multiplot\nunset key\nset clip two");
    say("set border front lw " + number(1.2 * layout_.zoom));
    say("set tics out nomirror scale 0.6,0.35");
    say("set x2range [0:1]\nset y2range [0:1]\nunset x2tics\nunset y2tics");
  }

  void label(const std::string& text, Point at, double size, const std::string& how = "center") {
    if (text.empty()) return;
    const std::string plain = printable(text);
    const std::string markup = typesetter_.markup(plain);
    const bool is_plain = markup == with_escapes(plain);
    say("set label " + quoted(is_plain ? plain : markup) + " at " + screen(at) + " " + how + " " +
        font(size) + (is_plain ? " noenhanced" : "") + " front");
  }

  /// A short name reads better upright, also on a vertical scale.
  bool is_turned(const std::string& text) const {
    return character_count(text) > 2 && !typesetter_.is_short(text);
  }

  /// The last line stands at `at`, and the others above it, or to its left if they are `turned`.
  void label_lines(const std::vector<std::string>& lines, Point at, double size, bool turned) {
    for (auto line = lines.rbegin(); line != lines.rend(); ++line) {
      label(*line, at, size, turned ? "center rotate by 90" : "center");
      (turned ? at.x : at.y) += (turned ? -size : size) * line_spacing;
    }
  }

  void rule(Point from, Point to, const Style& style) {
    say("set arrow from " + screen(from) + " to " + screen(to) + " nohead front " +
        line_syntax(style, layout_.zoom));
  }

  void write_title() {
    Point at{layout_.size.x / 2, layout_.size.y - title_font};
    for (const std::string& line : layout_.title_lines) {
      label(line, at, title_font);
      at.y -= title_font * line_spacing;
    }
  }

  void write_legend_entry(const PlacedEntry& placed) {
    const Style& style = placed.entry.style;
    const Point at = placed.at;
    const double end = at.x + sample_width(style);
    if (style.marker == Marker::swatch) {
      say("set object rectangle from " + screen({at.x, at.y - 8}) + " to " +
          screen({end, at.y + 8}) + " front noclip fc " + colour_syntax(style.colour) +
          " fs solid border lc " + colour_syntax(grey));
    }
    if (style.dash != Dash::none) rule(at, {end, at.y}, style);
    const double middle = (at.x + end) / 2;
    for (const std::string& point : marker_syntax(style, point_size()))
      say("set label '' at " + screen({middle, at.y}) + " front point " + point);
    label(placed.entry.label, {end + 8, at.y}, tick_font, "left");
  }

  void set_frame(const Rectangle& frame) {
    say("\nset lmargin at screen " + number(frame.x.low / layout_.size.x) +
        "; set rmargin at screen " + number(frame.x.high / layout_.size.x));
    say("set bmargin at screen " + number(frame.y.low / layout_.size.y) +
        "; set tmargin at screen " + number(frame.y.high / layout_.size.y));
  }

  void set_scale(const std::string& axis, const Scale& scale, const std::vector<Tick>& ticks) {
    say("unset logscale " + axis + "; set " + axis + "range " + range_syntax(scale.range) +
        (scale.is_log ? "; set logscale " + axis : ""));
    say("unset " + axis + "tics");
    if (ticks.empty()) return;
    const char* offset = axis == "y"                      ? "0.4,0"
                         : picture_.format == Format::svg ? "0,0.45"
                                                          : "0,0.2";
    say("set " + axis + "tics out nomirror scale 0.6,0.35 offset " + offset + " " +
        ticks_syntax(ticks));
  }

  /// Returns its name.
  std::string add_data(const std::string& rows) {
    const std::string name = "$data" + std::to_string(++data_count_);
    data_ += name + " << END\n" + rows + "END\n\n";
    return name;
  }

  /// On the second pair of axes, which stay linear whatever the first are.
  std::string raster_part(const Raster& raster) {
    std::string bytes;
    bytes.reserve(3 * raster.pixels.size());
    for (const Colour colour : raster.pixels) {
      for (const int shift : {16, 8, 0}) bytes += static_cast<char>(colour >> shift);
    }
    const std::string name = picture_.name.substr(0, picture_.name.rfind('.')) + "-" +
                             std::to_string(++raster_count_) + ".rgb";
    save_(name, bytes);
    return quoted_file(name) + " binary array=(" + std::to_string(raster.width) + "," +
           std::to_string(raster.height) + ") format='%uchar%uchar%uchar' dx=" +
           format_number(1 / static_cast<double>(raster.width)) +
           " dy=" + format_number(1 / static_cast<double>(raster.height)) +
           " center=(0.5,0.5) axes x2y2 with rgbimage";
  }

  Canvas canvas_for(const Panel& panel, const Rectangle& frame) const {
    const double zoom =
        std::min(picture_.format == Format::png ? layout_.zoom : 2 * std::max(1.0, layout_.zoom),
                 longest_raster_edge / std::max(frame.x.width(), frame.y.width()));
    const auto pixels = [&](Range edge) {
      return static_cast<std::size_t>(std::max(2L, std::lround(edge.width() * zoom)));
    };
    return {panel.x, panel.y, pixels(frame.x), pixels(frame.y), zoom};
  }

  void write_arrowhead(const Line& line, const Projection& projection, Colour colour) {
    const Line corners = arrowhead_on(line, projection);
    if (corners.empty()) return;
    say("set object polygon from " + screen(corners[0]) + " to " + screen(corners[1]) + " to " +
        screen(corners[2]) + " to " + screen(corners[0]) + " front fc " + colour_syntax(colour) +
        " fs solid noborder");
  }

  void add_line(const Curve& curve, const Projection& projection, Overlaps& overlaps,
                std::vector<std::string>& parts) {
    if (curve.style.dash == Dash::none) return;
    std::vector<Line> lines = visible_lines(curve.points, projection, grain());
    if (curve.is_branch && curve.style.dash != Dash::solid) lines = overlaps.new_parts(lines);
    std::string rows;
    for (const Line& line : lines) {
      rows += (rows.empty() ? "" : "\n") + rows_of(line);
      if (curve.shows_direction) write_arrowhead(line, projection, curve.style.colour);
    }
    if (!rows.empty())
      parts.push_back(add_data(rows) + " with lines " + line_syntax(curve.style, layout_.zoom));
  }

  void add_markers(const Curve& curve, const Projection& projection,
                   std::vector<std::string>& parts) {
    if (curve.style.marker == Marker::none) return;
    const std::string rows = rows_of(visible_points(curve.points, projection, grain()));
    if (rows.empty()) return;
    const std::string data = add_data(rows) + " with points ";
    for (const std::string& point : marker_syntax(curve.style, point_size()))
      parts.push_back(data + point);
  }

  double grain() const { return 0.5 / std::max(1.0, layout_.zoom); }

  void plot(const std::vector<std::string>& parts) {
    say("plot " + (parts.empty() ? "NaN" : listed(parts, ", \\\n     ")));
    say("unset label; unset arrow; unset object");
  }

  void write_panel(const Panel& panel, const PanelPlace& place) {
    const Rectangle& frame = place.frame;
    const Point centre = frame.centre();
    set_frame(frame);
    set_scale("x", panel.x, place.x_ticks);
    set_scale("y", panel.y, place.y_ticks);
    label_lines(place.title_lines, {centre.x, frame.y.high + 16}, text_font, false);
    label(place.x_label, {centre.x, frame.y.low - 44}, text_font);
    label_lines(place.y_label_lines, {place.y_label_at, centre.y}, text_font,
                is_turned(panel.y.label));

    const Projection projection{panel.x, panel.y, frame};
    const Raster raster = panel.paint ? panel.paint(canvas_for(panel, frame)) : Raster{};
    for (const PlacedNote& note : place_notes(panel, projection, raster)) {
      label(note.text, note.box.centre(), note_font);
      if (!note.leader.empty()) rule(note.leader[0], note.leader[1], {dark_grey, Dash::solid, 0.8});
    }
    std::vector<std::string> parts;
    if (panel.paint) parts.push_back(raster_part(raster));
    Overlaps overlaps(projection);
    for (const bool on_top : {false, true}) {
      for (const Curve& curve : panel.curves) {
        if (on_top == (curve.is_branch && curve.style.dash == Dash::solid))
          add_line(curve, projection, overlaps, parts);
      }
    }
    for (const Curve& curve : panel.curves) add_markers(curve, projection, parts);
    plot(parts);
  }

  void write_bar(const ColourBar& bar) {
    Raster raster{2, 256};
    for (int row = 0; row < 256; ++row)
      raster.pixels.insert(raster.pixels.end(), 2, bar.colour_at((row + 0.5) / 256));
    set_frame(layout_.bar);
    set_scale("x", {}, {});
    set_scale("y", {}, {});
    say("set y2tics out nomirror scale 0.6,0.35 offset -0.4,0 " + ticks_syntax(bar.ticks));
    label_lines(layout_.bar_label_lines, {layout_.size.x - 22, layout_.bar.centre().y}, text_font,
                is_turned(bar.label));
    plot({raster_part(raster)});
  }

  const Picture& picture_;
  const FileSink& save_;
  Layout layout_;
  Typesetter typesetter_;
  std::string data_;
  std::string commands_;
  int data_count_ = 0;
  int raster_count_ = 0;
};

}  // namespace

std::string gnuplot_script(const Figure& figure, const Picture& picture, const FileSink& save) {
  return ScriptWriter(figure, picture, save).text();
}

}  // namespace bifsweep::plot
