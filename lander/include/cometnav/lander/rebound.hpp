// Bounces after a touchdown (Garmier et al. 2015, section 5). A contact is an instant at which the
// velocity jumps. The unknowns are the velocities off each contact; a few times and places do not
// fix them, so the result is a family of histories, each of which meets every constraint, clears
// the terrain, and gains no energy at any contact.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "cometnav/lander/descent.hpp"

namespace cometnav {

/// In the body frame, with velocities over the ground.
struct Bounce {
  Epoch time;
  SurfaceContact place;
  std::optional<Eigen::Vector3d> velocity_in_m_s;  ///< Unknown at a first contact with no descent.
  Eigen::Vector3d velocity_out_m_s = Eigen::Vector3d::Zero();  ///< Zero at the last contact.

  struct Coefficients {
    Restitution restitution;       ///< The tangential one may exceed 1.
    double rebound_angle_rad = 0;  ///< Between the way it came from and the way it goes.
    double absorption = 0;         ///< As the paper defines it: the speed out over the speed in.
  };
  /// Nothing unless the lander both arrives and leaves.
  std::optional<Coefficients> coefficients() const;
};

struct ConstraintCheck {
  std::string name;
  double miss = 0;
  double tolerance = 0;
  std::string unit;  ///< s, m, m/s or deg.
  /// The distance that one unit of the miss amounts to, for weighing constraints together.
  double metres_a_unit = 1;

  bool holds() const { return miss <= tolerance; }
};

struct BounceHistory {
  std::vector<Bounce> contacts;
  std::vector<Flight> hops;
  std::vector<ConstraintCheck> checks;
  /// In a family: the rms distance from its other members, each weighted by the share of the
  /// energy that its contacts absorb. It is the error to expect if the truth is one of them.
  double expected_error_m = 0;

  /// A time outside the hops gives their nearer end.
  Eigen::Vector3d position_at(const Epoch& time) const;
};

struct ReboundOptions {
  int starts = 300;
  int most_solutions = 12;
  /// Two histories are distinct if a contact, or the middle of a hop, is this far from the other's.
  /// By default, a hundredth of the first contact's distance from the body's centre.
  std::optional<double> distinct_m;
  std::uint64_t seed = 1;
  /// Called from many threads, about `starts` times in all.
  std::function<void()> on_progress;
  /// If there are any, the last contact must be within `allowed_within_m` of one of these places.
  std::vector<Eigen::Vector3d> allowed_ends_m;
  double allowed_within_m = 0;
};

struct ReboundFamily {
  /// The extent of one contact over every history found.
  struct Spread {
    double width_m = 0;  ///< The greatest distance between two.
    Epoch earliest;
    Epoch latest;
    double least_speed_out_m_s = 0;
    double greatest_speed_out_m_s = 0;
  };

  /// Distinct, and chosen to span the family; the one with the least expected error first.
  std::vector<BounceHistory> solutions;
  std::vector<Spread> spread;
  int histories_found = 0;
  /// If there is no solution, the history that came nearest; its checks say what fails.
  std::optional<BounceHistory> nearest_miss;
};

/// There must be two contacts or more, the first with a time and a place; throws InputError if not.
/// The same seed gives the same result at any number of threads.
ReboundFamily reconstruct_rebounds(const FlightModels& models,
                                   std::span<const KnownContact> contacts,
                                   std::span<const Fix> fixes, const ReboundOptions& options = {});

/// The scenario's contacts, the first completed with what `descent`, if any, says of it.
std::vector<KnownContact> contacts_after(const FlightScenario& scenario, const Descent* descent);

struct BouncingOptions {
  /// It stays where it would leave the ground slower than this, along the normal.
  double rest_speed_m_s = 0.005;
  int most_contacts = 100;
  double longest_hop_s = 48 * 3600;
};

enum class BouncingEnd { at_rest, still_bouncing, in_flight };

struct Bouncing {
  BouncingEnd ending = BouncingEnd::at_rest;
  BounceHistory history;
};

/// Bounces on from a touchdown. `restitution` goes contact by contact, its last serving the rest.
Bouncing bounce_forward(const FlightModel& model, const GroundState& touchdown,
                        std::span<const Restitution> restitution,
                        const BouncingOptions& options = {});

}  // namespace cometnav
