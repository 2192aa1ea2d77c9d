// The keys of a run file that describe the dynamics; docs/reference/dynamics.md lists them.
#pragma once

#include <string>
#include <vector>

#include "cometnav/astro/kernels.hpp"
#include "cometnav/internal/yaml.hpp"
#include "cometnav/odcore/orbit_run.hpp"

namespace cometnav {
inline namespace odcore {

/// Reads spacecraft, sun, third_bodies, gravity, coma, shadow_radius_m, comet_attitude and
/// comet_orbit, all optional. The caller completes the model, and then validates it.
Dynamics read_dynamics(const internal::YamlNode& run, const Body& body, const ShapeServices& shapes,
                       std::vector<std::string>& warnings, const Kernels& kernels = {},
                       const Track* held_sun = nullptr);

}  // namespace odcore
}  // namespace cometnav
