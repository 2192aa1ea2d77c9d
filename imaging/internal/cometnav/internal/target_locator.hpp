// The kernel behind find_target, in direction.hpp. Part of cometnav::imaging_kernels: only the
// constructor allocates.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "cometnav/imaging/cleaning_kernels.hpp"
#include "cometnav/imaging/direction.hpp"

namespace cometnav::internal {

/// A body up to this size is looked for among the sources.
inline constexpr double largest_point_px = 5;

struct TargetScene {
  ImageView<const float> pixels;
  ConstMaskView mask;
  const Camera* camera = nullptr;
  std::optional<double> gain_e_per_dn;
  std::optional<Eigen::Vector3d> towards_sun;  ///< A unit vector in the camera frame.
  double diameter_px = 0;
  std::optional<Eigen::Vector2d> expected_px;
  double search_px = 0;
  std::span<const Source> sources;
  std::span<const Eigen::Vector2d> stars_px;
};

enum class TargetMiss { none, no_source, rival_sources, outside, nothing_like_it, cut };

struct TargetFix {
  TargetSighting sighting;  ///< With no reason in words.
  TargetMiss miss = TargetMiss::none;
  double peak_dn = 0;
};

class TargetLocator {
 public:
  TargetLocator(int max_width, int max_height);

  TargetFix locate(const TargetScene& scene);

 private:
  TargetMiss centre_on_light(const TargetScene& scene, TargetSighting& sighting);

  std::vector<float> workspace_;
};

}  // namespace cometnav::internal
