#include "cometnav/imaging/sky.hpp"

#include <algorithm>
#include <cmath>

#include <Eigen/LU>
#include <erfa.h>
#include <erfam.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/imaging/star_catalogue.hpp"
#include "cometnav/internal/pixel_direction.hpp"
#include "cometnav/internal/rotation.hpp"

namespace cometnav {
namespace {

Eigen::Vector3d seen_moving(const Eigen::Vector3d& direction, const Eigen::Vector3d& velocity_m_s,
                            const Eigen::Vector3d& position_m) {
  Eigen::Vector3d at_rest = direction.normalized();
  Eigen::Vector3d beta = velocity_m_s / speed_of_light_m_s;
  // The distance enters a term of under a microarcsecond, so a missing one does no harm.
  const double sun_distance_au = std::max(position_m.norm() / astronomical_unit_m, 0.1);
  Eigen::Vector3d moving;
  eraAb(at_rest.data(), beta.data(), sun_distance_au, std::sqrt(1 - beta.squaredNorm()),
        moving.data());
  return moving;
}

struct EarthStates {
  Trajectory::State from_sun;
  Trajectory::State from_barycentre;
};

EarthStates earth_states(const Epoch& time) {
  double heliocentric[2][3];
  double barycentric[2][3];
  eraEpv00(ERFA_DJ00, time.seconds_since_j2000(TimeScale::tt) / day_s, heliocentric, barycentric);
  const auto in_si = [](const double(&pv)[2][3]) {
    return Trajectory::State{Eigen::Vector3d(pv[0]) * astronomical_unit_m,
                             Eigen::Vector3d(pv[1]) * astronomical_unit_m / day_s};
  };
  return {in_si(heliocentric), in_si(barycentric)};
}

}  // namespace

Eigen::Vector3d apparent_from_astrometric(const Eigen::Vector3d& astrometric,
                                          const std::optional<Trajectory::State>& observer) {
  if (!observer) return astrometric.normalized();
  return seen_moving(astrometric, observer->velocity_m_s, observer->position_m);
}

// A Lorentz boost is undone by the opposite one.
Eigen::Vector3d astrometric_from_apparent(const Eigen::Vector3d& apparent,
                                          const std::optional<Trajectory::State>& observer) {
  if (!observer) return apparent.normalized();
  return seen_moving(apparent, -observer->velocity_m_s, observer->position_m);
}

std::optional<Trajectory::State> observer_of(const FrameGeometry& geometry) {
  if (!geometry.barycentric_velocity_m_s) return std::nullopt;
  Trajectory::State observer{.velocity_m_s = *geometry.barycentric_velocity_m_s};
  if (geometry.barycentric_position_m) {
    observer.position_m = *geometry.barycentric_position_m;
  } else if (geometry.sun_position_m) {
    observer.position_m =
        geometry.position_m.value_or(Eigen::Vector3d::Zero()) - *geometry.sun_position_m;
  }
  return observer;
}

Trajectory::State barycentric_earth(const Epoch& time) {
  return earth_states(time).from_barycentre;
}

Trajectory::State barycentric_sun(const Epoch& time) {
  const auto [from_sun, from_barycentre] = earth_states(time);
  return {from_barycentre.position_m - from_sun.position_m,
          from_barycentre.velocity_m_s - from_sun.velocity_m_s};
}

Eigen::Vector3d astrometric_direction(const Star& star, const std::optional<Epoch>& time,
                                      const std::optional<Trajectory::State>& observer) {
  if (!time) return internal::direction_at(star.ra_rad, star.dec_rad);
  Eigen::Vector3d observer_au = Eigen::Vector3d::Zero();
  if (observer) observer_au = observer->position_m / astronomical_unit_m;
  const double years = (*time - Epoch()) / (day_s * ERFA_DJY);
  // ERFA takes the rate of right ascension itself. No double has a cosine of exactly zero.
  const double ra_rate = star.pm_ra_cos_dec_mas_yr * ERFA_DMAS2R / std::cos(star.dec_rad);
  Eigen::Vector3d direction;
  eraPmpx(star.ra_rad, star.dec_rad, ra_rate, star.pm_dec_mas_yr * ERFA_DMAS2R,
          std::max(star.parallax_mas, 0.0F) / 1000.0, 0, years, observer_au.data(),
          direction.data());
  return direction;
}

Eigen::Vector3d SkyView::astrometric_direction(const Eigen::Vector2d& pixel) const {
  return astrometric_from_apparent(camera_from_j2000.transpose() * camera.direction(pixel),
                                   observer);
}

std::optional<Eigen::Vector2d> SkyView::pixel_of(const Eigen::Vector3d& astrometric) const {
  return camera.project(camera_from_j2000 * apparent_from_astrometric(astrometric, observer));
}

DirectionObservation SkyView::direction_at(const Epoch& time, const Eigen::Vector2d& pixel,
                                           const Eigen::Matrix2d& covariance_px2) const {
  DirectionObservation seen = internal::direction_of_pixel(
      [this](const Eigen::Vector2d& at) { return astrometric_direction(at); }, pixel,
      covariance_px2 + camera_variance_px2 * Eigen::Matrix2d::Identity(), camera_from_j2000,
      attitude_covariance_rad2);
  seen.time = time;
  return seen;
}

}  // namespace cometnav
