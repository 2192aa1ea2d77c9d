// The free flight of a point over a rotating body, up to its first contact with the mesh.
// The motion is integrated in J2000. The search for contact advances no further than the distance
// to the surface allows, and near the surface tests chords that stray under 0.1 mm from the path,
// so it cannot pass through a ridge. The lander's own size is not modelled.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include <Eigen/Core>

#include "cometnav/astro/body.hpp"
#include "cometnav/astro/trajectory.hpp"
#include "cometnav/odcore/force_model.hpp"
#include "cometnav/odcore/forces.hpp"
#include "cometnav/odcore/gravity_field.hpp"
#include "cometnav/shape/contact.hpp"

namespace cometnav {

/// In the body frame, with the velocity over the ground.
struct GroundState {
  Epoch time;
  Eigen::Vector3d position_m = Eigen::Vector3d::Zero();
  Eigen::Vector3d velocity_m_s = Eigen::Vector3d::Zero();
};

GroundState to_ground(const BodyRotation& rotation, const Epoch& time,
                      const Trajectory::State& j2000);
Trajectory::State to_j2000(const BodyRotation& rotation, const GroundState& state);

/// Beyond gravity. Each needs the Sun, but for a coma that is the same on all sides.
struct SmallForces {
  Spacecraft craft;
  std::optional<ComaSpecies> coma;
  bool solar_pressure = false;  ///< Cut off in the body's shadow.
  bool solar_tide = false;
  std::optional<Trajectory> sun;
  /// A program's own, with their nominal coefficients. They are told of the Sun if there is one.
  ForceList added;
};

struct FlightModel {
  RayCaster surface;
  BodyRotation rotation;
  std::shared_ptr<const GravityField> gravity;
  SmallForces forces;
  double gravity_scale = 1;
  /// The error allowed in each step of the integrator.
  double tolerance_m = 1e-3;
};

enum class FlightEnd {
  contact,
  time_up,
  failed,  ///< The integrator could not go on, as at the centre of a point mass.
};

inline namespace lander {
class Flyer;
}

class Flight {
 public:
  FlightEnd ending = FlightEnd::time_up;
  GroundState start;
  GroundState end;
  std::optional<SurfaceContact> contact;

  double duration_s() const { return end.time - start.time; }
  /// A time outside the flight gives its nearer end.
  GroundState at(const Epoch& time) const;

 private:
  friend class lander::Flyer;
  struct Leg;
  std::vector<std::shared_ptr<const Leg>> legs_;
};

/// `start` is on or above the surface. Safe across threads. Throws InputError if the rotation or
/// the Sun's position is not known for a time that the flight reaches.
Flight fly(const FlightModel& model, const GroundState& start, double longest_s);

/// The same through the terrain, as if it were not there.
Flight fly_through(const FlightModel& model, const GroundState& start, double duration_s);

/// The flight from the time and place of `start` to a point of the body frame at a later time,
/// terrain aside, by Broyden's method on the velocity. Nothing if that does not converge.
std::optional<Flight> aim(const FlightModel& model, const GroundState& start, const Epoch& arrival,
                          const Eigen::Vector3d& target_m, double tolerance_m);

}  // namespace cometnav
