#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/internal/landmark_finding.hpp"

#include "characterise/characterise.hpp"
#include "landmarks/measure.hpp"
#include "navigate/navigator.hpp"

namespace cometnav::jobs {
namespace {

// The orbit is credited with what it knows this much better than was known before.
constexpr double learnt_sigma_share = 0.8;
constexpr double significant_mass_sigmas = 2;

const ParameterEstimate& estimate_of(const OrbitSolution& solution, const std::string& name) {
  return *std::ranges::find(solution.parameters, name, &ParameterEstimate::name);
}

void learn_from(const OrbitSolution& solution, CharacteriseResult& result, Monitor& monitor) {
  for (int axis = 0; axis < 3; ++axis) {
    const ParameterEstimate& shift =
        estimate_of(solution, fmt::format("optical_shift.{}", "xyz"[axis]));
    result.origin_shift_m(axis) = shift.value;
    result.origin_sigma_m(axis) = shift.sigma;
  }
  const ParameterEstimate& scale = estimate_of(solution, "optical_scale");
  result.scale_is_from_orbit = scale.sigma < learnt_sigma_share * scale.apriori_sigma;
  correct_scale_and_origin(result.body, scale.value, result.origin_shift_m, scale.sigma);

  const ParameterEstimate& gm = estimate_of(solution, "gm");
  if (gm.value > significant_mass_sigmas * gm.sigma) {
    result.mass = {gm.value, gm.sigma};
  } else {
    monitor.warn(fmt::format(
        "the orbit is too far or too short to feel the mass: GM is {:.3g} +- {:.2g} m3/s2, and is "
        "left out of the body file",
        gm.value, gm.sigma));
  }
}

}  // namespace

void go_on_to_orbit(const CharacteriseJob& job, CharacteriseResult& result, Monitor& monitor) {
  const Characterisation& found = result.body;
  NavigateJob navigating{.landmarks = {.finding = job.shaping.finding,
                                       .reading = job.reading,
                                       .cleaning = job.cleaning},
                         .manoeuvres = job.manoeuvres,
                         .area_per_mass = job.area_per_mass,
                         .alignment_deg = job.alignment_deg};
  for (const MapletFrame& frame : found.maplets.database.frames)
    navigating.landmarks.frames.push_back(result.frames.files.at(frame.name));
  const Body body{.file = "body.yaml",
                  .name = result.name,
                  .shape = ShapeFile{"shape.obj"},
                  .rotation = BodyRotation::from_elements(found.spin.elements)};
  const LandmarkFinder finder(found.maplets.database, finder_options(job.shaping.finding));

  NavigateResult& navigation = result.navigation.emplace();
  {
    const Monitor::Hush hush(monitor);  // the frames' own warnings have been given
    navigation.landmarks = measure_for_orbit(navigating.landmarks, body, finder, monitor);
  }
  const double radius_m = equal_volume_radius_m(found.figure.shape);
  const NewBody fresh{
      {.mean_radius_m = [radius_m](const Body&) { return radius_m; }},
      {found.figure.scale_sigma, result.origin_sigma_m, found.spin.pole_sigma_rad()}};
  navigation.orbit = orbit_from(navigation.landmarks, body, navigating, monitor, &fresh);
  if (navigation.orbit && navigation.orbit->found()) {
    learn_from(navigation.orbit->solution, result, monitor);
    return;
  }
  navigation.no_result_reason = navigation.orbit ? navigation.orbit->no_result_reason
                                                 : "too few frames match the new maplets";
  monitor.warn(
      "no orbit fits the frames, so there is no mass, and the scale is that of the stated "
      "ranges: " +
      navigation.no_result_reason);
}

}  // namespace cometnav::jobs
