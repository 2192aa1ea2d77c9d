#include "cometnav/astro/body.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include <fmt/core.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/dsk.hpp"
#include "cometnav/internal/kernel_keys.hpp"
#include "cometnav/internal/text.hpp"
#include "cometnav/internal/yaml.hpp"

namespace cometnav {
namespace {

using internal::YamlNode;

constexpr int body_format_version = 1;
constexpr int highest_degree = 360;
constexpr double century_s = 36'525 * day_s;

double read_length_unit(const YamlNode& node) {
  std::string unit = internal::lower_case(node.text());
  if (unit.size() > 3 && unit.ends_with('s')) unit.pop_back();
  if (unit == "m" || unit == "metre" || unit == "meter") return 1;
  if (unit == "km" || unit == "kilometre" || unit == "kilometer") return 1000;
  node.reject("found " + internal::quoted_excerpt(node.text()) + ", expected m or km");
}

ShapeFile read_shape_entry(const YamlNode& node) {
  if (!node.is_map())
    node.reject("expected a file and its unit, as in {file: comet.obj, unit: km}");
  node.allow_keys({"file", "unit", "sigma_m"});
  const auto sigma_m = optional_value(node, "sigma_m", &YamlNode::positive_number);
  const auto unit = node.find("unit");
  std::error_code ignored;
  if (const auto file = node["file"].path();
      std::filesystem::is_regular_file(file, ignored) && internal::has_dsk_signature(file)) {
    if (unit && read_length_unit(*unit) != 1000) unit->reject("a DSK is always in km");
    return {file, 1000, sigma_m};
  }
  if (!unit) node.reject("a mesh does not state its unit; add \"unit: km\" or \"unit: m\"");
  return {node["file"].path(), read_length_unit(*unit), sigma_m};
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

// "c22", or "c10_2" where a number has two digits.
std::pair<int, int> degree_and_order(std::string_view name, const YamlNode& node) {
  std::optional<std::int64_t> degree;
  std::optional<std::int64_t> order;
  if (name.starts_with('c') || name.starts_with('s')) {
    if (const std::size_t bar = name.find('_'); bar != std::string_view::npos) {
      degree = internal::parse_integer(name.substr(1, bar - 1));
      order = internal::parse_integer(name.substr(bar + 1));
    } else if (name.size() == 3) {
      degree = internal::parse_integer(name.substr(1, 1));
      order = internal::parse_integer(name.substr(2));
    }
  }
  if (!degree || !order) node.reject("expected a name such as C20, S22 or C10_2");
  if (*degree < 1 || *degree > highest_degree || *order > *degree ||
      *order < (name[0] == 's' ? 1 : 0)) {
    node.reject(
        fmt::format("expected a degree from 1 to {} and an order from 0 (for S, 1) to the degree",
                    highest_degree));
  }
  return {static_cast<int>(*degree), static_cast<int>(*order)};
}

HarmonicCoefficients read_harmonics_entry(const YamlNode& node) {
  node.allow_keys({"reference_radius_m", "coefficients"});
  HarmonicCoefficients harmonics{.reference_radius_m =
                                     node["reference_radius_m"].positive_number()};
  std::map<std::pair<int, int>, std::pair<std::optional<double>, std::optional<double>>> terms;
  for (const auto& [key, value] : node["coefficients"].entries()) {
    const std::string name = internal::lower_case(key);
    auto& [c, s] = terms[degree_and_order(name, value)];
    std::optional<double>& coefficient = name[0] == 'c' ? c : s;
    if (coefficient) value.reject("the coefficient is given twice");
    coefficient = value.number();
  }
  for (const auto& [index, pair] : terms) {
    harmonics.terms.push_back(
        {index.first, index.second, pair.first.value_or(0), pair.second.value_or(0)});
  }
  return harmonics;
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
  if (const auto node = root.find("harmonics")) body.harmonics = read_harmonics_entry(*node);
  return body;
}

}  // namespace cometnav
