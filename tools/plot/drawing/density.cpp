#include "tools/plot/drawing/density.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>

namespace bifsweep::plot {
namespace {

constexpr Colour ink_colour = 0x06224d;

/// How dark a density is, where 1 is that of points spread evenly.
float darkness(float density) { return density > 0 ? 1 - std::exp(-0.7F * std::sqrt(density)) : 0; }

/// Averages each value with those up to `radius` places away, at `stride` apart.
std::vector<float> spread(const std::vector<float>& bins, std::size_t stride, std::size_t count,
                          double radius) {
  const auto reach = static_cast<std::ptrdiff_t>(std::max(1.0, std::round(radius)));
  const float weight = 1 / static_cast<float>(2 * reach + 1);
  std::vector<float> result(bins.size());
  for (std::size_t bin = 0; bin < bins.size(); ++bin) {
    if (bins[bin] == 0) continue;
    const auto place = static_cast<std::ptrdiff_t>(bin / stride % count);
    const std::ptrdiff_t last = std::min(reach, static_cast<std::ptrdiff_t>(count) - 1 - place);
    for (std::ptrdiff_t step = -std::min(reach, place); step <= last; ++step)
      result[bin + step * stride] += weight * bins[bin];
  }
  return result;
}

}  // namespace

Density::Density(const Canvas& canvas, double dot, bool has_hues)
    : canvas_(canvas),
      fineness_(canvas.zoom < 1.75 && canvas.width * canvas.height < 2'000'000 ? 2 : 1),
      width_(fineness_ * canvas.width),
      height_(fineness_ * canvas.height),
      radius_(dot * canvas.zoom * static_cast<double>(fineness_) - 0.5),
      bins_(width_ * height_),
      hues_(has_hues ? bins_.size() : 0) {}

Density::Columns Density::columns(Range fractions) const {
  if (!(fractions.high >= 0 && fractions.low <= 1)) return {};
  const auto width = static_cast<double>(width_);
  const auto column = [&](double fraction) {
    return static_cast<std::size_t>(std::clamp(fraction * width, 0.0, width - 1));
  };
  return {column(fractions.low), column(fractions.high) + 1};
}

void Density::add(Columns columns, double value, Ink ink) {
  add_at(columns, canvas_.y.fraction(value), ink);
}

void Density::add_line(Point from, Point to, Ink ink) {
  const double steps = std::ceil(std::max(std::abs(to.x - from.x) * static_cast<double>(width_),
                                          std::abs(to.y - from.y) * static_cast<double>(height_)));
  for (int step = 0; step < steps; ++step) {
    const double across = std::lerp(from.x, to.x, step / steps);
    add_at(columns({across, across}), std::lerp(from.y, to.y, step / steps), ink);
  }
}

void Density::add_at(Columns columns, double fraction, Ink ink) {
  if (!(fraction >= 0 && fraction <= 1)) return;
  const std::size_t row =
      std::min(static_cast<std::size_t>(fraction * static_cast<double>(height_)), height_ - 1);
  for (std::size_t column = columns.first; column < columns.end; ++column) {
    bins_[column * height_ + row] += ink.weight;
    if (!hues_.empty()) hues_[column * height_ + row] += ink.weight * ink.hue;
  }
}

Raster Density::shaded_by_column() {
  for (std::size_t first = 0; first < bins_.size(); first += height_) {
    const std::span column = std::span(bins_).subspan(first, height_);
    const double total = std::accumulate(column.begin(), column.end(), 0.0);
    if (total == 0) continue;
    // Against the rows that the points span, so that a narrow band of chaos keeps its shades.
    const auto is_filled = [](float bin) { return bin > 0; };
    const auto span = std::find_if(column.rbegin(), column.rend(), is_filled).base() -
                      std::ranges::find_if(column, is_filled);
    const double rows = std::max(static_cast<double>(span), static_cast<double>(height_) / 6);
    const auto factor = static_cast<float>(rows / total);
    for (float& bin : column) bin *= factor;
    for (std::size_t bin = first; bin < first + height_ && !hues_.empty(); ++bin)
      hues_[bin] *= factor;
  }
  return inked();
}

Raster Density::shaded() {
  // The geometric mean, which a resting point that holds most of the samples does not swamp.
  double logarithms = 0;
  double filled = 0;
  for (const float bin : bins_) {
    if (bin == 0) continue;
    logarithms += std::log(bin);
    ++filled;
  }
  const auto factor = static_cast<float>(8 / std::exp(logarithms / std::max(filled, 1.0)));
  for (float& bin : bins_) bin *= factor;
  for (float& hue : hues_) hue *= factor;
  return inked();
}

Raster Density::inked() {
  for (std::vector<float>* plane : {&bins_, &hues_}) {
    *plane = spread(*plane, 1, height_, radius_);
    *plane = spread(*plane, height_, width_, radius_);
  }
  Raster raster{canvas_.width, canvas_.height, std::vector(canvas_.width * canvas_.height, white)};
  for (std::size_t x = 0; x < raster.width; ++x) {
    for (std::size_t y = 0; y < raster.height; ++y) {
      float sum = 0;
      float weight = 0;
      float hue = 0;
      for (std::size_t i = 0; i < fineness_; ++i) {
        for (std::size_t j = 0; j < fineness_; ++j) {
          const std::size_t bin = (fineness_ * x + i) * height_ + fineness_ * y + j;
          sum += darkness(bins_[bin]);
          weight += bins_[bin];
          hue += hues_.empty() ? 0 : hues_[bin];
        }
      }
      if (sum == 0) continue;
      raster.pixels[y * raster.width + x] =
          blend(white, hues_.empty() ? ink_colour : dark_diverging_colour(hue / weight),
                sum / static_cast<double>(fineness_ * fineness_));
    }
  }
  return raster;
}

}  // namespace bifsweep::plot
