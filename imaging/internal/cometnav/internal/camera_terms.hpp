// The corrections to a camera that stars or landmarks can determine, in the order that they are
// freed: scale, radial distortion, the pixels' aspect and skew, then polynomials of degree 2 to 5.
// A shift and a roll are left out, since they are the attitude's.
#pragma once

#include <array>

#include <Eigen/Core>

#include "cometnav/imaging/camera.hpp"

namespace cometnav::imaging {

/// The numbers of terms that make a whole model.
inline constexpr std::array camera_term_counts{0, 1, 2, 4, 10, 17, 27, 39};
inline constexpr int most_camera_terms = camera_term_counts.back();

/// What more terms must take off chi-square to earn their place: about three sigmas.
constexpr double chi2_worth(int added_terms) {
  return 7 + 2.5 * added_terms;
}

/// How the `pixel` of a direction in the camera's frame moves with each of the first terms.
void camera_term_partials(const Camera& camera, const Eigen::Vector3d& direction,
                          const Eigen::Vector2d& pixel, Eigen::Ref<Eigen::Matrix2Xd> partials);

void apply_camera_terms(const Eigen::Ref<const Eigen::VectorXd>& step, Camera& camera);

}  // namespace cometnav::imaging
