// The search for the cheapest burns; cometnav/odcore/targeting.hpp states what it minimises.
#pragma once

#include <vector>

#include "planning/conditions.hpp"

namespace cometnav {
inline namespace odcore {

/// Burns, and what comes of them.
struct BurnTrial {
  std::vector<Kick> burns;
  std::vector<Condition> conditions;
  /// The sum of the squares of the misses over their tolerances. Infinite if the flight failed.
  double misfit = INFINITY;

  double total_m_s() const;
  /// Of those that meet the goals the cheaper is better, and of the others the nearer.
  bool is_better_than(const BurnTrial& other) const;
};

class BurnSearch {
 public:
  /// All must outlive this.
  BurnSearch(const Departure& from, const Targeting& targeting, const Conditions& conditions,
             const BodySurface& surface, const Epoch& end);

  BurnTrial best() const;

 private:
  BurnTrial fly(std::vector<Kick> burns, bool with_partials) const;
  std::vector<Kick> linear_optimum(const BurnTrial& trial, double price) const;
  BurnTrial descend(BurnTrial trial, double price) const;
  BurnTrial solve_from(std::vector<Kick> burns) const;
  BurnTrial best_of_guesses(const std::vector<Kick>& timed) const;
  BurnTrial best_at_times(const std::vector<Kick>& timed) const;
  BurnTrial with_best_time(BurnTrial best, std::size_t burn, const Epoch& latest) const;

  const Departure& from_;
  const Targeting& targeting_;
  const Conditions& conditions_;
  const BodySurface& surface_;
  Epoch end_;
  std::vector<Epoch> goal_times_;
  double usual_speed_m_s_;
};

}  // namespace odcore
}  // namespace cometnav
