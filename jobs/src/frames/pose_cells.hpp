// A fitted pose in the columns of a geometry table.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include <Eigen/Geometry>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/imaging/pointing.hpp"
#include "cometnav/landmarks/pose.hpp"

namespace cometnav::jobs {

inline constexpr std::string_view inertial_pose_columns = "x_m,y_m,z_m,ra_deg,dec_deg,clock_deg";

inline std::string inertial_pose_cells(const Pose& pose, const Eigen::Matrix3d& body_from_j2000) {
  const Eigen::Vector3d position_m = body_from_j2000.transpose() * pose.position_m;
  const Pointing pointing = pointing_of(pose.camera_from_body * body_from_j2000);
  return fmt::format("{:.3f},{:.7f},{:.7f},{:.7f}", fmt::join(position_m, ","),
                     degrees(pointing.ra_rad), degrees(pointing.dec_rad),
                     degrees(pointing.clock_rad));
}

inline constexpr std::string_view position_sigma_columns =
    "sigma_x_m,sigma_y_m,sigma_z_m,correlation_x_y,correlation_x_z,correlation_y_z";

inline std::string position_sigma_cells(const PoseCovariance& covariance,
                                        const Eigen::Matrix3d& body_from_j2000) {
  const Eigen::Matrix3d covariance_m2 =
      body_from_j2000.transpose() * covariance.topLeftCorner<3, 3>() * body_from_j2000;
  const Eigen::Vector3d sigma_m = covariance_m2.diagonal().cwiseSqrt();
  const Eigen::Matrix3d correlation = covariance_m2.cwiseQuotient(sigma_m * sigma_m.transpose());
  return fmt::format("{:.5g},{:.7f},{:.7f},{:.7f}", fmt::join(sigma_m, ","), correlation(0, 1),
                     correlation(0, 2), correlation(1, 2));
}

/// Three cells, which are empty if the vector is not known.
inline std::string precise_cells(const std::optional<Eigen::Vector3d>& vector) {
  if (!vector) return ",,";
  const Eigen::Vector3d plain = vector->array() + 0.0;  // no negative zero
  return fmt::format("{:.13g}", fmt::join(plain, ","));
}

inline constexpr std::string_view body_pose_columns =
    "body_x_m,body_y_m,body_z_m,body_qw,body_qx,body_qy,body_qz,body_sun_x,body_sun_y,body_sun_z";

inline std::string body_pose_cells(const Pose& pose,
                                   const std::optional<Eigen::Vector3d>& towards_sun) {
  Eigen::Quaterniond turn(pose.camera_from_body);
  if (turn.w() < 0) turn.coeffs() *= -1;
  return fmt::format("{},{:.13g},{},{}", precise_cells(pose.position_m), turn.w(),
                     precise_cells(turn.vec()), precise_cells(towards_sun));
}

}  // namespace cometnav::jobs
