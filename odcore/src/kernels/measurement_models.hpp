// What each measurement should read for a given state, with its partials. The batch and the
// sequential filter share these.
#pragma once

#include <Eigen/Core>

#include "cometnav/odcore/observables.hpp"
#include "cometnav/odcore/propagator.hpp"

#include "kernels/whitening.hpp"

namespace cometnav::inline odcore {

/// Whether the model integrates this component of a StateChange.
inline bool integrates(const Dynamics& dynamics, Eigen::Index component) {
  if (component >= state_index::comet_position) return dynamics.integrates_comet_orbit;
  return component < state_index::attitude || dynamics.integrates_attitude;
}

/// A position, in metres, or a direction, in radians east and north; then its third row is zero.
struct PointResidual {
  Eigen::Index size = 3;
  Eigen::Vector3d value = Eigen::Vector3d::Zero();  ///< Observed less computed.
  Eigen::Matrix3d whitening = Eigen::Matrix3d::Zero();
  /// Of the computed value.
  Eigen::Matrix<double, 3, state_index::size> by_state = decltype(by_state)::Zero();
};

PointResidual residual_of(const PositionObservation& seen, const DynamicState& state);
/// The comet is seen where it was when the light left it.
PointResidual residual_of(const DirectionObservation& seen, const DynamicState& state);

/// The optical frame's shift and scale, then the camera's alignment.
using OpticalTerms = Eigen::Matrix<double, 7, 1>;
namespace optical_index {
inline constexpr Eigen::Index shift = 0;
inline constexpr Eigen::Index scale = 3;
inline constexpr Eigen::Index alignment = 4;
}  // namespace optical_index

/// A camera in the landmarks' own frame (Godard et al. 2015, eq. 12 and 13). The alignment is a
/// true rotation, which on the boresight is the paper's shift of the image and holds in a wide
/// field too. A change of pose is a move, then a turn of the scene in the camera's axes.
struct CameraPose {
  CameraPose(const ImageObservation& image, const DynamicState& state, const OpticalTerms& terms);

  Eigen::Matrix3d camera_from_optical;
  Eigen::Vector3d position_m;
  Eigen::Matrix<double, 6, state_index::size> by_state;
  Eigen::Matrix<double, 6, 7> by_terms;
};

/// The partials by the landmark are the opposite of those by the camera's position.
struct SightResidual {
  Eigen::Vector2d value;  ///< In x/z and y/z; infinite for a landmark behind the camera.
  Eigen::Matrix<double, 2, 6> by_pose;
};

SightResidual residual_of(const LandmarkObservation& seen, const Eigen::Vector3d& landmark_m,
                          const CameraPose& pose);

/// By how much the sigmas of an image's landmarks grow if each two are correlated. With equal
/// correlations the mean of n errors has 1 + (n - 1) correlation times the variance.
double shared_error_factor(std::size_t landmarks, double correlation);

}  // namespace cometnav::inline odcore
