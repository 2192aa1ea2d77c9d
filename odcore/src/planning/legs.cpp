#include "planning/legs.hpp"

#include <algorithm>

#include "planning/burn_search.hpp"

namespace cometnav {
inline namespace odcore {

std::vector<Targeting> legs_of(const Targeting& targeting) {
  std::vector<FreeBurn> burns = targeting.burns;
  std::vector<Goal> goals = targeting.goals;
  std::ranges::stable_sort(burns, {}, &FreeBurn::time);
  std::ranges::stable_sort(goals, {}, &Goal::time);
  std::vector<Targeting> legs;
  auto burn = burns.begin();
  for (const Goal& goal : goals) {
    for (; burn != burns.end() && burn->time < goal.time; ++burn) {
      if (legs.empty() || !legs.back().goals.empty())
        legs.push_back({.least_height_m = targeting.least_height_m});
      legs.back().burns.emplace_back(*burn).latest.reset();
    }
    if (!legs.empty()) legs.back().goals.push_back(goal);
  }
  return legs;
}

std::vector<Kick> burns_leg_by_leg(Departure from, std::span<const Targeting> legs,
                                   const BodySurface& surface) {
  std::vector<Kick> burns;
  for (const Targeting& leg : legs) {
    const Epoch end = leg.goals.back().time;
    const Conditions conditions(leg, surface, from.coefficients(coefficient_index::gm));
    const BurnTrial best = BurnSearch(from, leg, conditions, surface, end).best();
    const NominalPath path(from, end, surface, {best.burns, {}, /*ends_at_impact=*/false});
    if (path.ending() != NominalPath::Ending::reached) break;
    burns.insert(burns.end(), best.burns.begin(), best.burns.end());
    from.epoch = end;
    from.state = path.at(end).state;
    std::erase_if(from.kicks, [&](const Kick& kick) { return kick.time < end; });
  }
  return burns;
}

}  // namespace odcore
}  // namespace cometnav
