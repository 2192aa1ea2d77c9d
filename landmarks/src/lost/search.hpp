// The poses from which a frame may have been taken, with nothing known of position or pointing.
#pragma once

#include <optional>
#include <vector>

#include <tbb/collaborative_call_once.h>

#include "lost/part_of_body.hpp"
#include "lost/whole_body.hpp"

namespace cometnav {
inline namespace landmarks {

/// Safe across threads.
class LostSearch {
 public:
  /// The terrain and the law must outlive this.
  LostSearch(const Terrain& terrain, const Reflectance& reflectance)
      : terrain_(terrain), reflectance_(reflectance) {}

  /// The likeliest, and any other that looks nearly as good. They are for the finder to verify.
  std::vector<Guess> by_whole_body(const LitPart& lit,
                                   const std::optional<Eigen::Vector3d>& towards_sun) const;
  std::vector<Guess> by_features(const LitPart& lit,
                                 const std::optional<Eigen::Vector3d>& towards_sun) const;

  /// The Sun that makes a nearly right pose look most like the frame.
  Eigen::Vector3d fit_sun(const LitPart& lit, const Pose& pose) const;

 private:
  std::vector<Guess> refined(std::vector<Guess> guesses, const LitPart& lit, bool free_sun) const;

  const Terrain& terrain_;
  const Reflectance& reflectance_;
  // Views under every Sun are made once, when the first frame without one needs them.
  mutable tbb::collaborative_once_flag polar_views_made_;
  mutable std::vector<PolarView> polar_views_;
  mutable tbb::collaborative_once_flag feature_views_made_;
  mutable std::vector<FeatureView> feature_views_;
};

}  // namespace landmarks
}  // namespace cometnav
