// A solar system in closed form, in long double, and round trips through it by plain iteration.
#pragma once

#include <cmath>

#include <Eigen/Geometry>

#include "cometnav/astro/units.hpp"
#include "cometnav/odcore/forces.hpp"

#include "tracking/beacons.hpp"
#include "tracking/links.hpp"

namespace cometnav::test {

using Long = long double;
using LongVector = Eigen::Matrix<Long, 3, 1>;

inline const Epoch tracking_start = Epoch::parse("2014-09-03T00:00:00", TimeScale::utc);

// Seconds of TDB since the start.
inline Long tdb_since(const Epoch& time) {
  static const internal::TdbTable tdb;
  const double whole_s = std::floor(time - tracking_start);
  return Long{whole_s} + (time - (tracking_start + whole_s)) +
         (tdb.tdb_minus_tt_s(time) - tdb.tdb_minus_tt_s(tracking_start));
}

struct Circle {
  Long radius_m, rate_rad_s, phase_rad, tilt_rad;

  LongVector at(Long seconds, int derivative = 0) const {
    const Long angle = phase_rad + rate_rad_s * seconds + derivative * std::acos(Long{0});
    return (derivative == 0 ? radius_m : radius_m * rate_rad_s) *
           LongVector(std::cos(angle), std::sin(angle) * std::cos(tilt_rad),
                      std::sin(angle) * std::sin(tilt_rad));
  }
  Trajectory path() const {
    return Trajectory([*this](const Epoch& time) {
      return Trajectory::State{at(tdb_since(time)).cast<double>(),
                               at(tdb_since(time), 1).cast<double>()};
    });
  }
};

struct TrackingScene {
  static constexpr double spin_rad_s = 7.292115e-5;
  static constexpr Circle earth{astronomical_unit_m, 1.99e-7L, 2.2L, 0.41L};
  static constexpr Circle probe{3.36L * astronomical_unit_m, 3.2e-8L, 0.6L, 0.45L};
  const Eigen::Vector3d here_m{5.0e6, 2.4e6, 3.1e6};
  const Eigen::Vector3d there_m{4.8e6, -2.9e6, 3.0e6};

  TrackingModel model{.earth = earth.path(),
                      .sun = Trajectory::fixed_at(Eigen::Vector3d::Zero()),
                      .moon = Circle{3.84e8L, 2.66e-6L, 1, 0.4L}.path(),
                      .earth_rotation = BodyRotation([](const Epoch& time) {
                        const Eigen::AngleAxisd turn(-spin_rad_s * (time - tracking_start),
                                                     Eigen::Vector3d::UnitZ());
                        return BodyRotation::State{turn.toRotationMatrix(), {0, 0, spin_rad_s}};
                      }),
                      .stations = {{"HERE", Trajectory::fixed_at(here_m)},
                                   {"THERE", Trajectory::fixed_at(there_m)}},
                      .targets = {{"PROBE", probe.path()}}};
  TrackingOptions options{
      .troposphere = false, .ionosphere = false, .solar_plasma = false, .sigma = 1};

  static TrackingSeries series(Observable observable, double count_s = 0) {
    return {observable, "HERE", "THERE", "PROBE", count_s};
  }

  LinkResidual residual(const TrackingSeries& of, const TrackingPoint& point) const {
    const LightTime light(model);
    const GroundAntenna receiver(model, of.receiver, point.time);
    const GroundAntenna transmitter(model, of.transmitter, point.time);
    return RadioLink{model, light, of, options, receiver, transmitter}.residual(
        point, KnownBeacon(model.targets.at("PROBE"), &model));
  }
  double computed(const TrackingSeries& of, const Epoch& time) const {
    return -residual(of, {time}).value(0);
  }

  static LongVector station_at(const Eigen::Vector3d& fixed_m, Long tdb_s) {
    return earth.at(tdb_s) +
           Eigen::AngleAxis<Long>(spin_rad_s * tdb_s, LongVector::UnitZ()) * fixed_m.cast<Long>();
  }
  static Long light_time_s(const LongVector& a, const LongVector& b) {
    const Long sum = a.norm() + b.norm();
    const Long distance = (a - b).norm();
    const Long c = speed_of_light_m_s;
    return (distance + 2 * sun_gm_m3_s2 / (c * c) * std::log((sum + distance) / (sum - distance))) /
           c;
  }
  // What a station's clock shows, less TDB.
  static Long clock_ahead_s(const Eigen::Vector3d& fixed_m, Long tdb_s) {
    const Epoch about = tracking_start + static_cast<double>(tdb_s);
    return Long{about - tracking_start} - tdb_since(about) -
           earth.at(tdb_s, 1).dot(station_at(fixed_m, tdb_s) - earth.at(tdb_s)) /
               std::pow(Long{speed_of_light_m_s}, 2);
  }
  struct Times {
    Long sent, bounced, received;
  };
  Times times_of(Long clock_s) const {
    Times t{clock_s, clock_s, clock_s - clock_ahead_s(here_m, clock_s)};
    for (int k = 0; k < 8; ++k) {
      t.bounced = t.received - light_time_s(station_at(here_m, t.received), probe.at(t.bounced));
      t.sent = t.bounced - light_time_s(station_at(there_m, t.sent), probe.at(t.bounced));
    }
    return t;
  }
  // Without the tides, the Earth's own delay and the frames' scale, which come to half a metre.
  Long round_trip_s(Long clock_s) const {
    const Long sent = times_of(clock_s).sent;
    return clock_s - (sent + clock_ahead_s(there_m, sent));
  }
};

}  // namespace cometnav::test
