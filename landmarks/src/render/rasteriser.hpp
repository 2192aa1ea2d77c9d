// The finder renders one mesh under one Sun again and again, from nearly one place. For a mesh of
// moderate size it is several times as quick to project the faces as to trace rays. The shadows are
// traced once, at the vertices, and again only in the faces that a shadow's edge crosses. The
// cosines are interpolated across each face.
#pragma once

#include <vector>

#include "cometnav/landmarks/render.hpp"

namespace cometnav {
inline namespace landmarks {

struct Raster {
  Image<float> reflectance;
  Image<float> by_emission;  ///< The same times the cosine of emission.
  Image<float> ranges_m;     ///< Infinite in the sky.
};

class Rasteriser {
 public:
  /// Whether that is the quicker way, and is exact enough.
  static bool suits(const Terrain& terrain, const View& view);

  /// For views with the Sun of this one. `terrain` must outlive it.
  Rasteriser(const Terrain& terrain, const View& view);

  /// With one sample in each pixel.
  Raster draw(const View& view, const DiscFunction& disc) const;

 private:
  const Terrain& terrain_;
  std::vector<float> sunlit_;  // of each vertex: one, zero, or a half if it was not traced
};

}  // namespace landmarks
}  // namespace cometnav
