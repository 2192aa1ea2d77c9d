// Where a maplet lies in a frame, to a whole pixel. Pairs of nearby cells are projected once, and
// slid over the frame together. With d the frame's difference across a pair and e the maplet's, the
// best shift has the greatest
//
//     sum e d / sqrt(sum d^2)
//
// over the pairs that are lit. That is their correlation, times the root of the share that is lit.
#pragma once

#include <array>

#include "kernels/maplet_cells.hpp"

namespace cometnav {
inline namespace landmarks {

class MapletSearch {
 public:
  /// Within `search_px` along each axis; zero if nothing correlates.
  Eigen::Vector2i best_shift(const Relief& relief, const MapletView& view, int search_px);
  /// The same for a view whose pixels are about `stride(relief)` cells wide.
  Eigen::Vector2i best_coarse_shift(const Relief& relief, const MapletView& view, int search_px);
  /// How many cells apart those that are used lie.
  static int stride(const Relief& relief) { return (relief.cells() + most_side - 1) / most_side; }

 private:
  static constexpr int most_side = 16;  // of the grid of cells that are used

  struct Pair {
    std::ptrdiff_t first = 0;  // places among the pixels
    std::ptrdiff_t second = 0;
    Eigen::Array2i least_shift;  // that keeps both within the frame
    Eigen::Array2i most_shift;
    float expected = 0;
  };

  void choose_pairs(const Relief& relief, const MapletView& view, bool averaged);
  Eigen::Vector2i slide_pairs(ImageView<const float> pixels, int search_px) const;
  Eigen::Array4f scores(ImageView<const float> pixels, int first_sample, int line) const;

  std::array<Pair, std::size_t{2} * most_side * most_side> pairs_;
  std::size_t count_ = 0;
};

}  // namespace landmarks
}  // namespace cometnav
