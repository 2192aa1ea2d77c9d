#include "cometnav/internal/flight_figures.hpp"

#include <array>

#include <fmt/format.h>

#include "cometnav/astro/epoch.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/lander/flight.hpp"
#include "cometnav/lander/rebound.hpp"

namespace cometnav::jobs {

std::vector<GroundState> sample_path(const Flight& flight, int intervals) {
  std::vector<GroundState> states;
  for (int k = 0; k <= intervals; ++k)
    states.push_back(flight.at(flight.start.time + flight.duration_s() * k / intervals));
  return states;
}

std::string vector_cells(const Eigen::Vector3d& vector, int decimals) {
  return fmt::format("{0:.{3}f},{1:.{3}f},{2:.{3}f}", vector.x(), vector.y(), vector.z(), decimals);
}

std::string vector_text(const Eigen::Vector3d& vector, int decimals) {
  return fmt::format("({0:.{3}f}, {1:.{3}f}, {2:.{3}f})", vector.x(), vector.y(), vector.z(),
                     decimals);
}

std::string state_cells(const GroundState& state) {
  return fmt::format("{},{},{}", state.time.iso(TimeScale::utc), vector_cells(state.position_m, 3),
                     vector_cells(state.velocity_m_s, 7));
}

std::array<std::string, 4> coefficient_cells(const Bounce& bounce) {
  const auto kept = bounce.coefficients();
  if (!kept) return {};
  return {fmt::format("{:.3f}", kept->restitution.normal),
          fmt::format("{:.3f}", kept->restitution.tangential),
          fmt::format("{:.1f}", degrees(kept->rebound_angle_rad)),
          fmt::format("{:.3f}", kept->absorption)};
}

}  // namespace cometnav::jobs
