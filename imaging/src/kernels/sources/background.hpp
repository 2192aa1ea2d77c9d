// The sky's level and noise, on a grid of cells and linear between their centres.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "cometnav/imaging/image.hpp"

namespace cometnav::imaging {

class Background {
 public:
  Background(int max_width, int max_height, int cell_px);

  /// Measures it, and writes what the pixels have above it: zero where they are missing.
  void subtract(ImageView<const float> pixels, ImageView<const std::uint8_t> mask,
                ImageView<float> residuals);

  void noise_along(int line, float* noise_dn) const;
  float noise_at(int sample, int line) const;
  float median_level_dn() { return median_of(level_); }
  float median_noise_dn() { return median_of(noise_); }
  /// About how many pixels each value rests on: a third of the lines of a few cells.
  int cell_area() const { return width_ / columns_ * (height_ / rows_); }

 private:
  void measure(ImageView<const float> pixels, ImageView<const std::uint8_t> mask,
               std::vector<float>& grid, bool noise);
  void fill_and_filter(std::vector<float>& grid);
  void level_cliffs();
  void interpolate(const std::vector<float>& grid, int line, float* values) const;
  float median_of(const std::vector<float>& grid);

  int cell_px_;
  int width_ = 0;
  int height_ = 0;
  int columns_ = 0;
  int rows_ = 0;
  std::vector<float> level_;
  std::vector<float> noise_;
  std::vector<float> scratch_;
};

}  // namespace cometnav::imaging
