// A landing with two hops on the generated comet. The true flight feels what the scenario leaves
// out: gas drag, sunlight, and a mass 0.2 % greater. What the scenario states has errors too.
#pragma once

#include <cstdint>
#include <filesystem>

#include "cometnav/lander/rebound.hpp"

namespace cometnav {

struct GeneratedLanding {
  std::filesystem::path scenario_file;
  Eigen::Vector3d release_velocity_m_s;
  BounceHistory bounces;
};

/// Writes landing.yaml and orbiter.csv beside `body_file`, which is one of
/// GeneratedComet::write_body.
GeneratedLanding generate_landing(const std::filesystem::path& body_file, std::uint64_t seed = 1);

/// Writes drop.yaml, with a rubble pile and a hovering spacecraft, and returns its path.
std::filesystem::path write_rubble_drop(const std::filesystem::path& folder,
                                        std::uint64_t seed = 1);

}  // namespace cometnav
