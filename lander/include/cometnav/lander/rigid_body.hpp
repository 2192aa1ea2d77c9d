// A lander with a body: it tumbles, bounces, slides and comes to rest. In flight its angular
// momentum is constant in space, and is shared with a flywheel that runs down. It touches the
// ground at points. An impact is an impulse with Coulomb friction, of which the damping gives a
// share back (Poisson's restitution). docs/reference/bounces.md has the method and its limits.
#pragma once

#include <cstdint>
#include <vector>

#include <Eigen/Core>

#include "cometnav/lander/near_field.hpp"

namespace cometnav {

struct ContactPoint {
  Eigen::Vector3d position_m = Eigen::Vector3d::Zero();  ///< From the centre of mass.
  double restitution = 0.5;
};

/// Its axes are its principal ones.
struct RigidLander {
  double mass_kg = 1;
  Eigen::Vector3d inertia_kg_m2 = Eigen::Vector3d::Ones();
  std::vector<ContactPoint> points;  ///< Its feet, and the corners of its hull.
  double friction = 0.6;
  /// Along z. From the first contact it falls evenly to zero, in `run_down_s`.
  double flywheel_n_m_s = 0;
  double run_down_s = INFINITY;
  /// How it arrives: z is against the velocity, but for an error about each axis, and it spins
  /// about z.
  double tilt_sigma_rad = 0;
  double spin_rad_s = 0;

  /// Of the farthest point.
  double radius_m() const;
};

struct RigidState {
  GroundState centre;
  Eigen::Matrix3d body_from_lander = Eigen::Matrix3d::Identity();
  /// Against the stars, in the lander's axes.
  Eigen::Vector3d angular_velocity_rad_s = Eigen::Vector3d::Zero();
};

struct TumblingOptions {
  double longest_s = 48 * 3600;
  /// Touches with a shorter flight between them are one contact.
  double least_hop_s = 0;
  /// The rms slope of ground that the mesh lacks. It tilts each impact at random.
  double roughness = 0;
  std::uint64_t seed = 1;
};

enum class RestingEnd { at_rest, escaped, still_moving };

struct Tumbling {
  /// Of the centre of mass: as it first touches, and as it last leaves.
  struct Contact {
    GroundState arrival;
    GroundState departure;
  };
  RestingEnd ending = RestingEnd::still_moving;
  std::vector<Contact> contacts;
  RigidState end;
};

/// Safe across threads. Throws InputError for a lander with no mass, inertia or points.
Tumbling tumble(const NearField& field, const RigidLander& lander, const RigidState& start,
                const TumblingOptions& options = {});

/// The lander a moment before a point that flew as it does would make this touchdown. The turn
/// about z and the tilt are drawn.
RigidState about_to_land(const NearField& field, const RigidLander& lander,
                         const GroundState& touchdown, std::uint64_t seed);

}  // namespace cometnav
