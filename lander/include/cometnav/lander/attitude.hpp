// A lander's attitude from its panels' currents, from a magnetic field that the orbiter measures
// too, or from both (Garmier et al. 2015, sections 2.2 and 4.2). No position is needed. A channel
// reads
//
//   min(saturation, s sum over its panels of gain area max(0, normal . sun) / distance^2)
//
// where the shading s, unknown for each reading, is 1, 1/2 (one of two strings is off) or 0.
// The magnetometer reads the orbiter's field in the lander's axes, plus a constant offset.
// The lander is at rest on the body, or spins evenly about its z axis, fixed in space.
#pragma once

#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "cometnav/lander/site_scenario.hpp"

namespace cometnav {

struct CurrentReadings {
  struct Reading {
    Epoch time;
    std::string channel;
    double current_a = 0;
  };

  std::vector<Reading> readings;
  double amps_per_m2 = 0;  ///< Facing the Sun at 1 au.
  double sigma_a = 0;
  double saturation_a = std::numeric_limits<double>::infinity();
  double gain_sigma = 0.05;  ///< Of each panel, as a share: dust and ageing.
};

struct FieldReadings {
  struct Reading {
    Epoch time;
    Eigen::Vector3d lander_nt;   ///< In the lander's axes.
    Eigen::Vector3d orbiter_nt;  ///< In J2000.
  };

  std::vector<Reading> readings;
  double sigma_nt = 0;
  double offset_sigma_nt = 100;
};

struct Spin {
  /// The period lies between these; both senses are tried.
  double shortest_s = 0;
  double longest_s = 0;
  /// What is known beforehand of the z axis, in J2000.
  std::optional<Eigen::Vector3d> axis;
  double axis_sigma_rad = 0;
};

struct AttitudeScenario : SiteScenario {
  CurrentReadings currents;
  FieldReadings field;
  std::optional<Spin> spin;  ///< Empty for a lander at rest.

  /// From the first reading to the last.
  Interval span() const;
};

/// Throws InputError.
AttitudeScenario read_attitude_scenario(const std::filesystem::path& file);

struct AttitudeFit {
  enum class Use { full, half, shaded, rejected };

  std::string failure;  ///< Empty if there is an attitude.
  Epoch time;           ///< The middle of the readings used.
  /// The reference is the body frame at rest, and J2000 when spinning.
  Eigen::Matrix3d reference_from_lander = Eigen::Matrix3d::Identity();
  /// Of a small turn about the reference's axes. It allows for errors that last from one reading to
  /// the next, and for the doubt in the gains and the offset.
  Eigen::Matrix3d covariance_rad2 = Eigen::Matrix3d::Zero();
  double spin_rate_rad_s = 0;
  double spin_rate_sigma_rad_s = 0;
  /// The axis, in the reference, about which the attitude is known worst, and that sigma.
  Eigen::Vector3d weakest_axis = Eigen::Vector3d::UnitZ();
  double weakest_sigma_rad = 0;
  /// How far away another attitude lies that fits about as well, if one does.
  std::optional<double> rival_rad;
  /// The rms of the residuals kept, over their stated sigmas.
  double residual_sigmas = 0;

  /// Each reading within the window, a field's three axes apart, in the order of time.
  struct Residual {
    Epoch time;
    std::string channel;
    double measured = 0;
    double fitted = 0;
    Use use = Use::full;
  };
  std::vector<Residual> residuals;
};

/// Needs no first guess: it searches all attitudes, and refines the best on the SRIF.
AttitudeFit fit_attitude(const AttitudeScenario& scenario, const Interval& window);

}  // namespace cometnav
