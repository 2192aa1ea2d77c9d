// A scenario file serves every lander command. Each reads the sections that it needs.
#pragma once

#include <filesystem>

#include "cometnav/internal/yaml.hpp"
#include "cometnav/lander/rigid_body.hpp"

namespace cometnav {
inline namespace lander {

/// The root, with its version and the names of its sections checked.
internal::YamlNode open_scenario(const std::filesystem::path& file);

RigidLander read_rigid_lander(const internal::YamlNode& node);

}  // namespace lander
}  // namespace cometnav
