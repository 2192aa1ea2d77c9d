#include <algorithm>

#include <fmt/format.h>

#include "cometnav/internal/files.hpp"
#include "cometnav/internal/text.hpp"
#include "cometnav/internal/yaml.hpp"
#include "cometnav/photometry/photometry_model.hpp"

namespace cometnav {
namespace {

using internal::YamlNode;

constexpr int photometry_version = 1;

void read_within(const YamlNode& map, std::string_view key, double least, double most,
                 double& value) {
  const auto node = map.find(key);
  if (!node) return;
  value = node->number();
  if (value < least || value > most) {
    node->reject(fmt::format("found {}, expected a number from {} to {}", value, least, most));
  }
}

void read_positive(const YamlNode& map, std::string_view key, double& value) {
  if (const auto node = map.find(key)) value = node->positive_number();
}

ReflectanceLaw read_law(const YamlNode& node) {
  for (const ReflectanceLaw law : reflectance_laws) {
    if (internal::equal_ignoring_case(node.text(), name_of(law))) return law;
  }
  node.reject("found " + internal::quoted_excerpt(node.text()) +
              ", expected modified_lunar, lambert, lommel_seeliger or hapke");
}

Reflectance read_reflectance(const YamlNode& node) {
  Reflectance result{.law = read_law(node["law"]), .k0 = node["k0"].positive_number()};
  read_within(node, "scatter", 0, 10, result.scatter);
  if (result.law != ReflectanceLaw::hapke) {
    node.allow_keys({"law", "k0", "scatter", "beta0_rad", "alpha0_rad"});
    result.beta0_rad = node["beta0_rad"].positive_number();
    read_positive(node, "alpha0_rad", result.alpha0_rad);
    return result;
  }
  node.allow_keys({"law", "k0", "scatter", "single_scattering_albedo", "asymmetry",
                   "surge_amplitude", "surge_width", "roughness_deg"});
  HapkeParameters& hapke = result.hapke;
  read_within(node, "single_scattering_albedo", 0, 1, hapke.single_scattering_albedo);
  read_within(node, "asymmetry", -0.99, 0.99, hapke.asymmetry);
  read_within(node, "surge_amplitude", 0, 100, hapke.surge_amplitude);
  read_positive(node, "surge_width", hapke.surge_width);
  double roughness_deg = degrees(hapke.roughness_rad);
  read_within(node, "roughness_deg", 0, 80, roughness_deg);
  hapke.roughness_rad = radians(roughness_deg);
  return result;
}

ExposureParameters read_exposure(const YamlNode& node) {
  node.allow_keys({"k0", "beta0_rad", "alpha0_rad", "albedo_max"});
  ExposureParameters result{node["k0"].positive_number(), node["beta0_rad"].positive_number()};
  read_positive(node, "alpha0_rad", result.alpha0_rad);
  read_positive(node, "albedo_max", result.albedo_max);
  return result;
}

std::string entry(std::string_view key, double value) {
  return fmt::format("  {}: {:.7g}\n", key, value);
}

std::string yaml_of(const Reflectance& law) {
  std::string text =
      fmt::format("reflectance:\n  law: {}\n", name_of(law.law)) + entry("k0", law.k0);
  if (law.law == ReflectanceLaw::hapke) {
    text += entry("single_scattering_albedo", law.hapke.single_scattering_albedo) +
            entry("asymmetry", law.hapke.asymmetry) +
            entry("surge_amplitude", law.hapke.surge_amplitude) +
            entry("surge_width", law.hapke.surge_width) +
            entry("roughness_deg", degrees(law.hapke.roughness_rad));
  } else {
    text += entry("beta0_rad", law.beta0_rad);
  }
  if (law.law == ReflectanceLaw::modified_lunar) text += entry("alpha0_rad", law.alpha0_rad);
  return text + entry("scatter", law.scatter);
}

}  // namespace

PhotometryModel read_photometry(const std::filesystem::path& file) {
  const YamlNode root = YamlNode::read(file);
  const YamlNode version = root["photometry_version"];
  if (version.integer() != photometry_version) {
    version.reject(fmt::format("found {}, but this release reads version {}", version.integer(),
                               photometry_version));
  }
  root.allow_keys({"photometry_version", "reflectance", "exposure"});
  PhotometryModel model;
  if (const auto node = root.find("reflectance")) model.reflectance = read_reflectance(*node);
  if (const auto node = root.find("exposure")) model.exposure = read_exposure(*node);
  if (!model.reflectance && !model.exposure) root.reject("expected reflectance, exposure or both");
  return model;
}

void write_photometry(const std::filesystem::path& file, const PhotometryModel& model) {
  std::string text = fmt::format("photometry_version: {}\n", photometry_version);
  if (model.reflectance) text += yaml_of(*model.reflectance);
  if (const auto& peak = model.exposure) {
    text += "exposure:\n" + entry("k0", peak->k0) + entry("beta0_rad", peak->beta0_rad) +
            entry("alpha0_rad", peak->alpha0_rad) + entry("albedo_max", peak->albedo_max);
  }
  internal::write_atomically(file, text);
}

}  // namespace cometnav
