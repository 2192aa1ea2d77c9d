// Maplets in a frame with no more than a coarse shape to go by, as on board. A few scouts are
// searched for; the pose fitted to them then puts all others within a pixel or two.
// Part of cometnav::landmarks_kernels: only the constructor allocates.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "cometnav/imaging/cleaning_kernels.hpp"
#include "cometnav/internal/shape_rays.hpp"
#include "cometnav/landmarks/maplet_grid.hpp"
#include "cometnav/landmarks/pose.hpp"
#include "cometnav/photometry/reflectance.hpp"

namespace cometnav::internal {

struct PredictedView {
  View view;
  double position_sigma_m = 0;
  double pointing_sigma_rad = 0;
  bool is_rough = false;  ///< It is surely off by many pixels.
};

class MapletFinder {
 public:
  struct Options {
    std::size_t max_landmarks = 0;
    int search_px = 0;
    Reflectance reflectance;
    std::size_t max_maplets = 0;  ///< To choose from.
  };

  struct Found {
    int tried = 0;
    int hidden = 0;  ///< From the camera or from the Sun, though they face both.
    Pose pose;       ///< As fitted, if there are sightings.
    PoseCovariance covariance = PoseCovariance::Zero();
  };

  /// `shape` must outlive this.
  MapletFinder(const Camera& camera, const ShapeRays& shape, const Options& options);
  ~MapletFinder();

  /// The pixels must stay as they are until the next call.
  void look_at(ImageView<const float> pixels, ConstMaskView mask);
  /// The frame, halved again and again: near one on lit ground, and NaN where it is of no use.
  std::span<const Image<float>> levels();

  /// Fills two lists that have room for `max_landmarks`: with six sightings or more, or with none.
  /// Their time is left unset.
  Found find(std::span<const MapletGrid> maplets, const PredictedView& predicted,
             std::vector<LandmarkObservation>& observations,
             std::vector<Eigen::Vector3d>& points_m);

 private:
  class Workspace;
  std::unique_ptr<Workspace> workspace_;
};

}  // namespace cometnav::internal
