// A place in a scenario: a position in the body frame, or a latitude and a longitude.
#pragma once

#include <optional>
#include <string_view>

#include "cometnav/astro/body.hpp"
#include "cometnav/internal/yaml.hpp"
#include "cometnav/shape/ray_caster.hpp"

namespace cometnav {
inline namespace lander {

/// It reads the body's shape when a latitude first needs it.
class PlaceReader {
 public:
  /// The body must outlive it.
  explicit PlaceReader(const Body& body) : body_(body) {}

  /// From `key`, or from latitude_deg and longitude_deg, with any height_m.
  std::optional<Eigen::Vector3d> find(const internal::YamlNode& map,
                                      std::string_view key = "position_m");
  Eigen::Vector3d read(const internal::YamlNode& map, std::string_view key = "position_m");

  /// Nothing if the shape has no ground there.
  std::optional<Eigen::Vector3d> ground_m(double latitude_deg, double longitude_deg);

 private:
  const Body& body_;
  std::optional<RayCaster> surface_;
};

/// A hard limit, or a sigma, of which three are then the limit.
struct StatedError {
  std::optional<double> tolerance;
  bool is_soft = false;
};

/// From tolerance_<unit> or sigma_<unit>.
StatedError find_error(const internal::YamlNode& map, const std::string& unit);
/// Throws if there is neither.
StatedError read_error(const internal::YamlNode& map, const std::string& unit);

}  // namespace lander
}  // namespace cometnav
