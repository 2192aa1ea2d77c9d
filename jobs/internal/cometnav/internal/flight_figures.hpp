// What the tables and the reports of the lander's jobs share.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "cometnav/lander/flight.hpp"
#include "cometnav/lander/rebound.hpp"

namespace cometnav::jobs {

/// Evenly spaced in time, both ends included.
std::vector<GroundState> sample_path(const Flight& flight, int intervals);

/// "x,y,z" for a table, and "(x, y, z)" for people.
std::string vector_cells(const Eigen::Vector3d& vector, int decimals);

std::string vector_text(const Eigen::Vector3d& vector, int decimals);

/// The cells of "time_utc,x_m,y_m,z_m,vx_m_s,vy_m_s,vz_m_s".
std::string state_cells(const GroundState& state);

inline constexpr const char* state_columns = "time_utc,x_m,y_m,z_m,vx_m_s,vy_m_s,vz_m_s";

inline constexpr int hop_intervals = 60;
/// Cn, Ct, the angle and the absorption, or four blanks.
std::array<std::string, 4> coefficient_cells(const Bounce& bounce);

}  // namespace cometnav::jobs
