// The readers of each key of the dynamics.
#pragma once

#include <vector>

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

}  // namespace cometnav::dynamics_file
