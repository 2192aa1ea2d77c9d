// A scenario file serves every lander command. Each reads the sections that it needs.
#pragma once

#include <filesystem>

#include "cometnav/internal/yaml.hpp"

namespace cometnav {
inline namespace lander {

/// The root, with its version and the names of its sections checked.
internal::YamlNode open_scenario(const std::filesystem::path& file);

}  // namespace lander
}  // namespace cometnav
