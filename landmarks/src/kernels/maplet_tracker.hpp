// Finds a maplet in a frame: Gauss-Newton on a view's shift, gain, L and offset, after an optional
// search. The residual is not white, so the covariance is a sandwich estimate from blocks of cells.
#pragma once

#include <span>

#include "kernels/correlator.hpp"
#include "kernels/maplet_search.hpp"

namespace cometnav {
inline namespace landmarks {

struct MapletMatch : PatchMatch {
  double usable_share = 0;  ///< Of the maplet's cells.
};

/// Over a megabyte: keep it off the stack. It allocates nothing.
class MapletTracker {
 public:
  void load(const MapletGrid& grid, int most_cells = most_maplet_cells) {
    relief_.load(grid, most_cells);
  }

  /// Without a search, the prediction must be good to about two pixels. A quick fit settles sooner,
  /// and gives up on ground that hardly correlates.
  MapletMatch match(const MapletView& view, int search_px = 0, bool is_quick = false);

  /// Moves the view's centre to where a wide search on a coarser level finds the maplet. Returns
  /// how far it then remains to search, in the view's pixels.
  int narrow_search(MapletView& view, std::span<const Image<float>> coarser_levels, int search_px);

  /// As of the last match.
  const CellComparison& comparison() const { return comparison_; }

 private:
  Eigen::Matrix2d covariance(const ViewState::Matrix& inverse_normal);

  Relief relief_;
  MapletSearch search_;
  CellComparison comparison_;
  Cells weighted_;
};

}  // namespace landmarks
}  // namespace cometnav
