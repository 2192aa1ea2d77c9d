#include "kernels/maplet_aim.hpp"

#include <algorithm>
#include <cmath>

#include <Eigen/LU>

#include "kernels/pose_change.hpp"
#include "kernels/pyramid.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

constexpr double least_cos_site_emission = 0.2;
constexpr double least_cos_site_incidence = 0.02;
constexpr double most_cells_a_pixel = 2.5;

constexpr double least_sighting_share = 0.2;

}  // namespace

bool in_frame(const View& view, const Eigen::Vector3d& point_m) {
  const auto pixel = view.camera.project(view.pose.to_camera(point_m));
  return pixel && pixel->minCoeff() >= 0 && pixel->x() <= view.camera.width - 1 &&
         pixel->y() <= view.camera.height - 1;
}

Site site_of(const MapletGrid& grid) {
  return {grid.origin_m, grid.maplet_from_body.row(2), grid.cell_m,
          grid.albedo.width * grid.cell_m};
}

double open_view_quality(const Site& site, const View& view) {
  const double cos_emission = site.up.dot((view.pose.position_m - site.origin_m).normalized());
  const double cos_incidence = site.up.dot(view.towards_sun);
  const double cells_a_pixel = pixel_at_m(view, site.origin_m) / site.cell_m;
  if (cos_emission < least_cos_site_emission || cos_incidence < least_cos_site_incidence ||
      cells_a_pixel > most_cells_a_pixel || !in_frame(view, site.origin_m)) {
    return 0;
  }
  return cos_emission * std::min(1.0, 4 * cos_incidence) /
         std::max(1.0, cells_a_pixel * cells_a_pixel);
}

// From the limb darkening: the law's ratio between two emission angles at one incidence.
float lunar_share_of(const Reflectance& reflectance, double phase_rad) {
  const DiscFunction disc(reflectance, phase_rad);
  const auto lunar = [](double cos_emission) { return 1 / (0.5 + cos_emission) - 0.5; };
  const double ratio = disc(0.5, 0.3) / disc(0.5, 0.9);
  const double share = 0.5 * (ratio - 1) / (lunar(0.3) - ratio * lunar(0.9));
  return static_cast<float>(std::isfinite(share) ? std::clamp(share, 0.0, 1.0) : 0.0);
}

std::optional<AimedView> aim_in_the_open(const MapletGrid& grid, const View& view,
                                         float lunar_share) {
  AimedView aimed{.view = {.lunar_share = lunar_share},
                  .level = level_for(view.camera, grid.cell_m, pixel_at_m(view, grid.origin_m))};
  if (!aimed.view.sightline.aim(grid, view.camera.binned(1 << aimed.level), view.pose,
                                view.towards_sun)) {
    return std::nullopt;
  }
  aimed.landmark_px = (aimed.view.sightline.centre_px.array() + 0.5) * aimed.binning() - 0.5;
  return aimed;
}

bool is_sighting(const MapletMatch& match, double least_correlation) {
  return match.status == MatchStatus::found && match.correlation >= least_correlation &&
         match.usable_share >= least_sighting_share;
}

void set_plane(LandmarkObservation& observation, const Camera& camera) {
  const Eigen::Vector3d direction = camera.direction(observation.pixel);
  Eigen::Matrix<double, 2, 3> partials;
  partials << camera.pixel_from_plane, Eigen::Vector2d::Zero();
  camera.project(direction, &partials);
  const Eigen::Matrix2d plane_from_pixel = partials.leftCols<2>().inverse();
  observation.plane = direction.head<2>();
  observation.plane_covariance =
      plane_from_pixel * observation.covariance_px2 * plane_from_pixel.transpose();
}

}  // namespace landmarks
}  // namespace cometnav
