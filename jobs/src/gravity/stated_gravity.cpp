#include "cometnav/internal/stated_gravity.hpp"

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"

namespace cometnav::jobs {

Options options_of(StatedGravity& stated, std::string_view default_model) {
  return {
      Option("model", &stated.model, "polyhedron|fast|harmonics|point-mass",
             fmt::format("Of gravity (default {})", default_model))
          .choice(),
      Option("tolerance", &stated.tolerance, "SHARE",
             "The greatest relative error of fast (default {})")
          .by_default(GravityOptions().tolerance)
          .within(least_gravity_tolerance, greatest_gravity_tolerance),
      {"recentre", &stated.recentre, "Move the mesh's centroid to the centre of mass, the origin"},
      Option("degree", &stated.degree, "N",
             "Of harmonics (default: all in the body file; 8 from the mesh)")
          .within(0, 10'000),
      Option("harmonics_from", &stated.harmonics_from, "body|mesh",
             "The body file (the default) or its shape")
          .choice()};
}

GravityOptions gravity_options(const StatedGravity& stated, GravityModel default_model) {
  using enum GravityModel;
  GravityOptions options{
      .model = default_model, .recentre = stated.recentre, .degree = stated.degree};
  for (const GravityModel model : {polyhedron, fast, harmonics, point_mass}) {
    if (stated.model == name_of(model)) options.model = model;
  }
  options.tolerance = stated.tolerance.value_or(options.tolerance);
  if (stated.harmonics_from == "mesh") options.harmonics_from = HarmonicsSource::mesh;

  const auto refuse_if = [&](bool is_ignored, std::string_view name, std::string_view expected) {
    if (!is_ignored) return;
    throw InputError(fmt::format("`{}`: found the model {}, expected {}", name,
                                 name_of(options.model), expected));
  };
  refuse_if(stated.tolerance && options.model != fast, "tolerance", "`model` fast");
  refuse_if(stated.degree && options.model != harmonics, "degree", "`model` harmonics");
  refuse_if(!stated.harmonics_from.empty() && options.model != harmonics, "harmonics_from",
            "`model` harmonics");
  refuse_if(stated.recentre && !options.uses_mesh(), "recentre",
            "polyhedron, fast or `harmonics_from` mesh");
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

}  // namespace cometnav::jobs
