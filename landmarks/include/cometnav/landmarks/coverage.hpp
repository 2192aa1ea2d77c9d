// What a set of views would show of a body: how often, how finely and in what light, and where
// maplets could be built from them.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "cometnav/landmarks/render.hpp"

namespace cometnav {

/// Neighbouring faces that look about the same way. One of them stands for all.
struct CoveredPatch {
  Eigen::Vector3d point_m;
  double area_m2 = 0;
  int views = 0;  ///< In which it is lit and in sight. The next three are of those.
  /// The side of a square with the area that a pixel covers on the ground.
  double finest_pixel_m = INFINITY;
  double least_incidence_rad = INFINITY;
  double most_incidence_rad = 0;
  bool suits_maplet = false;  ///< By the rule with which build_maplets chooses its sites.
};

struct SurfaceCoverage {
  std::vector<CoveredPatch> patches;
  std::vector<std::uint32_t> patch_of_face;
  double maplet_cell_m = 0;

  /// Shares of the whole area.
  double seen_share() const;
  double maplet_share() const;
  /// The median over the area that is seen. Zero if none is.
  double median_pixel_m() const;
};

/// Without `maplet_cell_m`, a cell is a pixel on the ground in the median view.
SurfaceCoverage map_coverage(const Terrain& terrain, std::span<const View> views,
                             std::optional<double> maplet_cell_m = {});

}  // namespace cometnav
