#include "html/picture.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/odcore/propagator.hpp"

#include "html/svg.hpp"

namespace cometnav::report {
namespace {

std::string image_element(const jobs::Thumbnail& image) {
  const int columns = (image.width - 1) / image.binning + 1;
  const int rows = (image.height - 1) / image.binning + 1;
  const bool enlarged = std::max(columns, rows) < 200;
  return fmt::format(
      R"svg(<image width="{}" height="{}" transform="matrix({} 0 0 {} {} {})"{} href="{}"/>)svg",
      columns * image.binning, rows * image.binning, image.flip_samples ? -1 : 1,
      image.flip_lines ? -1 : 1, image.flip_samples ? image.width : 0,
      image.flip_lines ? image.height : 0, enlarged ? " style=\"image-rendering:pixelated\"" : "",
      image.url);
}

}  // namespace

Picture Picture::grey(std::span<const float> pixels, int width, int height,
                      const PictureOptions& options) {
  return Picture(jobs::Thumbnail::grey(pixels, width, height, options));
}

Picture Picture::rgb(std::span<const std::uint8_t> bytes, int width, int height,
                     const PictureOptions& options) {
  return Picture(jobs::Thumbnail::rgb(bytes, width, height, options));
}

// SVG counts from the picture's corner, half a pixel before the first centre.
Eigen::Vector2d Picture::shown(const Eigen::Vector2d& stored) const {
  const Eigen::Vector2d from_corner = stored.array() + 0.5;
  return {image_.flip_samples ? size_.x() - from_corner.x() : from_corner.x(),
          image_.flip_lines ? size_.y() - from_corner.y() : from_corner.y()};
}

// In stored pixels, for a picture that takes half the page's width.
double Picture::screen_pixel() const {
  return size_.x() / 540;
}

Picture& Picture::add(std::string_view tag, std::string_view attributes, const Mark& mark) {
  marks_ += fmt::format("<{} class=\"c{}\" {}", tag, static_cast<int>(mark.colour), attributes);
  marks_ += mark.tooltip.empty()
                ? "/>"
                : fmt::format("><title>{}</title></{}>", Html(mark.tooltip).markup(), tag);
  return *this;
}

Picture& Picture::marker(const Eigen::Vector2d& at, const Mark& mark, Symbol symbol, double size) {
  const Eigen::Vector2d p = shown(at);
  const double r = size * screen_pixel();
  if (!p.allFinite() || !std::isfinite(r)) return *this;
  if (symbol == Symbol::circle) {
    return add("circle", fmt::format(R"(cx="{:.2f}" cy="{:.2f}" r="{:.3g}")", p.x(), p.y(), r),
               mark);
  }
  if (symbol == Symbol::square) {
    return add("rect",
               fmt::format(R"(x="{0:.2f}" y="{1:.2f}" width="{2:.2f}" height="{2:.2f}")", p.x() - r,
                           p.y() - r, 2 * r),
               mark);
  }
  return add("path",
             fmt::format(R"(d="M{0}l{1:.2f} {1:.2f}m0-{1:.2f}l-{1:.2f} {1:.2f}")",
                         svg_point(p.array() - r, 2), 2 * r),
             mark);
}

Picture& Picture::arrow(const Eigen::Vector2d& from, const Eigen::Vector2d& to, const Mark& mark) {
  const Eigen::Vector2d tip = shown(to);
  const Eigen::Vector2d shaft = tip - shown(from);
  if (!std::isfinite(shaft.norm())) return *this;
  const Eigen::Vector2d back = -shaft.normalized() * std::min(5 * screen_pixel(), shaft.norm() / 2);
  const Eigen::Vector2d aside = Eigen::Vector2d(-back.y(), back.x()) / 2;
  return add(
      "path",
      fmt::format(R"(d="M{0}L{1}M{2}L{1}L{3}")", svg_point(shown(from), 2), svg_point(tip, 2),
                  svg_point(tip + back + aside, 2), svg_point(tip + back - aside, 2)),
      mark);
}

Picture& Picture::ellipse(const Eigen::Vector2d& centre, const Eigen::Matrix2d& covariance,
                          const Mark& mark) {
  if (!centre.allFinite() || !covariance.allFinite()) return *this;
  const double cross = covariance(0, 1) * (image_.flip_samples == image_.flip_lines ? 1 : -1);
  const double half_difference = (covariance(0, 0) - covariance(1, 1)) / 2;
  const double spread = std::hypot(half_difference, cross);
  // SVG draws nothing at a radius of zero.
  const auto radius = [](double variance) { return std::sqrt(std::max(variance, 1e-6)); };
  return add(
      "ellipse",
      fmt::format(R"svg(rx="{:.4g}" ry="{:.4g}" transform="translate({})rotate({:.1f})")svg",
                  radius(covariance.trace() / 2 + spread), radius(covariance.trace() / 2 - spread),
                  svg_point(shown(centre), 2), degrees(std::atan2(cross, half_difference) / 2)),
      mark);
}

Picture& Picture::polyline(std::span<const Eigen::Vector2d> points, const Mark& mark) {
  std::vector<Eigen::Vector2d> line(points.size());
  std::ranges::transform(points, line.begin(),
                         [&](const Eigen::Vector2d& point) { return shown(point); });
  return add("path", fmt::format(R"(d="{}")", svg_line(decimated(line, screen_pixel() / 4), 2)),
             mark);
}

Picture& Picture::label(const Eigen::Vector2d& at, std::string_view text, Colour colour) {
  if (!at.allFinite()) return *this;
  const Eigen::Vector2d p = shown(at) + Eigen::Vector2d(6, -6) * screen_pixel();
  labels_ +=
      fmt::format(R"(<text class="c{}" x="{:.2f}" y="{:.2f}" font-size="{:.3g}">{}</text>)",
                  static_cast<int>(colour), p.x(), p.y(), 12 * screen_pixel(), Html(text).markup());
  return *this;
}

Html Picture::html() const {
  return Html::trusted(
      fmt::format("<svg class=\"picture\" role=\"img\" viewBox=\"0 0 {} {}\">{}<g>{}</g>{}</svg>\n",
                  size_.x(), size_.y(), image_element(image_), marks_, labels_));
}

}  // namespace cometnav::report
