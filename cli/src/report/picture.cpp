#include "report/picture.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>
#include <vector>

#include <fmt/format.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/internal/statistics.hpp"

#include "report/encode.hpp"
#include "report/svg.hpp"

namespace cometnav::report {
namespace {

// Means over squares of `factor` pixels, which may be cut short at the far edges.
struct BinnedPixels {
  int factor = 1;
  int width = 0;
  int height = 0;
  std::vector<float> values;  // NaN where a square has no finite pixel
};

template <int Channels, typename Value>
BinnedPixels bin_pixels(std::span<const Value> pixels, int width, int height, int longest_side) {
  if (width <= 0 || height <= 0 || pixels.size() != std::size_t{Channels} * width * height) {
    throw std::invalid_argument("a picture's pixels do not match its width and height");
  }
  const int factor = (std::max(width, height) - 1) / std::max(longest_side, 1) + 1;
  BinnedPixels binned{factor, (width - 1) / factor + 1, (height - 1) / factor + 1};
  binned.values.reserve(std::size_t{Channels} * binned.width * binned.height);
  const auto mean = [&](int left, int top, int channel) {
    float sum = 0;
    float count = 0;
    for (std::ptrdiff_t line = top; line < std::min(top + factor, height); ++line) {
      for (int sample = left; sample < std::min(left + factor, width); ++sample) {
        const float value = pixels[(line * width + sample) * Channels + channel];
        if (!std::isfinite(value)) continue;
        sum += value;
        ++count;
      }
    }
    return sum / count;
  };
  for (int top = 0; top < height; top += factor) {
    for (int left = 0; left < width; left += factor) {
      for (int channel = 0; channel < Channels; ++channel)
        binned.values.push_back(mean(left, top, channel));
    }
  }
  return binned;
}

Stretch percentile_stretch(const std::vector<float>& values, const PictureOptions& options) {
  const std::size_t stride = values.size() / 30'000 * 2 + 1;  // odd, so as not to follow a column
  std::vector<float> sample;
  for (std::size_t i = 0; i < values.size(); i += stride) {
    if (std::isfinite(values[i])) sample.push_back(values[i]);
  }
  if (sample.empty()) return {};
  const auto percentile = [&](double percent) {
    return internal::quantile(sample, std::max(percent / 100, 0.0));
  };
  Stretch stretch{percentile(options.black_percentile), percentile(options.white_percentile)};
  if (stretch.white <= stretch.black) {  // a small body on an even sky
    for (const float value : values)
      stretch.white = std::isfinite(value) ? std::max(stretch.white, value) : stretch.white;
  }
  return stretch;
}

Raster stretched(const BinnedPixels& binned, int channels, const Stretch& stretch, double gamma) {
  constexpr int top_level = 4080;  // a multiple of 255, so that bytes pass through unchanged
  std::array<std::uint8_t, top_level + 1> levels{};
  for (int level = 0; level <= top_level; ++level) {
    levels[level] =
        static_cast<std::uint8_t>(std::lround(255 * std::pow(1.0 * level / top_level, 1 / gamma)));
  }
  const float scale = top_level / (stretch.white - stretch.black);
  Raster raster{binned.width, binned.height, channels,
                std::vector<std::uint8_t>(binned.values.size())};
  std::ranges::transform(binned.values, raster.bytes.begin(), [&](float value) {
    const float level = (value - stretch.black) * scale;
    return levels[level > 0 ? static_cast<int>(std::min<float>(level, top_level)) : 0];
  });
  return raster;
}

std::string image_element(const Raster& raster, int factor, const Eigen::Vector2d& size,
                          const PictureOptions& options) {
  const bool enlarged = std::max(raster.width, raster.height) < 200;
  return fmt::format(
      R"svg(<image width="{}" height="{}" transform="matrix({} 0 0 {} {} {})"{} href="{}"/>)svg",
      raster.width * factor, raster.height * factor, options.flip_samples ? -1 : 1,
      options.flip_lines ? -1 : 1, options.flip_samples ? size.x() : 0,
      options.flip_lines ? size.y() : 0, enlarged ? " style=\"image-rendering:pixelated\"" : "",
      options.lossless ? png_url(raster) : jpeg_url(raster, options.jpeg_quality));
}

}  // namespace

Picture::Picture(int width, int height, const PictureOptions& options)
    : size_(width, height), options_(options) {}

Picture Picture::grey(std::span<const float> pixels, int width, int height,
                      const PictureOptions& options) {
  const BinnedPixels binned = bin_pixels<1>(pixels, width, height, options.longest_side_px);
  Picture picture(width, height, options);
  picture.stretch_ =
      options.stretch ? *options.stretch : percentile_stretch(binned.values, options);
  picture.image_ = image_element(stretched(binned, 1, picture.stretch_, options.gamma),
                                 binned.factor, picture.size_, options);
  return picture;
}

Picture Picture::rgb(std::span<const std::uint8_t> bytes, int width, int height,
                     const PictureOptions& options) {
  const BinnedPixels binned = bin_pixels<3>(bytes, width, height, options.longest_side_px);
  Picture picture(width, height, options);
  picture.stretch_ = {0, 255};
  picture.image_ = image_element(stretched(binned, 3, picture.stretch_, 1), binned.factor,
                                 picture.size_, options);
  return picture;
}

// SVG counts from the picture's corner, half a pixel before the first centre.
Eigen::Vector2d Picture::shown(const Eigen::Vector2d& stored) const {
  const Eigen::Vector2d from_corner = stored.array() + 0.5;
  return {options_.flip_samples ? size_.x() - from_corner.x() : from_corner.x(),
          options_.flip_lines ? size_.y() - from_corner.y() : from_corner.y()};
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
  const double cross = covariance(0, 1) * (options_.flip_samples == options_.flip_lines ? 1 : -1);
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
                  size_.x(), size_.y(), image_, marks_, labels_));
}

}  // namespace cometnav::report
