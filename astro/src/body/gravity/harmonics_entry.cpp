#include "body/gravity/harmonics_entry.hpp"

#include <cmath>
#include <map>

#include <fmt/format.h>

#include "cometnav/astro/gravity_file.hpp"
#include "cometnav/internal/text.hpp"

namespace cometnav::astro {
namespace {

using internal::YamlNode;

constexpr int highest_listed_degree = 360;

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
  if (*degree < 1 || *degree > highest_listed_degree || *order > *degree ||
      *order < (name[0] == 's' ? 1 : 0)) {
    node.reject(
        fmt::format("expected a degree from 1 to {} and an order from 0 (for S, 1) to the degree",
                    highest_listed_degree));
  }
  return {static_cast<int>(*degree), static_cast<int>(*order)};
}

GravityFile listed_field(const YamlNode& node) {
  if (const auto degree = node.find("degree")) degree->reject("this goes with a file");
  GravityFile field{.reference_radius_m = node["reference_radius_m"].positive_number(),
                    .normalised = optional_value(node, "normalised", &YamlNode::boolean) == true};
  std::map<std::pair<int, int>, std::pair<std::optional<double>, std::optional<double>>> terms;
  for (const auto& [key, value] : node["coefficients"].entries()) {
    const std::string name = internal::lower_case(key);
    const auto index = degree_and_order(name, value);
    if (field.normalised == true && index.first > highest_normalised_degree) {
      value.reject(fmt::format("expected normalised coefficients up to degree {}, the limit",
                               highest_normalised_degree));
    }
    auto& [c, s] = terms[index];
    std::optional<double>& coefficient = name[0] == 'c' ? c : s;
    if (coefficient) value.reject("the coefficient is given twice");
    coefficient = value.number();
  }
  for (const auto& [index, pair] : terms) {
    field.terms.push_back(
        {index.first, index.second, pair.first.value_or(0), pair.second.value_or(0)});
  }
  return field;
}

// Some SHADR headers are in metres, against the format. Only the body file's radius can say so.
void settle_reference_radius(const YamlNode& node, GravityFile& field) {
  constexpr double beyond_any_planet_m = 1e8;
  const auto given_m = optional_value(node, "reference_radius_m", &YamlNode::positive_number);
  if (!field.reference_radius_m) {
    if (!given_m) node.reject("the file does not state its radius; add reference_radius_m");
    field.reference_radius_m = given_m;
    return;
  }
  const double stated_m = *field.reference_radius_m;
  const bool in_km = field.format == "SHADR";
  if (!given_m) {
    if (!in_km || stated_m < beyond_any_planet_m) return;
    node.reject(
        fmt::format("the file's radius is {0:g} km; if its header is in metres, add "
                    "\"reference_radius_m: {0}\"",
                    stated_m / 1e3));
  }
  if (std::abs(stated_m / *given_m - 1) < 1e-6) return;
  if (!in_km || std::abs(stated_m / *given_m / 1e3 - 1) > 1e-6) {
    node["reference_radius_m"].reject(
        fmt::format("found {}, but the file's coefficients are for {} m", *given_m, stated_m));
  }
  field.warnings.emplace_back("the header is read in metres, to agree with reference_radius_m");
  field.reference_radius_m = stated_m / 1e3;
  for (auto* value : {&field.gm_m3_s2, &field.gm_sigma_m3_s2}) {
    if (*value) **value /= 1e9;
  }
}

void settle_normalisation(const YamlNode& node, GravityFile& field) {
  const auto given = optional_value(node, "normalised", &YamlNode::boolean);
  if (!given && !field.normalised) {
    node.reject(
        "the file does not state whether it is normalised; add \"normalised: true\" or false");
  }
  if (given && field.normalised && given != field.normalised) {
    node["normalised"].reject(
        fmt::format("found {}, but the file's header says otherwise", *given));
  }
  if (given) field.normalised = given;
}

void settle_field_gm(const YamlNode& node, GravityFile& field, Body& body) {
  if (!field.gm_m3_s2) return;
  if (!body.gm_m3_s2) {
    body.gm_m3_s2 = field.gm_m3_s2;
    body.gm_sigma_m3_s2 = field.gm_sigma_m3_s2;
    return;
  }
  const double ratio = *body.gm_m3_s2 / *field.gm_m3_s2;
  const std::string both = fmt::format("its GM is {:.9g} m^3/s^2, and gm_m3_s2 is {:.9g}",
                                       *field.gm_m3_s2, *body.gm_m3_s2);
  if (ratio > 2 || ratio < 0.5) node["file"].reject(both + "; expected the same body and units");
  if (std::abs(ratio - 1) > 1e-6) field.warnings.push_back(both + ", which is used");
}

GravityFile field_in_file(const YamlNode& node, Body& body) {
  if (node.find("coefficients")) node.reject("found both a file and coefficients, expected one");
  const std::filesystem::path file = node["file"].path();
  GravityFile field = read_gravity_file(file, optional_value(node, "degree", &YamlNode::integer));
  settle_reference_radius(node, field);
  settle_normalisation(node, field);
  settle_field_gm(node, field, body);
  for (const std::string& warning : field.warnings)
    body.warnings.push_back(file.string() + ": " + warning);
  return field;
}

}  // namespace

void read_harmonics_entry(const YamlNode& node, Body& body) {
  node.allow_keys({"reference_radius_m", "coefficients", "file", "normalised", "degree"});
  GravityFile field = node.find("file") ? field_in_file(node, body) : listed_field(node);
  for (auto& [degree, order, c, s] : field.terms) {
    const double factor = field.normalised == true ? harmonic_normalisation(degree, order) : 1;
    c *= factor;
    s *= factor;
  }
  body.harmonics = {field.reference_radius_m.value_or(0), std::move(field.terms)};
}

}  // namespace cometnav::astro
