#include <cmath>

#include "cometnav/imaging/direction.hpp"
#include "cometnav/internal/rotation.hpp"

namespace cometnav {

void AlignmentHistory::add(const Epoch& time, const Eigen::Matrix3d& stated_camera_from_j2000,
                           const SkyView& solved) {
  samples_.push_back(
      {time, internal::turn_of(solved.camera_from_j2000 * stated_camera_from_j2000.transpose()),
       solved.attitude_covariance_rad2});
}

AttitudeSource AlignmentHistory::correct(const Epoch& time, SkyView& view) const {
  double count = 0;
  Eigen::Vector3d sum = Eigen::Vector3d::Zero();
  Eigen::Vector3d squares = Eigen::Vector3d::Zero();
  Eigen::Matrix3d fitting = Eigen::Matrix3d::Zero();
  for (const Sample& sample : samples_) {
    if (std::abs(sample.time - time) > options_.slot_s) continue;
    ++count;
    sum += sample.turn_rad;
    squares += sample.turn_rad.cwiseAbs2();
    fitting += sample.covariance_rad2;
  }
  Eigen::Vector3d noise_rad2 = Eigen::Vector3d::Constant(std::pow(options_.noise_rad, 2));
  if (count == 0) {
    view.attitude_covariance_rad2 = noise_rad2.asDiagonal();
    view.attitude_covariance_rad2.diagonal().array() += std::pow(options_.alignment_rad, 2);
    return AttitudeSource::stated;
  }

  // The stated attitude's noise is in this frame, and in each star frame too.
  if (count > 1)
    noise_rad2 = noise_rad2.cwiseMax((squares - sum.cwiseAbs2() / count) / (count - 1));
  view.camera_from_j2000 = internal::rotation_by(sum / count) * view.camera_from_j2000;
  view.attitude_covariance_rad2 = fitting / (count * count);
  view.attitude_covariance_rad2.diagonal() += (1 + 1 / count) * noise_rad2;
  return AttitudeSource::star_frames;
}

}  // namespace cometnav
