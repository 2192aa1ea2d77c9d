#include "tracking/crossing.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include <Eigen/Geometry>
#include <erfa.h>
#include <erfam.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/internal/earth.hpp"
#include "cometnav/internal/rotation.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

// The mapping functions hold down to here.
constexpr double lowest_elevation_rad = radians(2);

Geodetic geodetic_of(Eigen::Vector3d itrf_m) {
  Geodetic place;
  eraGc2gd(ERFA_GRS80, itrf_m.data(), &place.longitude_rad, &place.latitude_rad, &place.height_m);
  return place;
}

// Charged particles delay a range's modulation, and advance the carrier's phase by as much.
double dispersion_sign(const RadioLink& link) {
  return is_doppler(link.series.observable) ? -1 : 1;
}

}  // namespace

GroundAntenna::GroundAntenna(const TrackingModel& model, const std::string& name, const Epoch& time)
    : motion(model.stations.at(name)),
      place(geodetic_of(motion.at(time).position_m)),
      up(std::abs(place.height_m) < 1e5
             ? internal::direction_at(place.longitude_rad, place.latitude_rad)
             : Eigen::Vector3d::Zero().eval()),
      media(name, place, model.spacecraft_id, model.calibrations,
            model.weather.contains(name) ? model.weather.at(name) : std::vector<Weather>()) {}

double GroundAntenna::elevation_rad(const Terminal& station,
                                    const Eigen::Vector3d& direction) const {
  if (up.isZero(0)) return std::numbers::pi / 2;
  return std::asin(std::clamp(up.dot(station.itrf_from_j2000 * direction), -1.0, 1.0));
}

Crossing cross_air(const RadioLink& link, const Ray& ray) {
  using namespace link_term;
  Crossing crossing;
  const Eigen::Vector3d along = ray.station.itrf_from_j2000 * ray.direction;
  const Eigen::Vector3d by_turn = along.cross(ray.station.itrf_m);
  crossing.by_terms.segment<3>(position) = -along;
  crossing.by_terms.segment<3>(pole) << -by_turn.y(), -by_turn.x(),
      internal::earth_spin_rad_s * by_turn.z();
  if (ray.antenna.up.isZero(0)) return crossing;

  const Troposphere air = ray.antenna.media.troposphere(
      ray.station.time, ray.chosen_at,
      std::max(ray.antenna.elevation_rad(ray.station, ray.direction), lowest_elevation_rad));
  crossing.by_terms(dry) = air.dry_mapping;
  crossing.by_terms(wet) = air.wet_mapping;
  if (link.options.ionosphere) {
    crossing.by_terms(ionosphere) =
        dispersion_sign(link) *
        ray.antenna.media.ionosphere_m(ray.station.time, ray.chosen_at, ray.frequency_hz);
  }
  crossing.delay_m = (link.options.troposphere ? air.delay_m : 0) + crossing.by_terms(ionosphere);
  return crossing;
}

Crossing cross_leg(const RadioLink& link, const GroundAntenna& antenna, const Leg& leg,
                   double frequency_hz, const Epoch& chosen_at) {
  Crossing crossing =
      cross_air(link, {antenna, leg.station, leg.direction(), frequency_hz, chosen_at});
  if (link.options.solar_plasma) {
    const Eigen::Vector3d from_sun_m = leg.station.earth.position_m - leg.station.sun_m;
    crossing.by_terms(link_term::plasma) =
        dispersion_sign(link) * solar_plasma_m(from_sun_m, from_sun_m + leg.path_m, frequency_hz);
  }
  crossing.delay_m += crossing.by_terms(link_term::plasma) + leg.shapiro_m;
  return crossing;
}

}  // namespace odcore
}  // namespace cometnav
