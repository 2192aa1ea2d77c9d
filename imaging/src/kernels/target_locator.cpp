#include "cometnav/internal/target_locator.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include <Eigen/Geometry>

#include "kernels/aperture.hpp"

namespace cometnav {

double centre_of_light_offset(double phase_rad) {
  constexpr double pi = std::numbers::pi;
  const double phase = std::clamp(phase_rad, 1e-9, pi - 1e-2);
  return 2 / (3 * pi) * (std::sin(phase) + (pi - phase) * std::cos(phase)) /
         (1 / std::tan(phase / 2) + std::sin(phase / 2) * std::log(std::tan(phase / 4)));
}

namespace internal {
namespace {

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

std::optional<SunInImage> sun_in_image(const TargetScene& scene, const Eigen::Vector2d& pixel) {
  const Eigen::Vector3d sight = scene.camera->direction(pixel).normalized();
  Eigen::Matrix<double, 2, 3> by_direction;
  if (!scene.towards_sun || !scene.camera->project(sight, &by_direction)) return std::nullopt;
  const Eigen::Vector3d& sun = *scene.towards_sun;
  return SunInImage{std::atan2(sun.cross(sight).norm(), -sun.dot(sight)),
                    (by_direction * sun).normalized()};
}

double aperture_radius_px(const TargetSighting& sighting) {
  return least_aperture_px + reach_radii * sighting.diameter_px / 2;
}

TargetMiss pick_point(const TargetScene& scene, TargetSighting& sighting) {
  const Source* brightest = nullptr;
  double rival_dn = -INFINITY;
  for (const Source& source : scene.sources) {
    const auto coincides = [&](const Eigen::Vector2d& star) {
      return (star - source.pixel).norm() < same_source_px;
    };
    if ((scene.expected_px && (source.pixel - *scene.expected_px).norm() > scene.search_px) ||
        std::ranges::any_of(scene.stars_px, coincides)) {
      continue;
    }
    if (brightest != nullptr)
      rival_dn = std::max(rival_dn, std::min(source.signal_dn, brightest->signal_dn));
    if (brightest == nullptr || source.signal_dn > brightest->signal_dn) brightest = &source;
  }
  if (brightest == nullptr) return TargetMiss::no_source;
  if (rival_dn > rival_signal_share * brightest->signal_dn) return TargetMiss::rival_sources;
  sighting.method = TargetMethod::point;
  sighting.light_px = brightest->pixel;
  sighting.covariance_px2 = brightest->covariance_px2;
  if (brightest->saturated)
    sighting.covariance_px2.diagonal().array() += std::pow(saturated_sigma_px, 2);
  return TargetMiss::none;
}

// With no Sun, the whole correction is an error.
void correct_for_phase(const TargetScene& scene, TargetSighting& sighting) {
  const double radius_px = sighting.diameter_px / 2;
  const std::optional<SunInImage> sun = sun_in_image(scene, sighting.light_px);
  sighting.pixel = sighting.light_px;
  if (sun) sighting.pixel -= radius_px * centre_of_light_offset(sun->phase_rad) * sun->towards;
  sighting.covariance_px2.diagonal().array() +=
      std::pow((sun ? irregularity_radii : 0.5) * radius_px, 2);
}

}  // namespace

TargetLocator::TargetLocator(int max_width, int max_height)
    : workspace_(aperture_workspace_size(max_width, max_height)) {}

TargetMiss TargetLocator::centre_on_light(const TargetScene& scene, TargetSighting& sighting) {
  const auto start = brightest_patch(scene, workspace_);
  if (!start) return TargetMiss::outside;
  ApertureLight light{.centre_px = *start};
  for (int pass = 0; pass < 3; ++pass) {
    const Eigen::Vector2d aim_px = light.centre_px;
    light = measure_aperture(scene, aim_px, aperture_radius_px(sighting), workspace_);
    // The aperture has a radius to spare, so a shift of a fraction of that changes nothing.
    if ((light.centre_px - aim_px).norm() < sighting.diameter_px / 8) break;
  }

  const double phase_rad = sun_in_image(scene, light.centre_px).value_or(SunInImage{2}).phase_rad;
  const double lit_area_px =
      std::numbers::pi / 8 * std::pow(sighting.diameter_px, 2) * (1 + std::cos(phase_rad));
  sighting.light_px = light.centre_px;
  if (light.lit_pixels < least_lit_share * lit_area_px || light.signal_dn < 10 * light.sigma_dn)
    return TargetMiss::nothing_like_it;
  if (light.cut) return TargetMiss::cut;
  sighting.method = TargetMethod::centre_of_light;
  sighting.covariance_px2.setZero();
  return TargetMiss::none;
}

TargetFix TargetLocator::locate(const TargetScene& scene) {
  TargetFix fix{{.diameter_px = scene.diameter_px}};
  TargetSighting& sighting = fix.sighting;
  fix.miss = scene.diameter_px > largest_point_px ? centre_on_light(scene, sighting)
                                                  : pick_point(scene, sighting);
  if (!sighting.found()) return fix;
  correct_for_phase(scene, sighting);
  const ApertureLight light =
      measure_aperture(scene, sighting.light_px, aperture_radius_px(sighting), workspace_);
  if (!light.saturated && !light.cut) sighting.signal_dn = light.signal_dn;
  sighting.signal_sigma_dn = light.sigma_dn;
  fix.peak_dn = light.peak_dn;
  return fix;
}

}  // namespace internal
}  // namespace cometnav
