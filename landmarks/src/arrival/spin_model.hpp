// Poses under a steady spin w. With A the body's attitude at the epoch, C a frame's stated
// pointing, a the camera's alignment and d the frame's own departure:
//
//   j2000_from_body = exp((t - epoch) w) A,    camera_from_body = exp(d) exp(a) C j2000_from_body.
//
// Each frame's position is free, so the spacecraft need not be in an orbit.
#pragma once

#include <span>
#include <vector>

#include <Eigen/Core>

#include "cometnav/astro/body.hpp"
#include "cometnav/landmarks/pose.hpp"

#include "arrival/arrival_frame.hpp"

namespace cometnav {
inline namespace landmarks {

struct SpinModel {
  /// With the positions as stated. The frames are in order of time, and must outlive this.
  SpinModel(std::span<const ArrivalFrame> stated, Eigen::Vector3d spin);

  Eigen::Matrix3d j2000_from_body(const Epoch& time) const;
  View view(std::size_t frame) const;
  std::vector<View> views() const;
  /// The body's z axis must be the pole.
  IauElements elements() const;

  std::span<const ArrivalFrame> frames;
  Epoch epoch;
  Eigen::Matrix3d attitude = Eigen::Matrix3d::Identity();  ///< A.
  Eigen::Vector3d spin_rad_s;
  Eigen::Vector3d alignment_rad = Eigen::Vector3d::Zero();
  std::vector<Eigen::Vector3d> positions_m;  ///< In J2000.
  std::vector<Eigen::Vector3d> departures_rad;
  double departure_sigma_rad;
};

}  // namespace landmarks
}  // namespace cometnav
