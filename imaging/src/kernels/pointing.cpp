#include "cometnav/imaging/pointing.hpp"

#include <cmath>
#include <numbers>

namespace cometnav {
namespace {

double within_one_turn(double angle_rad) {
  return angle_rad < 0 ? angle_rad + 2 * std::numbers::pi : angle_rad;
}

}  // namespace

Eigen::Matrix3d camera_from_j2000(const Pointing& pointing) {
  const double cos_ra = std::cos(pointing.ra_rad);
  const double sin_ra = std::sin(pointing.ra_rad);
  const double cos_dec = std::cos(pointing.dec_rad);
  const double sin_dec = std::sin(pointing.dec_rad);
  const Eigen::RowVector3d west(sin_ra, -cos_ra, 0);
  const Eigen::RowVector3d north(-sin_dec * cos_ra, -sin_dec * sin_ra, cos_dec);

  Eigen::Matrix3d axes;
  axes.row(0) = std::cos(pointing.clock_rad) * west + std::sin(pointing.clock_rad) * north;
  axes.row(1) = std::sin(pointing.clock_rad) * west - std::cos(pointing.clock_rad) * north;
  axes.row(2) << cos_dec * cos_ra, cos_dec * sin_ra, sin_dec;
  return axes;
}

Pointing pointing_of(const Eigen::Matrix3d& camera_from_j2000) {
  const Eigen::Vector3d boresight = camera_from_j2000.row(2);
  const double ra = std::atan2(boresight.y(), boresight.x());
  // West, unlike the pole's own projection, stays defined when the camera looks at the pole.
  const Eigen::Vector3d west = camera_from_j2000 * Eigen::Vector3d(std::sin(ra), -std::cos(ra), 0);
  return {within_one_turn(ra), std::atan2(boresight.z(), boresight.head<2>().norm()),
          within_one_turn(std::atan2(west.y(), west.x()))};
}

}  // namespace cometnav
