#include "cometnav/lander/site_scenario.hpp"

#include <algorithm>

#include <Eigen/Geometry>
#include <fmt/format.h>

#include "cometnav/astro/table.hpp"

#include "scenario/places.hpp"
#include "scenario/scenario_file.hpp"

namespace cometnav {
namespace {

using internal::YamlNode;

constexpr double longest_interval_s = 400 * day_s;
constexpr std::size_t most_horizon_entries = 200;

std::vector<Interval> read_intervals(const YamlNode& map, std::string_view key) {
  std::vector<Interval> intervals;
  for (const YamlNode& node : items_of(map, key)) {
    if (!node.is_list() || node.items().size() != 2)
      node.reject("expected two times, as [START, END]");
    const Interval interval{node.items()[0].epoch(TimeScale::utc),
                            node.items()[1].epoch(TimeScale::utc)};
    if (interval.end < interval.start || interval.end - interval.start > longest_interval_s) {
      node.reject("expected the end to follow the start, by at most 400 days");
    }
    intervals.push_back(interval);
  }
  return intervals;
}

// The z axis is kept as it is, and the x axis made square to it.
Eigen::Matrix3d read_attitude(const YamlNode& node) {
  node.allow_keys({"x_axis", "z_axis"});
  const Eigen::Vector3d x = direction_of(node["x_axis"]);
  const Eigen::Vector3d z = direction_of(node["z_axis"]);
  if (std::abs(x.dot(z)) > 0.1)
    node.reject("x_axis and z_axis are more than 6 degrees from square");
  const Eigen::Vector3d y = z.cross(x).normalized();
  return (Eigen::Matrix3d() << y.cross(z), y, z).finished();
}

std::vector<Panel> read_panels(const YamlNode& root) {
  std::vector<Panel> panels;
  for (const YamlNode& node : items_of(root, "panels")) {
    node.allow_keys({"name", "normal", "area_m2", "channel", "lit", "dark"});
    if (panels.size() == 1000) node.reject("found more than 1000 panels, the limit");
    const std::string name = node["name"].text();
    if (std::ranges::count(panels, name, &Panel::name) > 0)
      node["name"].reject("another panel has this name");
    panels.push_back({name, direction_of(node["normal"]), node["area_m2"].positive_number(),
                      optional_value(node, "channel", &YamlNode::text).value_or(name),
                      read_intervals(node, "lit"), read_intervals(node, "dark")});
  }
  return panels;
}

Antenna read_antenna(const YamlNode& node) {
  node.allow_keys({"axis", "half_lobe_deg", "orbiter_half_lobe_deg", "greatest_range_m"});
  const Antenna usual;
  return {node.find("axis") ? direction_of(node["axis"]) : usual.axis,
          radians(number_within(node, "half_lobe_deg", degrees(usual.half_lobe_rad), 180)),
          radians(number_within(node, "orbiter_half_lobe_deg", 180, 180)),
          optional_value(node, "greatest_range_m", &YamlNode::positive_number)
              .value_or(usual.greatest_range_m)};
}

PowerNeeds read_power(const YamlNode& node) {
  node.allow_keys({"efficiency", "wake_w", "talk_w", "wake_up_s"});
  const PowerNeeds usual;
  return {number_within(node, "efficiency", node["efficiency"].positive_number(), 1),
          number_within(node, "wake_w", usual.wake_w), number_within(node, "talk_w", usual.talk_w),
          number_within(node, "wake_up_s", usual.wake_up_s)};
}

std::vector<Ranging> read_ranges(const YamlNode& node) {
  std::vector<Ranging> ranges;
  if (node.is_list()) {
    for (const YamlNode& item : node.items()) {
      item.allow_keys({"time", "range_m", "tolerance_m", "sigma_m"});
      const StatedError error = read_error(item, "m");
      ranges.push_back({item["time"].epoch(TimeScale::utc), item["range_m"].positive_number(),
                        error.tolerance.value_or(0), error.is_soft});
    }
    return ranges;
  }
  node.allow_keys({"table", "tolerance_m", "sigma_m"});
  const StatedError error = read_error(node, "m");
  const Table table = Table::read(node["table"].path());
  for (std::size_t row = 0; row < table.rows(); ++row) {
    ranges.push_back({table.epoch(row, table.column("time_utc"), TimeScale::utc),
                      table.number(row, table.quantity("range_m")), error.tolerance.value_or(0),
                      error.is_soft});
  }
  return ranges;
}

void read_horizon_evidence(const YamlNode& root, SiteScenario& scenario) {
  using Kind = HorizonEvent::Kind;
  for (const auto& [key, kind] : {std::pair{"link_losses", Kind::link_loss},
                                  {"link_acquisitions", Kind::link_acquisition},
                                  {"sunsets", Kind::sunset},
                                  {"sunrises", Kind::sunrise}}) {
    for (const YamlNode& node : items_of(root, key)) {
      node.allow_keys({"time", "tolerance_s", "sigma_s"});
      const StatedError error = read_error(node, "s");
      if (error.tolerance > longest_interval_s)
        node.reject("expected a tolerance of at most 400 days");
      scenario.horizon_events.push_back(
          {kind, node["time"].epoch(TimeScale::utc), error.tolerance.value_or(0), error.is_soft});
    }
  }
  for (const YamlNode& node : items_of(root, "daylight_hours")) {
    node.allow_keys({"time", "hours", "sigma_h"});
    scenario.daylight_hours.push_back(
        {node["time"].epoch(TimeScale::utc),
         hour_s * number_within(node, "hours", node["hours"].number()),
         hour_s * node["sigma_h"].positive_number()});
  }
  if (scenario.horizon_events.size() + scenario.daylight_hours.size() > most_horizon_entries)
    root.reject(fmt::format("found more than {} risings, settings and daylight_hours, the limit",
                            most_horizon_entries));
}

ThermalModel read_thermal_model(const YamlNode& node) {
  node.allow_keys({"dark_c", "sunlit_c", "time_constant_s", "least_c"});
  const auto kelvin = [&node](const char* key) {
    constexpr double ice_point_k = 273.15;
    if (!(node[key].number() > -ice_point_k && node[key].number() < 1e4))
      node[key].reject("expected from -273 to 10000");
    return node[key].number() + ice_point_k;
  };
  ThermalModel model{kelvin("dark_c"), kelvin("sunlit_c"),
                     node["time_constant_s"].positive_number()};
  if (model.sunlit_k < model.dark_k) node["sunlit_c"].reject("expected no less than dark_c");
  if (node.find("least_c")) model.least_k = kelvin("least_c");
  return model;
}

std::vector<NamedSite> sites_in(const Table& table, PlaceReader* places) {
  const auto name_column = table.find_column("name");
  std::vector<NamedSite> sites;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    std::optional<Eigen::Vector3d> position_m = table.find_vector(row, "");
    if (!position_m && places != nullptr && table.find_quantity("latitude_deg")) {
      const double latitude_deg = table.number(row, table.quantity("latitude_deg"));
      position_m =
          places->ground_m(latitude_deg, table.number(row, table.quantity("longitude_deg")));
      if (!position_m || std::abs(latitude_deg) > 90)
        table.reject(row, "the shape has no ground at this latitude and longitude");
    }
    sites.push_back(
        {name_column ? std::string(table.text(row, *name_column)) : fmt::format("site {}", row + 1),
         position_m ? *position_m : table.vector(row, "", "_m")});
  }
  return sites;
}

void read_places(const YamlNode& root, SiteScenario& scenario) {
  PlaceReader places(scenario.body);
  if (const auto area = root.find("search_area")) {
    area->allow_keys({"centre_m", "latitude_deg", "longitude_deg", "radius_m", "antenna_height_m"});
    if (places.find(*area, "centre_m") || area->find("radius_m")) {
      scenario.search_area = {places.read(*area, "centre_m"),
                              (*area)["radius_m"].positive_number()};
    }
    scenario.height_m = number_within(*area, "antenna_height_m", 0);
  }
  if (const auto site = root.find("site")) {
    site->allow_keys({"position_m", "latitude_deg", "longitude_deg"});
    scenario.site_m = places.read(*site);
  }
  for (const YamlNode& node : items_of(root, "candidates")) {
    node.allow_keys({"name", "position_m", "latitude_deg", "longitude_deg"});
    scenario.candidates.push_back({node["name"].text(), places.read(node)});
  }
}

}  // namespace

SiteScenario read_site_scenario(const std::filesystem::path& file) {
  SiteScenario scenario{read_scenario(file)};
  const YamlNode root = open_scenario(file);
  read_places(root, scenario);
  if (const auto node = root.find("attitude")) scenario.body_from_lander = read_attitude(*node);
  if (const auto node = root.find("antenna")) scenario.antenna = read_antenna(*node);
  if (const auto node = root.find("power")) scenario.power = read_power(*node);
  if (const auto node = root.find("ranges")) scenario.ranges = read_ranges(*node);
  if (const auto node = root.find("temperature")) scenario.thermal = read_thermal_model(*node);
  scenario.range_bias_sigma_m = number_within(root, "range_bias_sigma_m", 0);
  read_horizon_evidence(root, scenario);
  scenario.panels = read_panels(root);
  scenario.daylight = read_intervals(root, "daylight");
  scenario.darkness = read_intervals(root, "darkness");
  scenario.link_windows = read_intervals(root, "link_windows");
  return scenario;
}

std::vector<NamedSite> read_sites(const std::filesystem::path& file) {
  return sites_in(Table::read(file), nullptr);
}

std::vector<NamedSite> read_sites(const std::filesystem::path& file, const Body& body) {
  PlaceReader places(body);
  return sites_in(Table::read(file), &places);
}

}  // namespace cometnav
