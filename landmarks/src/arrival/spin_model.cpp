#include "arrival/spin_model.hpp"

#include <cmath>
#include <utility>

#include "cometnav/astro/units.hpp"
#include "cometnav/internal/rotation.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

// Loose at first, so that a body that wobbles does not lose its tracks as outliers.
constexpr double first_departure_sigma_rad = radians(0.3);

}  // namespace

SpinModel::SpinModel(std::span<const ArrivalFrame> stated, Eigen::Vector3d spin)
    : frames(stated),
      epoch(stated[stated.size() / 2].time),
      spin_rad_s(std::move(spin)),
      departures_rad(stated.size(), Eigen::Vector3d::Zero()),
      departure_sigma_rad(first_departure_sigma_rad) {
  for (const ArrivalFrame& frame : stated) positions_m.push_back(frame.position_m);
}

Eigen::Matrix3d SpinModel::j2000_from_body(const Epoch& time) const {
  return internal::rotation_by((time - epoch) * spin_rad_s) * attitude;
}

View SpinModel::view(std::size_t frame) const {
  const ArrivalFrame& stated = frames[frame];
  const Eigen::Matrix3d turned = j2000_from_body(stated.time);
  return {stated.camera,
          {internal::rotation_by(departures_rad[frame]) * internal::rotation_by(alignment_rad) *
               stated.camera_from_j2000 * turned,
           turned.transpose() * positions_m[frame]},
          turned.transpose() * stated.towards_sun};
}

std::vector<View> SpinModel::views() const {
  std::vector<View> all;
  all.reserve(frames.size());
  for (std::size_t frame = 0; frame < frames.size(); ++frame) all.push_back(view(frame));
  return all;
}

IauElements SpinModel::elements() const {
  const Eigen::Vector3d pole = spin_rad_s.normalized();
  const double ra_rad = internal::within_a_turn(std::atan2(pole.y(), pole.x()));
  const Eigen::Vector3d node = internal::east_at(ra_rad);
  const double meridian_rad =
      std::atan2(attitude.col(0).dot(pole.cross(node)), attitude.col(0).dot(node));
  const double rate_rad_s = spin_rad_s.norm();
  return {ra_rad, std::atan2(pole.z(), pole.head<2>().norm()),
          internal::within_a_turn(meridian_rad -
                                  rate_rad_s * epoch.seconds_since_j2000(TimeScale::tdb)),
          rate_rad_s};
}

}  // namespace landmarks
}  // namespace cometnav
