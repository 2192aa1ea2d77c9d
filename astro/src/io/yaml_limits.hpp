#pragma once

#include <cstddef>
#include <filesystem>
#include <string>

#include <yaml-cpp/yaml.h>

namespace cometnav::internal {

/// YAML::Load, but with an InputError for too many values, deep nesting, or aliases that multiply.
/// `limit_bytes` is the largest that a file of this kind may be.
YAML::Node load_within_limits(const std::filesystem::path& file, const std::string& text,
                              std::size_t limit_bytes);

}  // namespace cometnav::internal
