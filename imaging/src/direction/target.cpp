#include <algorithm>
#include <cmath>
#include <numbers>

#include <Eigen/Geometry>
#include <fmt/core.h>

#include "cometnav/imaging/direction.hpp"

#include "direction/aperture.hpp"

namespace cometnav {
namespace {

constexpr double largest_point_px = 5;
constexpr double same_source_px = 1.5;
// Another source this bright leaves it open which is the comet.
constexpr double rival_signal_share = 0.5;
constexpr double least_aperture_px = 4;
// An irregular body reaches this many mean radii from its centre of light.
constexpr double reach_radii = 2.5;
// How far a two-lobed body's corrected centre of light strays from its centre of mass, on each
// axis.
constexpr double irregularity_radii = 0.2;
constexpr double saturated_sigma_px = 0.5;
// Of a sphere's lit area at that phase.
constexpr double least_lit_share = 0.15;

struct SunInImage {
  double phase_rad = 0;
  Eigen::Vector2d towards = Eigen::Vector2d::Zero();
};

std::optional<SunInImage> sun_in_image(const Frame& frame, const Eigen::Vector2d& pixel) {
  const FrameGeometry& geometry = frame.geometry;
  if (!geometry.sun_position_m || !geometry.camera_from_j2000) return std::nullopt;
  const Eigen::Vector3d sight = frame.camera->direction(pixel).normalized();
  const Eigen::Vector3d sun = *geometry.camera_from_j2000 * geometry.sun_position_m->normalized();
  Eigen::Matrix<double, 2, 3> by_direction;
  if (!frame.camera->project(sight, &by_direction)) return std::nullopt;
  return SunInImage{std::atan2(sun.cross(sight).norm(), -sun.dot(sight)),
                    (by_direction * sun).normalized()};
}

double aperture_radius_px(const TargetSighting& sighting) {
  return least_aperture_px + reach_radii * sighting.diameter_px / 2;
}

void pick_point(std::span<const Source> sources, const TargetSearch& search,
                TargetSighting& sighting) {
  std::vector<const Source*> near;
  for (const Source& source : sources) {
    if (search.expected_px && (source.pixel - *search.expected_px).norm() > search.search_px)
      continue;
    const auto coincides = [&](const Eigen::Vector2d& star) {
      return (star - source.pixel).norm() < same_source_px;
    };
    if (std::none_of(search.stars_px.begin(), search.stars_px.end(), coincides))
      near.push_back(&source);
  }
  std::stable_sort(near.begin(), near.end(),
                   [](const Source* a, const Source* b) { return a->signal_dn > b->signal_dn; });
  const std::string place =
      search.expected_px ? fmt::format("within {:.0f} px of the prediction", search.search_px)
                         : "in the frame";
  if (near.empty()) {
    sighting.reason = "there is no source but stars " + place;
  } else if (near.size() > 1 && near[1]->signal_dn > rival_signal_share * near[0]->signal_dn) {
    sighting.reason = "two sources " + place + " are about as bright";
  } else {
    sighting.method = TargetMethod::point;
    sighting.light_px = near[0]->pixel;
    sighting.covariance_px2 = near[0]->covariance_px2;
    if (near[0]->saturated)
      sighting.covariance_px2.diagonal().array() += std::pow(saturated_sigma_px, 2);
  }
}

void centre_on_light(const Frame& frame, const TargetSearch& search, TargetSighting& sighting) {
  const auto start =
      brightest_patch(frame, sighting.diameter_px, search.expected_px, search.search_px);
  if (!start) {
    sighting.reason = "the body is predicted outside the frame";
    return;
  }
  ApertureLight light{.centre_px = *start};
  for (int pass = 0; pass < 3; ++pass)
    light = measure_aperture(frame, light.centre_px, aperture_radius_px(sighting));

  const double phase_rad = sun_in_image(frame, light.centre_px).value_or(SunInImage{2}).phase_rad;
  const double lit_area_px =
      std::numbers::pi / 8 * std::pow(sighting.diameter_px, 2) * (1 + std::cos(phase_rad));
  sighting.light_px = light.centre_px;
  if (light.lit_pixels < least_lit_share * lit_area_px || light.signal_dn < 10 * light.sigma_dn) {
    sighting.reason = fmt::format("nothing near the prediction looks like a body {:.0f} px across",
                                  sighting.diameter_px);
  } else if (light.cut) {
    sighting.reason = "the body is cut by the frame's edge or by missing pixels";
  } else {
    sighting.method = TargetMethod::centre_of_light;
    sighting.covariance_px2.setZero();
  }
}

// With no Sun, the whole correction is an error.
void correct_for_phase(const Frame& frame, TargetSighting& sighting) {
  const double radius_px = sighting.diameter_px / 2;
  const std::optional<SunInImage> sun = sun_in_image(frame, sighting.light_px);
  sighting.pixel = sighting.light_px;
  if (sun) sighting.pixel -= radius_px * centre_of_light_offset(sun->phase_rad) * sun->towards;
  sighting.covariance_px2.diagonal().array() +=
      std::pow((sun ? irregularity_radii : 0.5) * radius_px, 2);
}

}  // namespace

double centre_of_light_offset(double phase_rad) {
  constexpr double pi = std::numbers::pi;
  const double phase = std::clamp(phase_rad, 1e-9, pi - 1e-2);
  return 2 / (3 * pi) * (std::sin(phase) + (pi - phase) * std::cos(phase)) /
         (1 / std::tan(phase / 2) + std::sin(phase / 2) * std::log(std::tan(phase / 4)));
}

double apparent_diameter_px(const Frame& frame, double radius_m) {
  if (!frame.camera || !frame.geometry.position_m || !(radius_m > 0)) return 0;
  return 2 * radius_m /
         (std::max(radius_m, frame.geometry.position_m->norm()) * frame.camera->pixel_angle_rad());
}

TargetSighting find_target(const Frame& frame, std::span<const Source> sources,
                           const TargetSearch& search) {
  require_metadata(frame, {.time = false, .pointing = false, .position = false, .sun = false});
  TargetSighting sighting{.diameter_px = apparent_diameter_px(frame, search.radius_m)};
  if (sighting.diameter_px > largest_point_px) {
    centre_on_light(frame, search, sighting);
  } else {
    pick_point(sources, search, sighting);
  }
  if (!sighting.found()) return sighting;
  correct_for_phase(frame, sighting);
  const ApertureLight light =
      measure_aperture(frame, sighting.light_px, aperture_radius_px(sighting));
  if (!light.saturated && !light.cut) sighting.signal_dn = light.signal_dn;
  sighting.signal_sigma_dn = light.sigma_dn;
  return sighting;
}

}  // namespace cometnav
