// The osculating elements and the accelerations along a trajectory.
#include <algorithm>
#include <array>
#include <cmath>

#include "cometnav/odcore/propagation.hpp"

#include "html/plot.hpp"
#include "orbit/page.hpp"

namespace cometnav::report {
namespace {

// Forces that are weaker than this beside the strongest would only squeeze the plot.
constexpr double least_shown_share = 1e-9;

}  // namespace

std::vector<double> seconds_of(const OrbitSolution& solution) {
  std::vector<double> seconds;
  for (const OrbitPoint& point : solution.trajectory)
    seconds.push_back(point.time - solution.trajectory.front().time);
  return seconds;
}

Html elements_section(const OrbitSolution& solution) {
  if (solution.trajectory.empty() || !(solution.gm_m3_s2 > 0)) return {};
  std::array<std::vector<double>, 6> series;
  auto& [periapsis_km, apoapsis_km, eccentricity, inclination_deg, node_deg, argument_deg] = series;
  double farthest_m = 0;
  for (const OrbitPoint& point : solution.trajectory)
    farthest_m = std::max(farthest_m, point.state.position_m.norm());
  for (const OrbitPoint& point : solution.trajectory) {
    const OsculatingElements elements =
        osculating_elements(solution.gm_m3_s2, point.state.position_m, point.state.velocity_m_s);
    const double apoapsis_m = elements.semi_major_axis_m * (1 + elements.eccentricity);
    periapsis_km.push_back(elements.periapsis_m / 1e3);
    apoapsis_km.push_back(apoapsis_m > 0 && apoapsis_m < 5 * farthest_m ? apoapsis_m / 1e3 : NAN);
    eccentricity.push_back(elements.eccentricity);
    inclination_deg.push_back(degrees(elements.inclination_rad));
    node_deg.push_back(degrees(elements.node_rad));
    argument_deg.push_back(degrees(elements.periapsis_argument_rad));
  }
  const std::vector<double> seconds = seconds_of(solution);
  const auto plot = [&solution](const char* label) {
    return Plot({.time_origin = solution.trajectory.front().time}, {.label = label},
                {.width_px = 360, .height_px = 300});
  };
  Plot apsides = plot("Apsides (km)");
  apsides.line(seconds, periapsis_km, {"periapsis"});
  if (std::ranges::any_of(apoapsis_km, [](double value) { return std::isfinite(value); }))
    apsides.line(seconds, apoapsis_km, {"apoapsis"});
  return section(
      "Osculating elements",
      figure(
          side_by_side({apsides.html(),
                        plot("Eccentricity").line(seconds, eccentricity, {"eccentricity"}).html(),
                        plot("Angle (deg)")
                            .line(seconds, inclination_deg, {"inclination"})
                            .line(seconds, node_deg, {"node"})
                            .line(seconds, argument_deg, {"periapsis"})
                            .html()}),
          "Of the conic about a point mass, against the equator of J2000."),
      "elements");
}

Html accelerations_section(const OrbitSolution& solution) {
  if (solution.accelerations.empty()) return {};
  double strongest = 0;
  for (const AccelerationSeries& series : solution.accelerations)
    strongest = std::max(strongest, std::ranges::max(series.sizes_m_s2));
  Plot plot({.time_origin = solution.trajectory.front().time},
            {.label = "Acceleration (m/s\u00B2)", .log = true},
            {.width_px = 1100, .height_px = 380});
  const std::vector<double> seconds = seconds_of(solution);
  for (auto [name, sizes_m_s2] : solution.accelerations) {
    std::ranges::replace(name, '_', ' ');
    std::ranges::replace_if(
        sizes_m_s2, [strongest](double size) { return size < least_shown_share * strongest; }, NAN);
    plot.line(seconds, sizes_m_s2, {name});
  }
  return section(
      "Accelerations",
      figure(plot.html(), "The size of each that acts on the spacecraft, relative to the body."),
      "accelerations");
}

}  // namespace cometnav::report
