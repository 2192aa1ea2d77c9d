// From light times to observables (Moyer 2000, chapter 13), as residuals with their partials.
#pragma once

#include <array>
#include <string>

#include <Eigen/Core>

#include "tracking/light_time.hpp"
#include "tracking/media.hpp"

namespace cometnav {
inline namespace odcore {

/// Small corrections to the model, in which a measurement is linear. Each station has all of them;
/// those from `pole` on are the same for every station.
namespace link_term {
inline constexpr Eigen::Index position = 0;  ///< In the ITRF.
inline constexpr Eigen::Index dry = 3;       ///< At the zenith.
inline constexpr Eigen::Index wet = 4;
inline constexpr Eigen::Index ionosphere = 5;  ///< A share of the calibration.
inline constexpr Eigen::Index pole = 6;        ///< x and y.
inline constexpr Eigen::Index ut1 = 8;
inline constexpr Eigen::Index plasma = 9;  ///< A share of the model.
inline constexpr Eigen::Index transponder = 10;
inline constexpr Eigen::Index size = 11;
}  // namespace link_term

using LinkTerms = Eigen::Matrix<double, 1, link_term::size>;

struct GroundAntenna {
  GroundAntenna(const TrackingModel& model, const std::string& name, const Epoch& time);

  Trajectory motion;
  Geodetic place;
  Eigen::Vector3d up;  ///< In the ITRF; zero at the geocentre, which has no media.
  StationMedia media;

  double elevation_rad(const Terminal& station, const Eigen::Vector3d& direction) const;
};

/// Measured less computed, in one-way m or m/s, in s for Delta-DOR, or in rad on the sky.
struct LinkResidual {
  int size = 1;
  Eigen::Vector2d value = Eigen::Vector2d::Zero();
  double per_unit = 1;  ///< What one unit of the measured value makes.
  /// Of the computed value, by the target's position at the start of a count, and at its end or at
  /// the only time.
  std::array<Eigen::Matrix<double, 2, 3>, 2> by_target{Eigen::Matrix<double, 2, 3>::Zero(),
                                                       Eigen::Matrix<double, 2, 3>::Zero()};
  std::array<Epoch, 2> target_times;
  /// By the terms of the receiver and of the other station.
  std::array<LinkTerms, 2> by_terms{LinkTerms::Zero(), LinkTerms::Zero()};
};

/// One series' stations and signal. It holds references only.
struct RadioLink {
  const TrackingModel& model;
  const LightTime& light;
  const TrackingSeries& series;
  const TrackingOptions& options;
  const GroundAntenna& receiver;
  const GroundAntenna& transmitter;

  LinkResidual residual(const TrackingPoint& point, const Beacon& target) const;
};

bool is_doppler(Observable observable);
bool is_range(Observable observable);

}  // namespace odcore
}  // namespace cometnav
