#include "run/dynamics_file.hpp"

#include <fmt/format.h>

#include "cometnav/internal/text.hpp"
#include "cometnav/odcore/harmonic_field.hpp"

#include "run/dynamics/parts.hpp"

namespace cometnav {
inline namespace odcore {
namespace dynamics_file {
namespace {

void read_gravity(const YamlNode& node, const Body& body, const ShapeServices& shapes,
                  Dynamics& dynamics) {
  node.allow_keys({"model", "degree"});
  const auto degree = node.find("degree");
  const auto named = node.find("model");
  if (!named && !degree) return;
  const std::string model = named ? internal::lower_case(named->text()) : "harmonics";
  if (model == "harmonics") {
    dynamics.harmonics =
        harmonics_to_degree(body, degree ? degree->integer() : highest_degree(dynamics.harmonics));
    return;
  }
  if (model != "point" && model != "point-mass" && model != "polyhedron" && model != "fast") {
    node["model"].reject(fmt::format("found {}, expected harmonics, point, polyhedron or fast",
                                     internal::quoted_excerpt(model)));
  }
  if (degree) degree->reject("only the model \"harmonics\" has a degree");
  dynamics.harmonics.terms.clear();
  if (model.starts_with("point")) return;
  if (!shapes.field)
    node["model"].reject(
        "this model needs a reader of shapes: pass mesh_services() to read_orbit_run");
  // Only the field's form is used, so any mass will do.
  Body weighed = body;
  weighed.gm_m3_s2 = body.gm_m3_s2.value_or(1);
  dynamics.field = shapes.field(weighed, model);
}

void warn_of_what_is_left_out(const Dynamics& dynamics, std::vector<std::string>& warnings) {
  if (!dynamics.sun) {
    warnings.emplace_back("the run has no \"sun\": solar pressure and the Sun's tide are left out");
  } else if (!dynamics.spacecraft) {
    warnings.emplace_back("the run has no \"spacecraft\": solar pressure is left out");
  }
  if (dynamics.coma_series && dynamics.coma.empty())
    warnings.emplace_back("the coma has a series but no model: there is no drag in its gaps");
}

}  // namespace
}  // namespace dynamics_file

Dynamics read_dynamics(const internal::YamlNode& run, const Body& body, const ShapeServices& shapes,
                       std::vector<std::string>& warnings, const Kernels& kernels,
                       const Track* held_sun) {
  using namespace dynamics_file;
  Dynamics dynamics{.gm_m3_s2 = body.gm_m3_s2.value_or(0),
                    .harmonics = body.harmonics.value_or(HarmonicCoefficients()),
                    .rotation = body.rotation,
                    .comet_perturbers = planets_of(kernels)};
  if (const auto node = run.find("gravity"))
    dynamics_file::read_gravity(*node, body, shapes, dynamics);
  if (const auto node = run.find("sun")) dynamics.sun = read_sun(*node, kernels, held_sun);
  if (const auto node = run.find("third_bodies"))
    dynamics.third_bodies = read_third_bodies(*node, kernels, dynamics.solar_tide);
  if (const auto node = run.find("spacecraft"))
    dynamics.spacecraft = read_spacecraft(*node, kernels);
  if (const auto node = run.find("coma")) read_coma(*node, dynamics);
  if (const auto node = run.find("comet_attitude")) read_comet_attitude(*node, dynamics);
  if (const auto node = run.find("comet_orbit")) read_comet_orbit(*node, kernels, dynamics);

  if (run.find("shadow_radius_m")) {
    dynamics.shadow_radius_m = number_within(run, "shadow_radius_m", 0);
  } else if (dynamics.spacecraft && body.shape && shapes.mean_radius_m) {
    dynamics.shadow_radius_m = shapes.mean_radius_m(body);
  } else if (dynamics.spacecraft) {
    warnings.emplace_back("with no shape and no \"shadow_radius_m\", the body casts no shadow");
  }
  warn_of_what_is_left_out(dynamics, warnings);
  return dynamics;
}

}  // namespace odcore
}  // namespace cometnav
