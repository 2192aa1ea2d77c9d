// What is known beforehand of a bounce, for a lander of unknown build on ground that is rougher
// than its mesh. Its constants were fitted to rigid landers on generated ground; see
// docs/reference/locate.md.
#pragma once

#include <Eigen/Core>

#include "cometnav/internal/random.hpp"

namespace cometnav {
inline namespace lander {

/// The distribution of the velocity off a facet. The share of the speed that is kept is
/// logit-normal. The direction is in a wide lobe that leans the way the lander came, or else
/// anywhere upwards.
class BounceLaw {
 public:
  BounceLaw(const Eigen::Vector3d& velocity_in_m_s, const Eigen::Vector3d& normal);

  Eigen::Vector3d draw(internal::Random& random) const;
  /// Over the three components of the velocity. Minus infinity for one into the ground.
  double log_density(const Eigen::Vector3d& velocity_out_m_s) const;

 private:
  Eigen::Vector3d normal_;
  Eigen::Vector3d lobe_;
  double most_speed_m_s_;
  double mean_logit_;
};

/// The normal of ground with this rms slope against the facet.
Eigen::Vector3d tilted_at_random(const Eigen::Vector3d& normal, double roughness,
                                 internal::Random& random);

}  // namespace lander
}  // namespace cometnav
