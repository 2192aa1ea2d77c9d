#include <algorithm>
#include <set>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/table.hpp"
#include "cometnav/lander/attitude.hpp"

#include "scenario/scenario_file.hpp"

namespace cometnav {
namespace {

using internal::YamlNode;

CurrentReadings read_currents(const YamlNode& node, const std::vector<Panel>& panels) {
  node.allow_keys({"table", "amps_per_m2", "sigma_a", "saturation_a", "gain_sigma"});
  CurrentReadings currents{
      {}, node["amps_per_m2"].positive_number(), node["sigma_a"].positive_number()};
  currents.saturation_a = optional_value(node, "saturation_a", &YamlNode::positive_number)
                              .value_or(currents.saturation_a);
  currents.gain_sigma = number_within(node, "gain_sigma", currents.gain_sigma, 0.5);
  if (panels.empty()) node.reject("currents need `panels`, each with its name, normal and area_m2");
  std::set<std::string> channels;
  for (const Panel& panel : panels) channels.insert(panel.channel);

  const Table table = Table::read(node["table"].path());
  for (const std::string& channel : channels) {
    const std::size_t column = table.column(channel + "_a");
    for (std::size_t row = 0; row < table.rows(); ++row) {
      if (table.text(row, column).empty()) continue;
      currents.readings.push_back({table.epoch(row, table.column("time_utc"), TimeScale::utc),
                                   channel, table.number(row, column)});
    }
  }
  return currents;
}

FieldReadings read_field(const YamlNode& node) {
  node.allow_keys({"table", "sigma_nt", "offset_sigma_nt"});
  FieldReadings field{{}, node["sigma_nt"].positive_number()};
  field.offset_sigma_nt = number_within(node, "offset_sigma_nt", field.offset_sigma_nt);
  const Table table = Table::read(node["table"].path());
  for (std::size_t row = 0; row < table.rows(); ++row) {
    field.readings.push_back({table.epoch(row, table.column("time_utc"), TimeScale::utc),
                              table.vector(row, "lander_", "_nt"),
                              table.vector(row, "orbiter_", "_nt")});
  }
  return field;
}

Spin read_spin(const YamlNode& node) {
  node.allow_keys({"shortest_s", "longest_s", "axis", "axis_sigma_deg"});
  Spin spin{node["shortest_s"].positive_number(), node["longest_s"].positive_number()};
  if (spin.longest_s < spin.shortest_s) node.reject("longest_s is less than shortest_s");
  if (const auto axis = node.find("axis")) {
    spin.axis = direction_of(*axis);
    spin.axis_sigma_rad = radians(node["axis_sigma_deg"].positive_number());
  }
  return spin;
}

}  // namespace

Interval AttitudeScenario::span() const {
  std::vector<Epoch> times;
  for (const auto& reading : currents.readings) times.push_back(reading.time);
  for (const auto& reading : field.readings) times.push_back(reading.time);
  if (times.empty())
    throw InputError(file, "there are no readings: add `currents` or `magnetometer`, with a table");
  return {std::ranges::min(times), std::ranges::max(times)};
}

AttitudeScenario read_attitude_scenario(const std::filesystem::path& file) {
  AttitudeScenario scenario{read_site_scenario(file)};
  const YamlNode root = open_scenario(file);
  if (const auto node = root.find("currents"))
    scenario.currents = read_currents(*node, scenario.panels);
  if (const auto node = root.find("magnetometer")) scenario.field = read_field(*node);
  if (const auto node = root.find("spin")) scenario.spin = read_spin(*node);
  return scenario;
}

}  // namespace cometnav
