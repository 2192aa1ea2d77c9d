// The light-time solution in the barycentric frame (Moyer 2000, chapters 2, 5 and 8):
//
//     c (t_received - t_sent) = |r_target - r_station| + Shapiro's delay,    in TDB.
//
// A position in the solar system rounds at 0.06 mm, ten times what Doppler may lose in a second. So
// the change of a path over a count is not the difference of two lengths: it comes from the
// displacements of its ends, and those of the Earth and the comet from their velocities.
#pragma once

#include <Eigen/Core>

#include "cometnav/internal/tdb_table.hpp"
#include "cometnav/odcore/tracking_model.hpp"

namespace cometnav {
inline namespace odcore {

/// The far end of a link: a large part, from the barycentre, and a small one.
class Beacon {
 public:
  virtual ~Beacon() = default;

  virtual Trajectory::State centre(const Epoch& time) const = 0;
  virtual Eigen::Vector3d offset_m(const Epoch& time, const Eigen::Vector3d& to_earth) const = 0;
  /// The longest time over which three of the centre's velocities give its displacement.
  virtual double smooth_s() const = 0;
};

/// A station at one instant.
struct Terminal {
  Epoch time;  ///< Of a clock at the geocentre, at the same TDB.
  double tdb_minus_clock_s = 0;
  Trajectory::State earth;
  Eigen::Vector3d sun_m;
  Eigen::Matrix3d itrf_from_j2000;
  Eigen::Vector3d itrf_m;
  Eigen::Vector3d geocentric_m;  ///< In J2000 and barycentric metres.
  Eigen::Vector3d velocity_m_s;  ///< From the barycentre.
};

/// One way between a station and a target.
struct Leg {
  Terminal station;
  Epoch target_time;
  Trajectory::State centre;
  Eigen::Vector3d offset_m;
  Eigen::Vector3d path_m;  ///< From the station to the target.
  double shapiro_m = 0;

  Eigen::Vector3d direction() const { return path_m.normalized(); }
};

/// The displacement of a point of the Earth by the tide of a body, both from the geocentre.
Eigen::Vector3d solid_tide_m(const Eigen::Vector3d& station_m, const Eigen::Vector3d& body_m,
                             double body_gm_m3_s2);

/// Safe across threads.
class LightTime {
 public:
  /// The model must outlive this.
  explicit LightTime(const TrackingModel& model) : model_(model) {}

  /// A station when its own clock shows `clock`, and the signal that it then receives.
  Terminal at_clock(const Trajectory& station, const Epoch& clock) const;
  Leg received(const Trajectory& station, const Epoch& clock, const Beacon& target) const;
  /// From the target's end of `down`: back to a station that sent the signal, or on to another that
  /// receives it.
  Leg sent(const Trajectory& station, const Leg& down) const { return onward(station, down, -1); }
  Leg also_received(const Trajectory& station, const Leg& down) const {
    return onward(station, down, 1);
  }

  /// How much longer the path of `later` is than that of `earlier`.
  double lengthening_m(const Leg& earlier, const Leg& later, const Beacon& target) const;

  /// How much farther a plane wave from `source` travels to `receiver` than to the other station.
  struct PlaneWave {
    Terminal other;
    double extra_m = 0;
  };
  PlaneWave plane_wave(const Terminal& receiver, const Trajectory& other,
                       const Eigen::Vector3d& source) const;

 private:
  Terminal terminal(const Trajectory& station, const Epoch& time) const;
  Leg onward(const Trajectory& station, const Leg& down, int sign) const;
  double planets_delay_m(const Leg& leg) const;
  double tdb_between_s(const Epoch& earlier, const Epoch& later) const;

  const TrackingModel& model_;
  internal::TdbTable tdb_;
};

}  // namespace odcore
}  // namespace cometnav
