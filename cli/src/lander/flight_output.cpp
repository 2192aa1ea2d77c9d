#include "lander/flight_output.hpp"

#include <algorithm>

#include <Eigen/Geometry>
#include <fmt/format.h>

#include "program/shapes.hpp"

namespace cometnav::cli {

FlightModels load_flight_models(const FlightScenario& scenario, const GravityOptions& gravity,
                                Console& console) {
  for (const std::string& warning : scenario.body.warnings) console.warn(warning);
  return make_flight_models(scenario, RayCaster(load_mesh(scenario.body, console)), gravity);
}

std::vector<GroundState> sample_path(const Flight& flight, int intervals) {
  std::vector<GroundState> states;
  for (int k = 0; k <= intervals; ++k)
    states.push_back(flight.at(flight.start.time + flight.duration_s() * k / intervals));
  return states;
}

std::vector<Eigen::Vector3d> positions_of(std::span<const GroundState> states) {
  std::vector<Eigen::Vector3d> positions_m(states.size());
  std::ranges::transform(states, positions_m.begin(), &GroundState::position_m);
  return positions_m;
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

report::Picture backdrop(const ShapeView& view, const Mesh& mesh) {
  return view.picture(std::vector<FaceColour>(mesh.faces.size(), {120, 116, 110}));
}

Viewpoint view_of_site(std::span<const Eigen::Vector3d> points_m, const Eigen::Vector3d& up,
                       double tilt_rad, double least_width_m) {
  const Eigen::Vector3d above = up.normalized();
  const Eigen::Vector3d across = above.cross(points_m.back() - points_m.front());
  const Eigen::Vector3d side = across.norm() > 1e-6 ? across.normalized() : above.unitOrthogonal();
  Viewpoint viewpoint =
      framing(points_m, {.towards_viewer = std::cos(tilt_rad) * above - std::sin(tilt_rad) * side,
                         .up = std::cos(tilt_rad) * side + std::sin(tilt_rad) * above});
  viewpoint.width_m = std::max(1.2 * viewpoint.width_m, least_width_m);
  return viewpoint;
}

}  // namespace cometnav::cli
