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
  bool is_soft = false;  ///< The tolerance stands for a sigma.
};

/// The Sun or the orbiter crosses the lander's horizon at about a time.
struct HorizonEvent {
  enum class Kind { link_loss, link_acquisition, sunset, sunrise };
  Kind kind = Kind::link_loss;
  Epoch time;
  double tolerance_s = 0;
  bool is_soft = false;

  bool is_of_sun() const { return kind == Kind::sunset || kind == Kind::sunrise; }
  bool is_setting() const { return kind == Kind::link_loss || kind == Kind::sunset; }
};

/// How long the Sun shines in the one turn of the body about a time.
struct DaylightHours {
  Epoch time;
  double lit_s = 0;
  double sigma_s = 0;
};

/// The lander's inside as one node, which follows its radiative balance with a delay.
struct ThermalModel {
  double dark_k = 0;    ///< What it tends to in the dark,
  double sunlit_k = 0;  ///< and in the Sun at 1 au.
  double time_constant_s = 0;
  double least_k = 228.15;  ///< To wake; this is Philae's -45 C.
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
  double range_bias_sigma_m = 0;  ///< Of an error that all the ranges share.
  std::vector<HorizonEvent> horizon_events;
  std::vector<DaylightHours> daylight_hours;
  std::optional<ThermalModel> thermal;
};

/// Both throw InputError. The table has x_m, y_m, z_m and optionally name.
SiteScenario read_site_scenario(const std::filesystem::path& file);
std::vector<NamedSite> read_sites(const std::filesystem::path& file);
/// With a body, the table may have latitude_deg and longitude_deg instead.
std::vector<NamedSite> read_sites(const std::filesystem::path& file, const Body& body);

}  // namespace cometnav
