// What the tables and the reports of the lander's jobs share.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "cometnav/jobs/summary.hpp"
#include "cometnav/lander/flight.hpp"
#include "cometnav/lander/rebound.hpp"
#include "cometnav/lander/resting.hpp"

namespace cometnav::jobs {

/// Evenly spaced in time, both ends included.
std::vector<GroundState> sample_path(const Flight& flight, int intervals);

/// "x,y,z" for a table, and "(x, y, z)" for people.
std::string vector_cells(const Eigen::Vector3d& vector, int decimals);

std::string vector_text(const Eigen::Vector3d& vector, int decimals);

/// A place in the body frame, with its planetocentric latitude and its longitude eastwards.
inline constexpr const char* place_columns = "x_m,y_m,z_m,latitude_deg,longitude_deg";
std::string place_cells(const Eigen::Vector3d& place_m);
/// The last two of those.
std::string latitude_cells(const Eigen::Vector3d& place_m);
std::string place_text(const Eigen::Vector3d& place_m);
Json json_of_place(const Eigen::Vector3d& place_m);

std::string area_text(double area_m2);

/// What became of the landers of a Monte Carlo run.
struct RestingFigures {
  std::array<double, 3> shares{};  ///< By RestingEnd.
  /// Of those at rest, from their own touchdowns: the median and the 95th percentile.
  std::array<double, 2> distances_m{};
};
RestingFigures resting_figures(const std::vector<Resting>& rests);

/// The cells of "time_utc,x_m,y_m,z_m,vx_m_s,vy_m_s,vz_m_s".
std::string state_cells(const GroundState& state);

inline constexpr const char* state_columns = "time_utc,x_m,y_m,z_m,vx_m_s,vy_m_s,vz_m_s";

inline constexpr int hop_intervals = 60;
/// Cn, Ct, the angle and the absorption, or four blanks.
std::array<std::string, 4> coefficient_cells(const Bounce& bounce);

}  // namespace cometnav::jobs
