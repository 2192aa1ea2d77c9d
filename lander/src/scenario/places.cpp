#include "scenario/places.hpp"

#include <cmath>

#include "cometnav/astro/units.hpp"
#include "cometnav/lander/scenario.hpp"
#include "cometnav/shape/check.hpp"
#include "cometnav/shape/contact.hpp"

namespace cometnav {
inline namespace lander {

std::optional<Eigen::Vector3d> PlaceReader::ground_m(double latitude_deg, double longitude_deg) {
  if (!surface_) surface_.emplace(load_shape(body_, {.allow_open = true}).mesh);
  return outermost_ground_m(*surface_, radians(latitude_deg), radians(longitude_deg));
}

std::optional<Eigen::Vector3d> PlaceReader::find(const internal::YamlNode& map,
                                                 std::string_view key) {
  if (!map.find("latitude_deg") && !map.find("longitude_deg") && !map.find("height_m"))
    return optional_value(map, key, &internal::YamlNode::vector3);
  if (map.find(key))
    map.reject("expected " + std::string(key) + ", or a latitude and a longitude; not both");
  const internal::YamlNode latitude = map["latitude_deg"];
  if (std::abs(latitude.number()) > 90) latitude.reject("expected from -90 to 90");
  const std::optional<Eigen::Vector3d> place_m =
      ground_m(latitude.number(), map["longitude_deg"].number());
  if (!place_m) map.reject("the shape has no ground at this latitude and longitude");
  return *place_m + number_within(map, "height_m", 0) * place_m->normalized();
}

Eigen::Vector3d PlaceReader::read(const internal::YamlNode& map, std::string_view key) {
  const std::optional<Eigen::Vector3d> place_m = find(map, key);
  return place_m ? *place_m : map[key].vector3();
}

StatedError find_error(const internal::YamlNode& map, const std::string& unit) {
  const auto sigma = map.find("sigma_" + unit);
  if (!sigma)
    return {optional_value(map, "tolerance_" + unit, &internal::YamlNode::positive_number)};
  if (map.find("tolerance_" + unit)) sigma->reject("expected a sigma or a tolerance, not both");
  return {sigmas_in_tolerance * sigma->positive_number(), true};
}

StatedError read_error(const internal::YamlNode& map, const std::string& unit) {
  const StatedError error = find_error(map, unit);
  return error.tolerance ? error : StatedError{map["tolerance_" + unit].positive_number()};
}

}  // namespace lander
}  // namespace cometnav
