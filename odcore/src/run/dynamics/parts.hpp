// The readers of each key of the dynamics, and what they share.
#pragma once

#include <string_view>
#include <vector>

#include "cometnav/astro/table.hpp"
#include "cometnav/internal/yaml.hpp"
#include "cometnav/odcore/dynamics.hpp"

namespace cometnav::dynamics_file {

using internal::YamlNode;

Spacecraft read_spacecraft(const YamlNode& node);
void read_coma(const YamlNode& node, Dynamics& dynamics);
Trajectory read_sun(const YamlNode& node);
/// Sets `has_sun` if the list names it.
std::vector<ThirdBody> read_third_bodies(const YamlNode& list, bool& has_sun);
/// After the gravity.
void read_comet_attitude(const YamlNode& node, Dynamics& dynamics);
/// After the Sun.
void read_comet_orbit(const YamlNode& node, Dynamics& dynamics);

double number_between(const YamlNode& node, double least, double most);
double number_between(const YamlNode& map, std::string_view key, double fallback, double least,
                      double most);
int integer_up_to(const YamlNode& map, std::string_view key, int fallback, int most);
/// None if the key is missing.
std::vector<YamlNode> items_under(const YamlNode& map, std::string_view key);
/// The column time_utc, of two rows or more.
std::vector<Epoch> rising_times(const Table& table);

}  // namespace cometnav::dynamics_file
