#include "kernels/measurement_models.hpp"

#include <cmath>

#include "cometnav/astro/units.hpp"
#include "cometnav/internal/camera_alignment.hpp"
#include "cometnav/internal/rotation.hpp"

namespace cometnav {
inline namespace odcore {

Eigen::Matrix3d padded_whitening_of(const MeasurementModel::Covariance& covariance) {
  Eigen::Matrix3d whitening = Eigen::Matrix3d::Zero();
  if (covariance.rows() == 1) {
    whitening(0, 0) = 1 / std::sqrt(covariance(0, 0));
    return whitening;
  }
  const Eigen::Matrix2d pair = whitening_of(covariance.topLeftCorner<2, 2>());
  whitening.topLeftCorner<2, 2>() = pair;
  if (covariance.rows() == 2) return whitening;
  const Eigen::Vector2d across = pair * covariance.block<2, 1>(0, 2);
  whitening(2, 2) = 1 / std::sqrt(covariance(2, 2) - across.squaredNorm());
  whitening.block<1, 2>(2, 0) = -whitening(2, 2) * across.transpose() * pair;
  return whitening;
}

MeasurementModel::Description PositionModel::describe() const {
  return {{{"x", "m"}, {"y", "m"}, {"z", "m"}}};
}

MeasurementModel::Covariance PositionModel::covariance(std::size_t index) const {
  return Eigen::Matrix3d(seen_[index].sigma_m.cwiseAbs2().asDiagonal());
}

MeasurementResidual PositionModel::residual(std::size_t index, const Input& at) const {
  MeasurementResidual residual{.value = seen_[index].position_m - at.state.position_m};
  residual.by_state.middleCols<3>(state_index::position).setIdentity();
  return residual;
}

MeasurementModel::Description DirectionModel::describe() const {
  return {{{"ra", "arcsec", 1 / arcsec_rad}, {"dec", "arcsec", 1 / arcsec_rad}}};
}

// The line of sight is d = -r - V |d| / c, where V is the comet's velocity about the Sun.
// Aberration adds the spacecraft's, V + v, which leaves -v in the place of V.
MeasurementResidual DirectionModel::residual(std::size_t index, const Input& at) const {
  const DirectionObservation& seen = seen_[index];
  const DynamicState& state = at.state;
  const Eigen::Vector3d beta =
      (seen.apparent ? -state.velocity_m_s : state.comet_velocity_m_s) / speed_of_light_m_s;
  Eigen::Vector3d sight_m = -state.position_m;
  for (int pass = 0; pass < 3; ++pass) sight_m = -state.position_m - sight_m.norm() * beta;
  const double range_m = sight_m.norm();
  const Eigen::Vector3d unit = sight_m / range_m;

  const Eigen::Vector3d east = internal::east_at(seen.ra_rad);
  Eigen::Matrix<double, 2, 3> sky;
  sky << east.transpose(),
      internal::direction_at(seen.ra_rad, seen.dec_rad).cross(east).transpose();

  const Eigen::Matrix3d identity = Eigen::Matrix3d::Identity();
  const Eigen::Matrix<double, 2, 3> by_position =
      -sky * (identity - unit * unit.transpose()) / range_m *
      (identity - beta * unit.transpose() / (1 + unit.dot(beta)));
  MeasurementResidual residual;
  residual.value.head<2>() = -sky * unit;
  residual.by_state.block<2, 3>(0, state_index::position) = by_position;
  residual.by_state.block<2, 3>(
      0, seen.apparent ? state_index::velocity : state_index::comet_velocity) =
      (seen.apparent ? -range_m : range_m) / speed_of_light_m_s * by_position;
  return residual;
}

CameraPose::CameraPose(const ImageObservation& image, const DynamicState& state,
                       const OpticalTerms& terms) {
  // Turning the scene about +y moves it along +x in the image, and about +x along -y.
  const Eigen::Matrix3d turn_from_alignment = internal::turn_from_alignment();
  const Eigen::Vector3d turn = turn_from_alignment * terms.segment<3>(optical_index::alignment);
  const Eigen::Matrix3d& body_from_j2000 = state.body_from_j2000;
  camera_from_optical =
      internal::rotation_by(turn) * image.camera_from_j2000 * body_from_j2000.transpose();

  const double scale = terms(optical_index::scale);
  const double light_time_s = state.position_m.norm() / speed_of_light_m_s;
  const Eigen::Vector3d in_body_m =
      body_from_j2000 * (state.position_m - light_time_s * state.velocity_m_s +
                         image.camera_from_j2000.transpose() * image.camera_offset_m);
  position_m = (in_body_m - terms.segment<3>(optical_index::shift)) / scale;

  by_state.setZero();
  by_state.block<3, 3>(0, state_index::position) =
      body_from_j2000 / scale *
      (Eigen::Matrix3d::Identity() -
       state.velocity_m_s / speed_of_light_m_s * state.position_m.normalized().transpose());
  by_state.block<3, 3>(0, state_index::velocity) = -light_time_s / scale * body_from_j2000;
  by_state.block<3, 3>(0, state_index::attitude) = internal::cross_matrix(in_body_m / scale);
  by_state.block<3, 3>(3, state_index::attitude) = camera_from_optical;

  by_terms.setZero();
  by_terms.block<3, 3>(0, optical_index::shift).diagonal().setConstant(-1 / scale);
  by_terms.block<3, 1>(0, optical_index::scale) = -position_m / scale;
  by_terms.block<3, 3>(3, optical_index::alignment) =
      internal::right_jacobian(turn).transpose() * turn_from_alignment;
}

SightResidual residual_of(const LandmarkObservation& seen, const Eigen::Vector3d& landmark_m,
                          const CameraPose& pose) {
  const Eigen::Vector3d in_camera_m = pose.camera_from_optical * (landmark_m - pose.position_m);
  const Eigen::Vector2d plane = in_camera_m.head<2>() / in_camera_m.z();
  Eigen::Matrix<double, 2, 3> projection;
  projection << 1, 0, -plane.x(), 0, 1, -plane.y();
  projection /= in_camera_m.z();

  SightResidual residual{.value = seen.plane - plane};
  if (in_camera_m.z() <= 0) residual.value.setConstant(INFINITY);
  residual.by_pose << -projection * pose.camera_from_optical,
      -projection * internal::cross_matrix(in_camera_m);
  return residual;
}

double shared_error_factor(std::size_t landmarks, double correlation) {
  return landmarks < 2 ? 1 : std::sqrt(1 + static_cast<double>(landmarks - 1) * correlation);
}

}  // namespace odcore
}  // namespace cometnav
