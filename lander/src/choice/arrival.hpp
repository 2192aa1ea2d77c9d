#pragma once

#include <cmath>

#include "cometnav/lander/site_choice.hpp"

namespace cometnav {
inline namespace lander {

inline double most_impact_of_m_s(const ArrivalLimits& limits, const FlightModel& model) {
  constexpr double usual_in_escape_speeds = 1.6;
  return limits.most_impact_m_s.value_or(
      usual_in_escape_speeds *
      std::sqrt(2 * model.gravity->gm_m3_s2() / bounding_radius_m(model.surface.mesh())));
}

}  // namespace lander
}  // namespace cometnav
