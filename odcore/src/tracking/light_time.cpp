#include "tracking/light_time.hpp"

#include <algorithm>
#include <cmath>

#include <Eigen/Geometry>

#include "cometnav/astro/units.hpp"
#include "cometnav/internal/earth.hpp"
#include "cometnav/odcore/forces.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

constexpr double light_m_s = speed_of_light_m_s;
constexpr double light2_m2_s2 = light_m_s * light_m_s;
// The mean rate of TCB over TCG, by which TDB's metre differs from TT's.
constexpr double l_c = 1.48082686741e-8;

constexpr double light_time_settled_s = 2e-11;
constexpr int most_light_time_steps = 8;

// Both points are from the body. The small radius in the sum is for the bending of a grazing ray.
double shapiro_m(double gm_m3_s2, const Eigen::Vector3d& a_m, const Eigen::Vector3d& b_m) {
  const double radius_m = 2 * gm_m3_s2 / light2_m2_s2;
  const double around_m = a_m.norm() + b_m.norm() + radius_m;
  const double straight_m = (a_m - b_m).norm();
  // A ray from a body's centre has no finite delay. That is a target or a station by convention.
  if (std::min(a_m.norm(), b_m.norm()) < 1e6) return 0;
  return radius_m * std::log((around_m + straight_m) / (around_m - straight_m));
}

// The path, and the delay by the Sun and the Earth.
void close_leg(Leg& leg, const Eigen::Vector3d& sun_at_target_m) {
  const Terminal& station = leg.station;
  const Eigen::Vector3d from_earth_m = leg.centre.position_m - station.earth.position_m;
  leg.path_m = from_earth_m + (leg.offset_m - station.geocentric_m);
  leg.shapiro_m =
      shapiro_m(sun_gm_m3_s2, station.earth.position_m + station.geocentric_m - station.sun_m,
                leg.centre.position_m + leg.offset_m - sun_at_target_m) +
      shapiro_m(internal::earth_gm_m3_s2, station.geocentric_m, from_earth_m + leg.offset_m);
}

Eigen::Vector3d simpson_m(const Eigen::Vector3d& first_m_s, const Eigen::Vector3d& middle_m_s,
                          const Eigen::Vector3d& last_m_s, double interval_s) {
  return (first_m_s + 4 * middle_m_s + last_m_s) * (interval_s / 6);
}

}  // namespace

// Degree 2, with the nominal Love and Shida numbers (IERS Conventions 2010, eq. 7.5).
Eigen::Vector3d solid_tide_m(const Eigen::Vector3d& station_m, const Eigen::Vector3d& body_m,
                             double body_gm_m3_s2) {
  constexpr double love = 0.6078;
  constexpr double shida = 0.0847;
  const Eigen::Vector3d up = station_m.normalized();
  const Eigen::Vector3d towards = body_m.normalized();
  const double cosine = up.dot(towards);
  const double height_m = body_gm_m3_s2 / internal::earth_gm_m3_s2 * station_m.squaredNorm() *
                          station_m.squaredNorm() / (body_m.squaredNorm() * body_m.norm());
  return height_m *
         (love * (1.5 * cosine * cosine - 0.5) * up + 3 * shida * cosine * (towards - cosine * up));
}

double LightTime::tdb_between_s(const Epoch& earlier, const Epoch& later) const {
  return (later - earlier) + (tdb_.tdb_minus_tt_s(later) - tdb_.tdb_minus_tt_s(earlier));
}

Terminal LightTime::terminal(const Trajectory& station, const Epoch& time) const {
  const BodyRotation::State turning = model_.earth_rotation.at(time);
  Terminal here{.time = time,
                .earth = model_.earth.at(time),
                .sun_m = model_.sun.at(time).position_m,
                .itrf_from_j2000 = turning.body_from_j2000,
                .itrf_m = station.at(time).position_m};
  const Eigen::Vector3d to_sun_m = here.sun_m - here.earth.position_m;
  Eigen::Vector3d place_m = turning.body_from_j2000.transpose() * here.itrf_m;
  place_m += solid_tide_m(place_m, to_sun_m, sun_gm_m3_s2) +
             solid_tide_m(place_m, model_.moon.at(time).position_m, internal::moon_gm_m3_s2);

  // From the geocentric frame to the barycentric, lengths shrink and simultaneity shifts.
  const Eigen::Vector3d& earth_m_s = here.earth.velocity_m_s;
  const double ahead_s = earth_m_s.dot(place_m) / light2_m2_s2;
  here.geocentric_m = (1 - l_c - sun_gm_m3_s2 / (to_sun_m.norm() * light2_m2_s2)) * place_m -
                      ahead_s / 2 * earth_m_s;
  here.tdb_minus_clock_s = tdb_.tdb_minus_tt_s(time) + ahead_s;
  here.velocity_m_s = earth_m_s + turning.body_from_j2000.transpose() *
                                      turning.angular_velocity_rad_s.cross(here.itrf_m);
  return here;
}

// Under a metre each, so they need not take part in the iteration.
double LightTime::planets_delay_m(const Leg& leg) const {
  const Eigen::Vector3d station_m = leg.station.earth.position_m - leg.station.sun_m;
  double sum_m = 0;
  for (const ThirdBody& planet : model_.planets) {
    const Eigen::Vector3d from_planet_m =
        station_m - planet.from_sun.at(leg.target_time).position_m;
    sum_m += shapiro_m(planet.gm_m3_s2, from_planet_m, from_planet_m + leg.path_m);
  }
  return sum_m;
}

Terminal LightTime::at_clock(const Trajectory& station, const Epoch& clock) const {
  const double ahead_s = terminal(station, clock).tdb_minus_clock_s - tdb_.tdb_minus_tt_s(clock);
  return terminal(station, clock + ahead_s);
}

Leg LightTime::received(const Trajectory& station, const Epoch& clock, const Beacon& target) const {
  Leg leg{.station = at_clock(station, clock), .target_time = clock};
  for (int step = 1;; ++step) {
    leg.centre = target.centre(leg.target_time);
    leg.offset_m = target.offset_m(
        leg.target_time, (leg.station.earth.position_m - leg.centre.position_m).normalized());
    close_leg(leg, model_.sun.at(leg.target_time).position_m);
    const double early_s = tdb_between_s(leg.target_time, leg.station.time) -
                           (leg.path_m.norm() + leg.shapiro_m) / light_m_s;
    if (!(std::abs(early_s) > light_time_settled_s) || step == most_light_time_steps) break;
    leg.target_time =
        leg.target_time + early_s / (1 + leg.direction().dot(leg.centre.velocity_m_s) / light_m_s);
  }
  leg.shapiro_m += planets_delay_m(leg);
  return leg;
}

Leg LightTime::onward(const Trajectory& station, const Leg& down, int sign) const {
  const Eigen::Vector3d sun_m = model_.sun.at(down.target_time).position_m;
  Leg leg = down;
  Epoch time = down.target_time + sign * (down.station.time - down.target_time);
  for (int step = 1;; ++step) {
    leg.station = terminal(station, time);
    close_leg(leg, sun_m);
    const double early_s = sign * (leg.path_m.norm() + leg.shapiro_m) / light_m_s -
                           tdb_between_s(leg.target_time, time);
    if (!(std::abs(early_s) > light_time_settled_s) || step == most_light_time_steps) break;
    time = time + early_s / (1 + sign * leg.direction().dot(leg.station.velocity_m_s) / light_m_s);
  }
  leg.shapiro_m += planets_delay_m(leg);
  return leg;
}

// |b| - |a| = (b - a) . (b + a) / (|b| + |a|), which loses no digits if b - a has them.
double LightTime::lengthening_m(const Leg& earlier, const Leg& later, const Beacon& target) const {
  const auto middle = [](const Epoch& a, const Epoch& b) { return a + (b - a) / 2; };
  const Terminal& first = earlier.station;
  const Terminal& last = later.station;
  const Eigen::Vector3d earth_m = simpson_m(
      first.earth.velocity_m_s, model_.earth.at(middle(first.time, last.time)).velocity_m_s,
      last.earth.velocity_m_s, tdb_between_s(first.time, last.time));
  Eigen::Vector3d centre_m = later.centre.position_m - earlier.centre.position_m;
  if (later.target_time - earlier.target_time < target.smooth_s()) {
    centre_m =
        simpson_m(earlier.centre.velocity_m_s,
                  target.centre(middle(earlier.target_time, later.target_time)).velocity_m_s,
                  later.centre.velocity_m_s, tdb_between_s(earlier.target_time, later.target_time));
  }
  const Eigen::Vector3d change_m = (centre_m - earth_m) + (later.offset_m - earlier.offset_m) -
                                   (last.geocentric_m - first.geocentric_m);
  return change_m.dot(later.path_m + earlier.path_m) /
         (later.path_m.norm() + earlier.path_m.norm());
}

LightTime::PlaneWave LightTime::plane_wave(const Terminal& receiver, const Trajectory& other,
                                           const Eigen::Vector3d& source) const {
  // The Sun's delay, but for a constant that is the same at both stations.
  const auto solar_delay_m = [&source](const Terminal& station) {
    const Eigen::Vector3d from_sun_m =
        station.earth.position_m + station.geocentric_m - station.sun_m;
    return -2 * sun_gm_m3_s2 / light2_m2_s2 * std::log(from_sun_m.norm() + source.dot(from_sun_m));
  };
  PlaneWave wave;
  for (int step = 0; step < 4; ++step) {
    wave.other = terminal(other, receiver.time - wave.extra_m / light_m_s);
    wave.extra_m = source.dot(wave.other.earth.position_m - receiver.earth.position_m +
                              (wave.other.geocentric_m - receiver.geocentric_m)) +
                   solar_delay_m(receiver) - solar_delay_m(wave.other);
  }
  return wave;
}

}  // namespace odcore
}  // namespace cometnav
