// Maplets in a frame with no mesh to go by, as on board. A few scouts are searched for; the pose
// fitted to them then puts all others within a pixel or two. A hidden maplet just fails to match.
// Part of cometnav::landmarks_kernels: only the constructor allocates.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "cometnav/imaging/cleaning_kernels.hpp"
#include "cometnav/landmarks/maplet_grid.hpp"
#include "cometnav/landmarks/pose.hpp"
#include "cometnav/photometry/reflectance.hpp"

namespace cometnav::internal {

struct PredictedView {
  View view;
  double position_sigma_m = 0;
  double pointing_sigma_rad = 0;
};

class MapletFinder {
 public:
  struct Options {
    std::size_t max_landmarks = 0;
    int search_px = 0;
    Reflectance reflectance;
  };

  /// The maplets must outlive this.
  MapletFinder(const Camera& camera, std::span<const MapletGrid> maplets, const Options& options);
  ~MapletFinder();

  /// Fills two lists that have room for `max_landmarks`: with six sightings or more, or with none.
  /// Their time is left unset. Returns how many maplets were looked for.
  int find(ImageView<const float> pixels, ConstMaskView mask, const PredictedView& predicted,
           std::vector<LandmarkObservation>& observations, std::vector<Eigen::Vector3d>& points_m);
  /// As fitted to the last sightings.
  const Pose& pose() const;

 private:
  class Workspace;
  std::unique_ptr<Workspace> workspace_;
};

}  // namespace cometnav::internal
