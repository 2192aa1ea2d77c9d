// The readers of each key of the dynamics.
#pragma once

#include <vector>

#include "cometnav/internal/kernel_keys.hpp"
#include "cometnav/odcore/dynamics.hpp"

namespace cometnav {
inline namespace odcore {
namespace dynamics_file {

using internal::YamlNode;

Spacecraft read_spacecraft(const YamlNode& node, const Kernels& kernels);
void read_coma(const YamlNode& node, Dynamics& dynamics);
Trajectory read_sun(const YamlNode& node, const Kernels& kernels, const Track* held);
/// From the kernels where they have them, and otherwise from ERFA's series.
std::vector<ThirdBody> planets_of(const Kernels& kernels);
/// Sets `has_sun` if the list names it.
std::vector<ThirdBody> read_third_bodies(const YamlNode& list, const Kernels& kernels,
                                         bool& has_sun);
/// After the gravity.
void read_comet_attitude(const YamlNode& node, Dynamics& dynamics);
/// After the Sun.
void read_comet_orbit(const YamlNode& node, const Kernels& kernels, Dynamics& dynamics);

}  // namespace dynamics_file
}  // namespace odcore
}  // namespace cometnav
