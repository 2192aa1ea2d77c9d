#include "orbit/arc_matching.hpp"

namespace cometnav {
inline namespace odcore {

ArcOptions with_matching(ArcOptions arcs, const MatchingSigmas& sigmas) {
  arcs.position_sigma_m = sigmas.position_m.value_or(arcs.position_sigma_m);
  arcs.velocity_sigma_m_s = sigmas.velocity_m_s.value_or(arcs.velocity_sigma_m_s);
  arcs.attitude_sigma_rad = sigmas.attitude_rad.value_or(arcs.attitude_sigma_rad);
  arcs.spin_sigma_rad_s = sigmas.spin_rad_s.value_or(arcs.spin_sigma_rad_s);
  arcs.comet_position_sigma_m = sigmas.comet_position_m.value_or(arcs.comet_position_sigma_m);
  arcs.comet_velocity_sigma_m_s = sigmas.comet_velocity_m_s.value_or(arcs.comet_velocity_sigma_m_s);
  return arcs;
}

StateChange matching_sigmas(const ArcOptions& arcs) {
  const double of_part[] = {arcs.position_sigma_m,       arcs.velocity_sigma_m_s,
                            arcs.attitude_sigma_rad,     arcs.spin_sigma_rad_s,
                            arcs.comet_position_sigma_m, arcs.comet_velocity_sigma_m_s};
  StateChange sigmas;
  for (Eigen::Index k = 0; k < state_index::size; ++k) sigmas(k) = of_part[k / 3];
  return sigmas;
}

}  // namespace odcore
}  // namespace cometnav
