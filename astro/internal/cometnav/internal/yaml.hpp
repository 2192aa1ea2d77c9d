// The one way to read a YAML file: every error names the file, the line and the key.
#pragma once

#include <cmath>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include "cometnav/astro/epoch.hpp"

namespace cometnav::internal {

class YamlNode {
 public:
  static YamlNode read(const std::filesystem::path& file,
                       std::size_t limit_bytes = std::size_t{4} << 20);
  /// As if `file` held the text: errors name it, and paths are relative to it.
  static YamlNode parse(const std::filesystem::path& file, std::string text,
                        std::size_t limit_bytes = std::size_t{4} << 20);

  bool is_map() const;
  bool is_list() const;

  /// Rejects any other key, and suggests the nearest of these.
  void allow_keys(const std::vector<std::string_view>& keys) const;
  /// Keys match in any letter case.
  std::optional<YamlNode> find(std::string_view key) const;
  /// Throws if the key is missing.
  YamlNode operator[](std::string_view key) const;
  std::vector<std::pair<std::string, YamlNode>> entries() const;
  std::vector<YamlNode> items() const;

  std::string text() const;
  double number() const;
  double positive_number() const;
  int integer() const;
  bool boolean() const;
  Eigen::Vector3d vector3() const;
  Epoch epoch(TimeScale scale) const;
  /// A path, taken relative to the YAML file.
  std::filesystem::path path() const;

  double number_or(std::string_view key, double fallback) const;

  [[noreturn]] void reject(const std::string& cause) const;

 private:
  struct Place;
  std::shared_ptr<const Place> place_;
};

/// What `read`, such as &YamlNode::text, gives for a key that may be missing.
template <typename Value>
std::optional<Value> optional_value(const YamlNode& map, std::string_view key,
                                    Value (YamlNode::*read)() const) {
  const auto node = map.find(key);
  return node ? std::optional(((*node).*read)()) : std::nullopt;
}

/// A number from zero to `most`.
double number_within(const YamlNode& map, std::string_view key, double fallback,
                     double most = INFINITY);

/// None if the key is missing.
std::vector<YamlNode> items_of(const YamlNode& map, std::string_view key);

/// A vector of any length but zero, made a unit.
Eigen::Vector3d direction_of(const YamlNode& node);

/// Any text as a quoted YAML value.
std::string yaml_text(std::string_view text);

/// Rejects a file whose `version`, if it has one, is another.
void check_version(const YamlNode& root, int expected);

}  // namespace cometnav::internal
