#include <array>
#include <chrono>
#include <cmath>
#include <ostream>

#include <Eigen/Geometry>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cometnav/astro/epoch.hpp"
#include "cometnav/astro/oem.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/flight_figures.hpp"
#include "cometnav/internal/rotation.hpp"
#include "cometnav/odcore/dynamics.hpp"
#include "cometnav/odcore/orbit_run.hpp"
#include "cometnav/odcore/orbit_solution.hpp"
#include "cometnav/odcore/propagator.hpp"

#include "orbit/tables.hpp"

namespace cometnav::jobs {
namespace {

// A reader wants times that rise, so of points within one microsecond only the first is written.
template <typename Write>
void for_each_stamped_point(const OrbitSolution& solution, Write write) {
  std::string previous;
  bool starts_segment = true;
  for (const OrbitPoint& point : solution.trajectory) {
    std::string stamp = point.time.iso(TimeScale::utc, 6);
    if (stamp.ends_with("000")) stamp.resize(stamp.size() - 3);
    starts_segment |= point.starts_segment;
    if (stamp == previous) continue;
    write(point, stamp, std::exchange(starts_segment, false));
    previous = stamp;
  }
}

std::string state_cells(const Eigen::Vector3d& position_m, const Eigen::Vector3d& velocity_m_s) {
  return fmt::format(",{:.6f},{:.11f}", fmt::join(position_m, ","), fmt::join(velocity_m_s, ","));
}

// The IAU's angles of the body's z axis, which need not be the axis of the spin.
std::string attitude_cells(const DynamicState& state) {
  const Eigen::Vector3d x = state.body_from_j2000.row(0);
  const Eigen::Vector3d pole = state.body_from_j2000.row(2);
  const double ra_rad = std::atan2(pole.y(), pole.x());
  const Eigen::Vector3d node = internal::east_at(ra_rad);
  const double w_rad = std::atan2(x.dot(pole.cross(node)), x.dot(node));
  const auto in_one_turn = [](double angle_rad) {
    return std::fmod(degrees(angle_rad) + 360, 360);
  };
  return fmt::format(",{:.8f},{:.8f},{:.8f},{:.12e}", in_one_turn(ra_rad),
                     degrees(std::atan2(pole.z(), pole.head<2>().norm())), in_one_turn(w_rad),
                     fmt::join(state.spin_rad_s, ","));
}

}  // namespace

Epoch time_of_writing() {
  constexpr double unix_origin_jd = 2'440'587.5;
  const std::chrono::duration<double> since = std::chrono::system_clock::now().time_since_epoch();
  return Epoch::from_julian_date(unix_origin_jd, since.count() / day_s, TimeScale::utc);
}

void write_trajectory_csv(const OrbitRun& run, const OrbitSolution& solution,
                          std::ostream& stream) {
  constexpr std::array names{"x", "y", "z", "vx", "vy", "vz"};
  constexpr std::array units{"m2", "m2_s", "m2_s2"};
  stream << "# cometnav trajectory version 1\n"
            "time_utc,x_m,y_m,z_m,vx_m_s,vy_m_s,vz_m_s,sigma_x_m,sigma_y_m,sigma_z_m,"
            "sigma_vx_m_s,sigma_vy_m_s,sigma_vz_m_s,predicted";
  for (int row = 0; row < 6; ++row) {
    for (int column = 0; column <= row; ++column)
      stream << fmt::format(",cov_{}_{}_{}", names[row], names[column],
                            units[row / 3 + column / 3]);
  }
  stream << (run.dynamics.sun ? ",sun_x_m,sun_y_m,sun_z_m\n" : "\n");
  for_each_stamped_point(solution, [&](const OrbitPoint& point, const std::string& stamp, bool) {
    const Eigen::Matrix<double, 6, 1> sigmas = point.covariance.diagonal().cwiseMax(0).cwiseSqrt();
    stream << stamp << state_cells(point.state.position_m, point.state.velocity_m_s)
           << fmt::format(",{:.6g},{:d}", fmt::join(sigmas, ","), point.predicted);
    for (int row = 0; row < 6; ++row) {
      for (int column = 0; column <= row; ++column)
        stream << fmt::format(",{:.12e}", point.covariance(row, column));
    }
    if (run.dynamics.sun)
      stream << fmt::format(",{:.0f}", fmt::join((-point.state.comet_position_m).eval(), ","));
    stream << '\n';
  });
}

void write_trajectory_oem(const OrbitRun& run, const OrbitSolution& solution,
                          std::ostream& stream) {
  OemMessage message{.created = time_of_writing(), .originator = "cometnav"};
  const std::string craft = run.dynamics.spacecraft ? run.dynamics.spacecraft->name : "";
  for_each_stamped_point(
      solution, [&](const OrbitPoint& point, const std::string& stamp, bool starts) {
        if (starts)
          message.segments.push_back({.object_name = craft, .centre_name = run.body_name});
        OemSegment& segment = message.segments.back();
        if (point.predicted && message.comments.empty())
          message.comments.push_back("States from " + stamp + " UTC on are predicted");
        segment.states.push_back({point.time, {point.state.position_m, point.state.velocity_m_s}});
        if (!point.covariance.isZero(0))
          segment.covariances.push_back({point.time, point.covariance});
      });
  write_oem(message, stream);
}

void write_comet_csv(const OrbitRun& run, const OrbitSolution& solution, std::ostream& stream) {
  const Dynamics& dynamics = run.dynamics;
  stream << "# cometnav comet version 1\ntime_utc"
         << (dynamics.rotation
                 ? ",pole_ra_deg,pole_dec_deg,w_deg,spin_x_rad_s,spin_y_rad_s,spin_z_rad_s"
                 : "")
         << (dynamics.sun ? ",x_m,y_m,z_m,vx_m_s,vy_m_s,vz_m_s\n" : "\n");
  for_each_stamped_point(solution, [&](const OrbitPoint& point, const std::string& stamp, bool) {
    stream << stamp;
    if (dynamics.rotation) stream << attitude_cells(point.state);
    if (dynamics.sun)
      stream << state_cells(point.state.comet_position_m, point.state.comet_velocity_m_s);
    stream << '\n';
  });
}

}  // namespace cometnav::jobs
