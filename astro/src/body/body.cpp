#include "cometnav/astro/body.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/dsk.hpp"
#include "cometnav/internal/kernel_keys.hpp"
#include "cometnav/internal/text.hpp"
#include "cometnav/internal/yaml.hpp"

#include "body/gravity/harmonics_entry.hpp"

namespace cometnav {
namespace {

using internal::YamlNode;

constexpr int body_format_version = 1;
constexpr double century_s = 36'525 * day_s;

double read_length_unit(const YamlNode& node) {
  std::string unit = internal::lower_case(node.text());
  if (unit.size() > 3 && unit.ends_with('s')) unit.pop_back();
  if (unit == "m" || unit == "metre" || unit == "meter") return 1;
  if (unit == "km" || unit == "kilometre" || unit == "kilometer") return 1000;
  node.reject("found " + internal::quoted_excerpt(node.text()) + ", expected m or km");
}

std::optional<LongitudeDirection> read_longitudes(const YamlNode& shape) {
  const auto node = shape.find("longitudes");
  if (!node) return std::nullopt;
  const std::string direction = internal::lower_case(node->text());
  if (direction != "east" && direction != "west")
    node->reject("found " + internal::quoted_excerpt(node->text()) + ", expected east or west");
  return direction == "east" ? LongitudeDirection::east : LongitudeDirection::west;
}

ShapeFile read_shape_entry(const YamlNode& node) {
  if (!node.is_map())
    node.reject("expected a file and its unit, as in {file: comet.obj, unit: km}");
  node.allow_keys({"file", "unit", "sigma_m", "origin_sigma_m", "longitudes"});
  const auto sigma_m = optional_value(node, "sigma_m", &YamlNode::positive_number);
  const auto origin_sigma_m = optional_value(node, "origin_sigma_m", &YamlNode::positive_number);
  const auto unit = node.find("unit");
  std::error_code ignored;
  if (const auto file = node["file"].path();
      std::filesystem::is_regular_file(file, ignored) && internal::has_dsk_signature(file)) {
    if (unit && read_length_unit(*unit) != 1000) unit->reject("a DSK is always in km");
    return {file, 1000, sigma_m, read_longitudes(node), origin_sigma_m};
  }
  if (!unit) node.reject("a mesh does not state its unit; add \"unit: km\" or \"unit: m\"");
  return {node["file"].path(), read_length_unit(*unit), sigma_m, read_longitudes(node),
          origin_sigma_m};
}

BodyRotation read_rotation_entry(const YamlNode& node) {
  node.allow_keys({"table", "pole_ra_deg", "pole_dec_deg", "w_deg", "wdot_deg_per_day",
                   "pole_ra_deg_per_century", "pole_dec_deg_per_century", "kernels", "frame"});
  if (node.find("kernels") || node.find("frame")) {
    node.allow_keys({"kernels", "frame"});
    const Kernels kernels = internal::kernels_at(node["kernels"]);
    return internal::look_up_name(node["frame"],
                                  [&](const std::string& name) { return kernels.rotation(name); });
  }
  if (const auto table = node.find("table")) {
    if (node.entries().size() > 1) node.reject("found both a table and elements, expected one");
    return BodyRotation::from_table(table->path());
  }
  const YamlNode dec = node["pole_dec_deg"];
  if (std::abs(dec.number()) > 90)
    dec.reject(fmt::format("found {}, expected -90 to 90", dec.number()));
  return BodyRotation::from_elements(
      {.pole_ra_rad = radians(node["pole_ra_deg"].number()),
       .pole_dec_rad = radians(dec.number()),
       .prime_meridian_rad = radians(node["w_deg"].number()),
       .spin_rate_rad_s = radians(node["wdot_deg_per_day"].number()) / day_s,
       .pole_ra_rate_rad_s = radians(node.number_or("pole_ra_deg_per_century", 0)) / century_s,
       .pole_dec_rate_rad_s = radians(node.number_or("pole_dec_deg_per_century", 0)) / century_s});
}

}  // namespace

const ShapeFile& Body::required_shape() const {
  if (!shape) throw InputError(file, "gives no shape; add \"shape: {file: comet.obj, unit: km}\"");
  return *shape;
}

const BodyRotation& Body::required_rotation() const {
  if (!rotation) {
    throw InputError(
        file,
        "gives no rotation; add \"rotation: {table: attitude.csv}\", or under rotation "
        "pole_ra_deg, pole_dec_deg, w_deg and wdot_deg_per_day");
  }
  return *rotation;
}

double Body::required_gm_m3_s2() const {
  if (!gm_m3_s2) throw InputError(file, "gives no mass; add \"gm_m3_s2\"");
  return *gm_m3_s2;
}

Body read_body(const std::filesystem::path& file) {
  const YamlNode root = YamlNode::read(file);
  check_version(root, body_format_version);
  root.allow_keys(
      {"version", "name", "shape", "rotation", "gm_m3_s2", "gm_sigma_m3_s2", "harmonics"});
  Body body{.file = file, .name = file.stem().string()};
  if (const auto node = root.find("name")) body.name = node->text();
  if (const auto node = root.find("shape")) body.shape = read_shape_entry(*node);
  if (const auto node = root.find("rotation")) body.rotation = read_rotation_entry(*node);
  if (const auto node = root.find("gm_m3_s2")) body.gm_m3_s2 = node->positive_number();
  if (const auto node = root.find("gm_sigma_m3_s2")) {
    if (!body.gm_m3_s2) node->reject("this goes with gm_m3_s2");
    body.gm_sigma_m3_s2 = node->positive_number();
  }
  if (const auto node = root.find("harmonics")) astro::read_harmonics_entry(*node, body);
  return body;
}

}  // namespace cometnav
