// Overlapping maplets as one surface. Each counts most at its middle, and finer ones count more.
#pragma once

#include <span>
#include <vector>

#include "cometnav/landmarks/maplet.hpp"

#include "surface/point_grid.hpp"

namespace cometnav {
inline namespace landmarks {

class Mosaic {
 public:
  struct Crossing {
    double distance_m = 0;
    double trust = 0;  ///< From 0 where no maplet reaches to 1 well inside one.
    double albedo = 1;
  };

  /// The maplets must outlive this. Changed ones are left out.
  explicit Mosaic(std::span<const Maplet> maplets);

  /// Those that may come within `margin_m` of a place. It is at most the widest maplet's width.
  std::vector<const Maplet*> near(const Eigen::Vector3d& place_m, double margin_m = 0) const;

  /// How far the maplets lie from a point near them, along a direction out of the surface.
  static Crossing cross(std::span<const Maplet* const> maplets, const Eigen::Vector3d& point_m,
                        const Eigen::Vector3d& direction);

 private:
  std::span<const Maplet> maplets_;
  PointGrid origins_;
};

}  // namespace landmarks
}  // namespace cometnav
