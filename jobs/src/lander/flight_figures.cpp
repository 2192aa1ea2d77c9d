#include "cometnav/internal/flight_figures.hpp"

#include <array>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cometnav/astro/epoch.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/significant.hpp"
#include "cometnav/internal/statistics.hpp"
#include "cometnav/lander/flight.hpp"
#include "cometnav/lander/rebound.hpp"

namespace cometnav::jobs {

namespace {

std::array<double, 2> latitude_and_longitude_deg(const Eigen::Vector3d& place_m) {
  return {degrees(std::atan2(place_m.z(), place_m.head<2>().norm())),
          std::fmod(degrees(std::atan2(place_m.y(), place_m.x())) + 360, 360)};
}

}  // namespace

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

std::string latitude_cells(const Eigen::Vector3d& place_m) {
  return fmt::format("{:.4f}", fmt::join(latitude_and_longitude_deg(place_m), ","));
}

std::string place_cells(const Eigen::Vector3d& place_m) {
  return vector_cells(place_m, 2) + "," + latitude_cells(place_m);
}

std::string place_text(const Eigen::Vector3d& place_m) {
  const auto [latitude_deg, longitude_deg] = latitude_and_longitude_deg(place_m);
  return fmt::format("{} m, {:.2f} {}, {:.2f} E", vector_text(place_m, 0), std::abs(latitude_deg),
                     latitude_deg < 0 ? 'S' : 'N', longitude_deg);
}

Json json_of_place(const Eigen::Vector3d& place_m) {
  const auto [latitude_deg, longitude_deg] = latitude_and_longitude_deg(place_m);
  return {{"position_m", json_of(place_m)},
          {"latitude_deg", latitude_deg},
          {"longitude_deg", longitude_deg}};
}

std::string area_text(double area_m2) {
  return area_m2 < 1e4 ? internal::significant(area_m2, 3) + " m2"
                       : internal::significant(area_m2 / 1e6, 3) + " km2";
}

RestingFigures resting_figures(const std::vector<Resting>& rests) {
  RestingFigures figures;
  std::vector<double> distances_m;
  for (const Resting& each : rests) {
    figures.shares.at(static_cast<std::size_t>(each.ending)) +=
        1 / static_cast<double>(rests.size());
    if (each.ending == RestingEnd::at_rest) distances_m.push_back(each.from_touchdown_m);
  }
  if (!distances_m.empty())
    figures.distances_m = {internal::median(distances_m), internal::quantile(distances_m, 0.95)};
  return figures;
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
