// What the descent's and the rebounds' outputs share.
#pragma once

#include <ostream>
#include <span>
#include <string>
#include <vector>

#include "cometnav/lander/descent.hpp"

#include "lander/shape_view.hpp"
#include "program/command.hpp"

namespace cometnav::cli {

/// The scenario's mesh and gravity, with repairs to the mesh passed on as warnings.
FlightModels load_flight_models(const FlightScenario& scenario, const GravityOptions& gravity,
                                Console& console);

/// Evenly spaced in time, both ends included.
std::vector<GroundState> sample_path(const Flight& flight, int intervals);
std::vector<Eigen::Vector3d> positions_of(std::span<const GroundState> states);

/// "x,y,z" for a table, and "(x, y, z)" for people.
std::string vector_cells(const Eigen::Vector3d& vector, int decimals);
std::string vector_text(const Eigen::Vector3d& vector, int decimals);

/// The cells of "time_utc,x_m,y_m,z_m,vx_m_s,vy_m_s,vz_m_s".
std::string state_cells(const GroundState& state);
inline constexpr const char* state_columns = "time_utc,x_m,y_m,z_m,vx_m_s,vy_m_s,vz_m_s";

/// With the terrain dark, so that paths stand out.
report::Picture backdrop(const ShapeView& view, const Mesh& mesh);

/// Looks at points near the surface from above, tilted so that their height shows.
Viewpoint view_of_site(std::span<const Eigen::Vector3d> points_m, const Eigen::Vector3d& up,
                       double tilt_rad, double least_width_m);

}  // namespace cometnav::cli
