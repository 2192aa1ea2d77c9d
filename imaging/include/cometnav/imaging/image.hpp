// Pixels in rows. Pixel (0, 0) is the centre of the first stored pixel; `sample` runs along a
// stored row and `line` across rows.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <type_traits>
#include <vector>

namespace cometnav {

/// Pixels that someone else owns: what kernels take.
template <typename Pixel>
struct ImageView {
  Pixel* data = nullptr;
  int width = 0;
  int height = 0;
  std::ptrdiff_t stride = 0;  ///< Pixels from one line to the next.

  bool empty() const { return width == 0 || height == 0; }
  Pixel* row(int line) const { return data + line * stride; }
  Pixel& operator()(int sample, int line) const { return row(line)[sample]; }

  ImageView window(int first_sample, int first_line, int samples, int lines) const {
    return {row(first_line) + first_sample, samples, lines, stride};
  }

  operator ImageView<const Pixel>() const requires(!std::is_const_v<Pixel>) {
    return {data, width, height, stride};
  }
};

template <typename Pixel>
class Image {
 public:
  Image() = default;
  Image(int width, int height, Pixel value = {})
      : width_(width), height_(height), pixels_(static_cast<std::size_t>(width) * height, value) {}

  int width() const { return width_; }
  int height() const { return height_; }
  bool empty() const { return pixels_.empty(); }

  Pixel& operator()(int sample, int line) { return view()(sample, line); }
  const Pixel& operator()(int sample, int line) const { return view()(sample, line); }

  std::span<Pixel> pixels() { return pixels_; }
  std::span<const Pixel> pixels() const { return pixels_; }
  ImageView<Pixel> view() { return {pixels_.data(), width_, height_, width_}; }
  ImageView<const Pixel> view() const { return {pixels_.data(), width_, height_, width_}; }

 private:
  int width_ = 0;
  int height_ = 0;
  std::vector<Pixel> pixels_;
};

/// The bits of a mask pixel. Zero is a good pixel.
namespace pixel_flag {
inline constexpr std::uint8_t missing = 1;    ///< Blank, or on a lost line. Its value is zero.
inline constexpr std::uint8_t saturated = 2;  ///< Its value is a lower bound.
inline constexpr std::uint8_t repaired = 4;   ///< A hot pixel or cosmic ray, filled from around it.
}  // namespace pixel_flag

}  // namespace cometnav
