// The one way to read a YAML file: every error names the file, the line and the key.
#pragma once

#include <filesystem>
#include <initializer_list>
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
  static YamlNode read(const std::filesystem::path& file);

  bool is_map() const;
  bool is_list() const;

  /// Rejects any other key, and suggests the nearest of these.
  void allow_keys(std::initializer_list<std::string_view> keys) const;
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

}  // namespace cometnav::internal
