// Impulses v_i that reach goals for the least delta-v. The search minimises
//
//   sum (miss / tolerance)^2 + price sum |v_i|
//
// for a price that falls towards zero. If the goals can be met, that leads to the cheapest burns
// that meet them, and otherwise to the least miss. It starts from several guesses, but may still
// miss a cheaper family of solutions. docs/reference/targeting.md has the method and its limits.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cometnav/odcore/propagation.hpp"

namespace cometnav {

struct FreeBurn {
  std::string name;
  Epoch time;
  std::optional<Epoch> latest;  ///< If given, its time is chosen from `time` to this.
  double most_m_s = unconstrained;
  /// These two are as a Manoeuvre's.
  std::optional<double> sigma_m_s;
  double duration_s = 0;
};

struct Goal {
  enum class Kind {
    position,
    velocity,
    distance,          ///< From the centre.
    closest_approach,  ///< At `time`, or with `is_deadline` between the last burn and then.
    over_ground,  ///< On the line from the centre through a place, at any height or a given one.
  };
  Kind kind = Kind::position;
  Epoch time;
  /// The position or the velocity in J2000, or the place's direction in the body frame.
  Eigen::Vector3d vector = Eigen::Vector3d::Zero();
  /// The distance from the centre, or the height over the place.
  std::optional<double> distance_m;
  bool is_deadline = false;
  double tolerance = 1;  ///< In metres, or for a velocity in m/s.
};

std::string_view name_of(Goal::Kind kind);

struct Targeting {
  std::vector<FreeBurn> burns;
  std::vector<Goal> goals;
  /// The path keeps this far from the ground, from the first burn on. If empty, a tenth of the
  /// body's radius, or the height of the lowest goal over the ground if that is less.
  std::optional<double> least_height_m;
  double coast_s = 0;  ///< How long the path goes on, and stays clear, after the last goal.
};

struct GoalOutcome {
  Goal goal;
  Epoch time;       ///< When it is reached.
  double miss = 0;  ///< In the unit of the tolerance, like the sigmas.
  /// Of a closest approach: how far the velocity is from one that makes it so.
  double speed_miss_m_s = 0;
  bool is_met = false;
  /// The rms miss of the delivery, from all errors, and its parts from the errors of the burns and
  /// from the rest. The burns are flown as computed, with no later correction.
  double sigma = 0;
  double execution_sigma = 0;
  double knowledge_sigma = 0;
};

struct TargetingSolution {
  std::string reason;  ///< Which goals fail, and by how much. The rest then shows the best try.
  std::vector<Manoeuvre> manoeuvres;  ///< One for each burn. One of no size has no direction.
  std::vector<GoalOutcome> goals;
  double least_height_m = 0;              ///< That was asked for.
  std::optional<double> lowest_height_m;  ///< Of the path, if it comes near the body.
  /// The run with these burns, and its propagation.
  OrbitRun run;
  Propagation delivery;

  bool found() const { return reason.empty(); }
  double total_m_s() const;
};

/// The burns have the errors of `run.unknowns.manoeuvres`, whatever its role. Throws InputError.
TargetingSolution find_burns(const OrbitRun& run, const Targeting& targeting,
                             const BodySurface& surface = {});

}  // namespace cometnav
