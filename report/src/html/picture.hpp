// An embedded picture with marks over it. Marks are given as (sample, line) of the stored pixels,
// (0, 0) the centre of the first, however the picture is shrunk or flipped for display.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include <Eigen/Core>

#include "cometnav/jobs/thumbnail.hpp"

#include "html/html.hpp"

namespace cometnav::report {

using jobs::PictureOptions;
using jobs::Stretch;

struct Mark {
  Colour colour = Colour::green;
  std::string tooltip;
};

enum class Symbol { circle, square, cross };

/// A mark at a position that is not finite is left out.
class Picture {
 public:
  explicit Picture(jobs::Thumbnail image)
      : image_(std::move(image)), size_(image_.width, image_.height) {}
  /// Rows of `width` pixels. One that is not finite shows black.
  static Picture grey(std::span<const float> pixels, int width, int height,
                      const PictureOptions& options = {});
  /// Red, green and blue of each pixel in turn, shown with no stretch.
  static Picture rgb(std::span<const std::uint8_t> bytes, int width, int height,
                     const PictureOptions& options = {});

  /// The stretch used, to give a second picture the same.
  const Stretch& stretch() const { return image_.stretch; }

  /// `size` is the half-width on the screen, about in its pixels.
  Picture& marker(const Eigen::Vector2d& at, const Mark& mark = {}, Symbol symbol = Symbol::circle,
                  double size = 3.5);
  Picture& arrow(const Eigen::Vector2d& from, const Eigen::Vector2d& to, const Mark& mark = {});
  /// The one-sigma contour of a covariance in stored pixels squared.
  Picture& ellipse(const Eigen::Vector2d& centre, const Eigen::Matrix2d& covariance,
                   const Mark& mark = {});
  Picture& polyline(std::span<const Eigen::Vector2d> points, const Mark& mark = {});
  Picture& label(const Eigen::Vector2d& at, std::string_view text, Colour colour = Colour::yellow);

  Html html() const;

 private:
  Eigen::Vector2d shown(const Eigen::Vector2d& stored) const;
  double screen_pixel() const;
  Picture& add(std::string_view tag, std::string_view attributes, const Mark& mark);

  jobs::Thumbnail image_;
  Eigen::Vector2d size_;
  std::string marks_;
  std::string labels_;
};

}  // namespace cometnav::report
