// Lays a plot out and draws it.
#include <algorithm>
#include <cmath>
#include <limits>
#include <set>

#include <fmt/format.h>

#include "html/plot.hpp"
#include "html/svg.hpp"

namespace cometnav::report {
namespace {

using Series = Plot::Series;

// An axis's range, in its values or their logarithms, laid over a length on the screen.
struct PlotScale {
  const Axis* axis;
  bool upwards;
  double length_px = 0;
  double low = std::numeric_limits<double>::infinity();
  double high = -std::numeric_limits<double>::infinity();

  // NaN for a value that the axis cannot show.
  double place(double value) const {
    if (!(std::abs(value) < 1e290) || (axis->log && value <= 1e-290)) return std::nan("");
    return axis->log ? std::log10(value) : value;
  }
  double value(double at) const {
    return axis->log ? std::pow(10.0, std::clamp(at, -300.0, 300.0)) : at;
  }

  void include(const std::vector<double>& values) {
    for (const double each : values) {
      low = std::fmin(low, place(each));
      high = std::fmax(high, place(each));
    }
  }

  void settle() {
    const double min = axis->min ? place(*axis->min) : std::nan("");
    const double max = axis->max ? place(*axis->max) : std::nan("");
    if (!std::isnan(min)) low = min;
    if (!std::isnan(max)) high = max;
    if (std::isinf(low)) low = std::isinf(high) ? 0 : high;
    high = std::max(high, low);
    const bool flat = high - low <= std::max(1e-12 * std::abs(high), 1e-290);
    const double flat_margin = axis->time_origin         ? 60
                               : std::abs(high) > 1e-280 ? std::abs(high) / 10
                                                         : 1;
    const double margin = flat ? flat_margin : (high - low) * (upwards ? 0.05 : 0.025);
    if (std::isnan(min)) low -= margin;
    if (std::isnan(max) || (flat && !std::isnan(min))) high += margin;
  }

  double per_pixel() const { return (high - low) / length_px; }
  void widen_to(double units_per_pixel) {
    const double margin = (units_per_pixel * length_px - (high - low)) / 2;
    low -= margin;
    high += margin;
  }

  double pixel(double of_value) const {
    const double along = std::clamp((place(of_value) - low) / per_pixel(), -1e6, 1e6);
    return upwards != axis->reversed ? length_px - along : along;
  }
  // Where a bar starts; on a log axis, zero lies beyond the low end.
  double foot_pixel(double of_value) const {
    return pixel(axis->log && of_value <= 0 ? value(low) : of_value);
  }

  std::vector<Tick> ticks() const {
    const double spacing_px = upwards ? 32 : 55;
    std::vector<Tick> found =
        axis_ticks(*axis, value(low), value(high), std::max(2.0, length_px / spacing_px));
    const double widest_px = widest(found) + 16;
    if (upwards || widest_px <= spacing_px) return found;
    return axis_ticks(*axis, value(low), value(high), std::max(2.0, length_px / widest_px));
  }

  static double widest(const std::vector<Tick>& marks) {
    std::size_t letters = 0;
    for (const Tick& tick : marks)
      letters = std::max(
          letters, tick.text.size() - (tick.value < 0 && tick.text.starts_with("\u2212") ? 2 : 0));
    return 7.0 * static_cast<double>(letters);
  }
};

struct PlotArea {
  PlotScale x;
  PlotScale y;

  Eigen::Vector2d point(double at_x, double at_y) const { return {x.pixel(at_x), y.pixel(at_y)}; }
};

constexpr double line_resolution_px = 0.5;

std::string line_path(const Series& series, const PlotArea& area) {
  std::vector<Eigen::Vector2d> points(series.x.size());
  for (std::size_t i = 0; i < points.size(); ++i) points[i] = area.point(series.x[i], series.y[i]);
  return svg_line(decimated(points, line_resolution_px));
}

std::string band_path(const Series& series, const PlotArea& area) {
  std::string path;
  for (std::size_t i = 0; i < series.x.size(); ++i) {
    std::vector<Eigen::Vector2d> outline;
    std::vector<Eigen::Vector2d> back;
    for (; i < series.x.size(); ++i) {
      const Eigen::Vector2d top = area.point(series.x[i], series.high[i]);
      const double foot = area.y.foot_pixel(series.low[i]);
      if (!top.allFinite() || std::isnan(foot)) break;
      outline.push_back(top);
      back.emplace_back(top.x(), foot);
    }
    outline.insert(outline.end(), back.rbegin(), back.rend());
    path += svg_line(decimated(outline, line_resolution_px));
  }
  return path;
}

std::string bars_path(const Series& series, const PlotArea& area) {
  std::string path;
  for (std::size_t i = 0; i < series.y.size(); ++i) {
    const Eigen::Vector2d corner = area.point(series.x[i], series.y[i]);
    const double end = area.x.pixel(series.x[i + 1]);
    if (series.y[i] == 0 || !corner.allFinite() || std::isnan(end)) continue;
    path += fmt::format("M{}H{:.1f}V{:.1f}H{:.1f}z", svg_point(corner), end, area.y.foot_pixel(0),
                        corner.x());
  }
  return path;
}

// Of points that would cover each other, only the first is drawn.
std::string points_svg(const Series& series, const PlotArea& area) {
  const double diameter_px = series.x.size() <= 200 ? 5.5 : series.x.size() <= 3000 ? 3.5 : 2.5;
  const double cell_px = series.x.size() <= 3000 ? 0.1 : 1.5;
  std::set<std::pair<long, long>> covered;
  std::string dots;
  std::string bars;
  for (std::size_t i = 0; i < series.x.size(); ++i) {
    const Eigen::Vector2d point = area.point(series.x[i], series.y[i]);
    if (!point.allFinite() ||
        !covered.emplace(std::lround(point.x() / cell_px), std::lround(point.y() / cell_px)).second)
      continue;
    dots += "M" + svg_point(point) + "h0";
    if (series.low.empty()) continue;
    const Eigen::Vector2d foot(point.x(), area.y.foot_pixel(series.low[i]));
    const double top = area.y.pixel(series.high[i]);
    if (foot.allFinite() && !std::isnan(top))
      bars += fmt::format("M{}V{:.1f}", svg_point(foot), top);
  }
  return fmt::format(
      R"(<path class="stroke" opacity=".5" d="{}"/><path class="stroke" opacity=".85" stroke-width="{}" d="{}"/>)",
      bars, diameter_px, dots);
}

std::string styled_path(const Series& series, std::string_view path) {
  if (series.kind == Series::Kind::band)
    return fmt::format(R"(<path class="fill" opacity=".18" d="{}"/>)", path);
  if (series.kind == Series::Kind::bars) {
    return fmt::format(
        R"(<path class="fill" fill-opacity=".6" stroke="#fff" stroke-width=".6" d="{}"/>)", path);
  }
  return fmt::format(R"(<path class="stroke" stroke-width="{}"{} d="{}"/>)",
                     series.kind == Series::Kind::line ? 1.6 : 1,
                     series.style.dashed ? " stroke-dasharray=\"4 4\"" : "", path);
}

std::string series_svg(const Series& series, const PlotArea& area) {
  const auto rule = [&](const Eigen::Vector2d& from, const Eigen::Vector2d& to) {
    return styled_path(series, svg_line(std::vector{from, to}));
  };
  switch (series.kind) {
    case Series::Kind::points:
      return points_svg(series, area);
    case Series::Kind::band:
      return styled_path(series, band_path(series, area));
    case Series::Kind::bars:
      return styled_path(series, bars_path(series, area));
    case Series::Kind::horizontal:
      return rule({0, area.y.pixel(series.y[0])}, {area.x.length_px, area.y.pixel(series.y[0])});
    case Series::Kind::vertical:
      return rule({area.x.pixel(series.x[0]), 0}, {area.x.pixel(series.x[0]), area.y.length_px});
    case Series::Kind::line:
      break;
  }
  return styled_path(series, line_path(series, area));
}

int colour_number(const Series& series) {
  return static_cast<int>(series.style.colour.value_or(Colour::grey));
}

std::string legend_html(const std::vector<Series>& all) {
  std::string entries;
  for (const Series& series : all) {
    if (series.style.name.empty()) continue;
    const bool filled = series.kind == Series::Kind::band || series.kind == Series::Kind::bars;
    const std::string key = series.kind == Series::Kind::points
                                ? R"(<circle class="fill" cx="13" cy="5" r="3.5"/>)"
                                : styled_path(series, filled ? "M0 0h18v10H0z" : "M1 5h16");
    entries += fmt::format(R"(<span><svg class="c{}" width="18" height="10">{}</svg>{}</span>)",
                           colour_number(series), key, Html(series.style.name).markup());
  }
  return entries.empty() ? "" : "<div class=\"legend\">" + entries + "</div>";
}

// About the area's top left corner.
std::string axes_svg(const PlotArea& area, double left_px) {
  const double width = area.x.length_px;
  const double height = area.y.length_px;
  std::string grid;
  std::string text;
  for (const Tick& tick : area.x.ticks()) {
    const double x = area.x.pixel(tick.value);
    grid += fmt::format("M{:.1f} 0V{}", x, height);
    text += fmt::format(R"(<text x="{:.1f}" y="{}" text-anchor="middle">{}</text>)", x, height + 17,
                        tick.text);
  }
  for (const Tick& tick : area.y.ticks()) {
    const double y = area.y.pixel(tick.value);
    grid += fmt::format("M0 {:.1f}H{}", y, width);
    text += fmt::format(R"(<text x="-7" y="{:.1f}" text-anchor="end">{}</text>)", y + 4, tick.text);
  }
  const auto title = [](const PlotScale& scale) {
    return Html(axis_title(*scale.axis, scale.low)).markup();
  };
  text += fmt::format(R"(<text class="label" x="{}" y="{}">{}</text>)", width / 2, height + 38,
                      title(area.x));
  text +=
      fmt::format(R"svg(<text class="label" transform="translate({} {})rotate(-90)">{}</text>)svg",
                  14 - left_px, height / 2, title(area.y));
  return fmt::format(R"(<path class="grid" d="{}"/><path class="frame" d="M0 0V{}H{}"/>{})", grid,
                     height, width, text);
}

}  // namespace

Html Plot::html() const {
  constexpr double top_px = 10;
  constexpr double right_px = 20;
  constexpr double bottom_px = 44;
  PlotArea area{{&x_, false}, {&y_, true}};
  for (const Series& series : series_) {
    area.x.include(series.x);
    for (const auto* values : {&series.y, &series.low, &series.high}) area.y.include(*values);
  }
  const bool no_data = area.x.low > area.x.high || area.y.low > area.y.high;
  area.x.settle();
  area.y.settle();
  area.y.length_px = std::max(options_.height_px - top_px - bottom_px, 20.0);
  const double left_px = std::max(64.0, PlotScale::widest(area.y.ticks()) + 30);
  area.x.length_px = std::max(options_.width_px - left_px - right_px, 20.0);
  if (options_.equal_aspect) {
    const double units_per_pixel = std::max(area.x.per_pixel(), area.y.per_pixel());
    area.x.widen_to(units_per_pixel);
    area.y.widen_to(units_per_pixel);
  }

  std::string data = no_data ? R"(<text class="label" x="50%" y="50%">No data</text>)" : "";
  for (const Series& series : series_)
    data += fmt::format("<g class=\"c{}\">{}</g>", colour_number(series), series_svg(series, area));
  // The inner <svg> clips the data without a clip path, whose id would have to be unique in the
  // page.
  return Html::trusted(fmt::format(
      R"svg({0}<svg class="plot" role="img" viewBox="0 0 {1} {2}" style="max-width:{1}px">)svg"
      R"svg(<g transform="translate({3} {4})">{5}<svg width="{6}" height="{7}">{8}</svg></g></svg>)svg",
      legend_html(series_), options_.width_px, options_.height_px, left_px, top_px,
      axes_svg(area, left_px), area.x.length_px, area.y.length_px, data));
}

}  // namespace cometnav::report
