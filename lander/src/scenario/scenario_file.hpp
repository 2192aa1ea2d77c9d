// A scenario file serves every lander command. Each reads the sections that it needs.
#pragma once

#include <cmath>
#include <filesystem>
#include <optional>
#include <vector>

#include "cometnav/internal/yaml.hpp"

namespace cometnav {

/// The root, with its version and the names of its sections checked.
internal::YamlNode open_scenario(const std::filesystem::path& file);

/// What `read`, such as &YamlNode::text, gives for a key that may be missing.
template <typename Value>
std::optional<Value> optional_value(const internal::YamlNode& map, std::string_view key,
                                    Value (internal::YamlNode::*read)() const) {
  const auto node = map.find(key);
  return node ? std::optional(((*node).*read)()) : std::nullopt;
}

/// A number from zero to `most`.
double number_within(const internal::YamlNode& map, std::string_view key, double fallback,
                     double most = INFINITY);

/// None if the key is missing.
std::vector<internal::YamlNode> items_of(const internal::YamlNode& map, std::string_view key);

/// A vector of any length but zero, made a unit.
Eigen::Vector3d direction_of(const internal::YamlNode& node);

}  // namespace cometnav
