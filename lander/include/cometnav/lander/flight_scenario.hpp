// What is known of a lander's flight; docs/reference/scenarios.md gives the format.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include <Eigen/Core>

#include "cometnav/lander/flight.hpp"
#include "cometnav/lander/rigid_body.hpp"
#include "cometnav/lander/scenario.hpp"

namespace cometnav {

/// J2000, from the body's centre.
struct Release {
  Epoch time;
  Eigen::Vector3d position_m = Eigen::Vector3d::Zero();
  std::optional<Eigen::Vector3d> velocity_m_s;
};

/// Standard deviations; those of vectors are along each axis.
struct Dispersion {
  double position_m = 0;
  double velocity_m_s = 0;
  double time_s = 0;  ///< The release slips along the carrier's path, taken as the lander's own.
  double gm_share = 0;
  double drag_share = 0;
};

/// In the body frame. With no tolerance, a time or a place is held at the first contact, and met
/// to 1 s or 1 m at a later one.
struct KnownContact {
  std::string name;
  std::optional<Epoch> time;
  std::optional<double> tolerance_s;
  std::optional<Eigen::Vector3d> position_m;
  std::optional<double> tolerance_m;
  std::optional<Eigen::Vector3d> velocity_in_m_s;  ///< Over the ground; of the first contact only.
  /// Whether each tolerance stands for a sigma.
  bool is_time_soft = false;
  bool is_place_soft = false;
  std::optional<double> speed_out_m_s;
  double speed_out_sigma_m_s = 0;
  bool bounces_on = false;  ///< The last contact is otherwise the end of the flight.
};

/// Where the lander was at a time in flight, in the body frame.
struct Fix {
  enum class Kind {
    position,   ///< Near `origin_m`; the tolerance is in metres.
    direction,  ///< Along `direction` from an observer at `origin_m`; in radians.
    shadow,     ///< Towards the Sun, `direction`, from its shadow at `origin_m`; in metres.
  };

  std::string name;
  Epoch time;
  Kind kind = Kind::position;
  Eigen::Vector3d origin_m = Eigen::Vector3d::Zero();
  Eigen::Vector3d direction = Eigen::Vector3d::UnitZ();
  double tolerance = 0;
  bool is_soft = false;  ///< The tolerance stands for a sigma.

  /// The nearest point that meets the fix exactly.
  Eigen::Vector3d nearest_m(const Eigen::Vector3d& position_m) const;
  /// In the unit of the tolerance.
  double miss(const Eigen::Vector3d& position_m) const;
};

/// The shares of the normal and of the tangential speed that a contact keeps.
struct Restitution {
  double normal = 0;
  double tangential = 0;
};

struct FlightScenario : Scenario {
  std::optional<Release> release;
  SmallForces forces;
  std::optional<Dispersion> dispersion;
  std::vector<KnownContact> contacts;
  std::vector<Fix> fixes;
  std::vector<Restitution> restitution;  ///< Contact by contact; the last serves all the rest.
  std::optional<RigidLander> lander;
};

/// Throws InputError.
FlightScenario read_flight_scenario(const std::filesystem::path& file);

}  // namespace cometnav
