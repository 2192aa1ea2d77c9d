#include "lander/gravity_options.hpp"

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/text.hpp"

namespace cometnav::cli {
namespace {

constexpr std::string_view gravity_model_names = "polyhedron, fast, harmonics or point-mass";

GravityModel named_gravity_model(const Arguments& arguments) {
  using enum GravityModel;
  for (const GravityModel model : {polyhedron, fast, harmonics, point_mass}) {
    if (internal::equal_ignoring_case(arguments.text("--model"), name_of(model))) return model;
  }
  arguments.reject("--model", gravity_model_names);
}

HarmonicsSource named_harmonics_source(const Arguments& arguments) {
  const std::string name = internal::lower_case(arguments.text("--harmonics-from"));
  if (name != "body" && name != "mesh") arguments.reject("--harmonics-from", "body or mesh");
  return name == "mesh" ? HarmonicsSource::mesh : HarmonicsSource::body_file;
}

}  // namespace

std::vector<Parameter> gravity_parameters(std::string_view default_model) {
  return {option("--model", "polyhedron|fast|harmonics|point-mass",
                 fmt::format("Of gravity (default {})", default_model)),
          option("--tolerance", "SHARE", "The greatest relative error of fast (default 1e-5)"),
          flag("--recentre", "Move the mesh's centroid to the centre of mass, the origin"),
          option("--degree", "N", "Of harmonics (default: all in the body file; 8 from the mesh)"),
          option("--harmonics-from", "body|mesh", "The body file (the default) or its shape")};
}

GravityOptions gravity_options(const Arguments& arguments, GravityOptions defaults) {
  GravityOptions options = defaults;
  if (arguments.has("--model")) options.model = named_gravity_model(arguments);
  if (arguments.has("--harmonics-from")) options.harmonics_from = named_harmonics_source(arguments);
  options.tolerance =
      arguments.number("--tolerance", least_gravity_tolerance, greatest_gravity_tolerance)
          .value_or(options.tolerance);
  options.recentre = options.recentre || arguments.has("--recentre");
  if (const auto degree = arguments.integer("--degree", 0, 10'000)) {
    options.degree = static_cast<int>(*degree);
  }

  const auto require = [&](std::string_view name, bool is_used, std::string_view expected) {
    if (is_used || !arguments.has(name)) return;
    throw InputError(
        fmt::format("{}: found the model {}, expected {}", name, name_of(options.model), expected));
  };
  const bool harmonics = options.model == GravityModel::harmonics;
  require("--tolerance", options.model == GravityModel::fast, "--model fast");
  require("--degree", harmonics, "--model harmonics");
  require("--harmonics-from", harmonics, "--model harmonics");
  require("--recentre", options.uses_mesh(), "polyhedron, fast or --harmonics-from mesh");
  return options;
}

std::string describe(const GravityOptions& options) {
  std::string text(name_of(options.model));
  if (options.model == GravityModel::fast) text += fmt::format(", to {}", options.tolerance);
  if (options.model == GravityModel::harmonics) {
    text += options.uses_mesh() ? " of the mesh" : " of the body file";
    if (options.degree) text += fmt::format(", to degree {}", *options.degree);
  }
  if (options.recentre && options.uses_mesh()) text += ", recentred";
  return text;
}

}  // namespace cometnav::cli
