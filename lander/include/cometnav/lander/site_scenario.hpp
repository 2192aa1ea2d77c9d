// What is known of a lander on the ground; docs/reference/scenarios.md gives the format.
#pragma once

#include <limits>
#include <optional>
#include <string>
#include <vector>

#include <Eigen/Core>

#include "cometnav/astro/units.hpp"
#include "cometnav/lander/scenario.hpp"

namespace cometnav {

struct Panel {
  std::string name;
  Eigen::Vector3d normal = Eigen::Vector3d::UnitZ();  ///< In the lander's frame.
  double area_m2 = 0;
  /// The telemetry channel of its current. Panels may share one.
  std::string channel;
  std::vector<Interval> lit;
  std::vector<Interval> dark;
};

struct Antenna {
  Eigen::Vector3d axis = Eigen::Vector3d::UnitZ();  ///< In the lander's frame.
  double half_lobe_rad = radians(60);               ///< It counts only with an attitude.
  /// Of the orbiter's antenna, taken to point at the body's centre.
  double orbiter_half_lobe_rad = radians(180);
  double greatest_range_m = std::numeric_limits<double>::infinity();
};

/// The distance between the orbiter and the lander.
struct Ranging {
  Epoch time;
  double range_m = 0;
  double tolerance_m = 0;
};

struct PowerNeeds {
  double efficiency = 0;  ///< Of the panels; zero if it is not known.
  double wake_w = 5.5;
  double talk_w = 19;
  double wake_up_s = 900;  ///< From having the power to wake to being able to talk.
};

struct NamedSite {
  std::string name;
  Eigen::Vector3d position_m = Eigen::Vector3d::Zero();
};

struct SearchArea {
  Eigen::Vector3d centre_m = Eigen::Vector3d::Zero();
  double radius_m = std::numeric_limits<double>::infinity();
};

struct SiteScenario : Scenario {
  SearchArea search_area;
  /// Of the antenna and the panels, along the facet's normal.
  double height_m = 0;
  std::optional<Eigen::Vector3d> site_m;
  std::vector<NamedSite> candidates;

  std::optional<Eigen::Matrix3d> body_from_lander;
  std::vector<Panel> panels;
  Antenna antenna;
  PowerNeeds power;

  std::vector<Interval> daylight;
  std::vector<Interval> darkness;
  std::vector<Interval> link_windows;
  std::vector<Ranging> ranges;
};

/// Both throw InputError. The table has x_m, y_m, z_m and optionally name.
SiteScenario read_site_scenario(const std::filesystem::path& file);
std::vector<NamedSite> read_sites(const std::filesystem::path& file);

}  // namespace cometnav
