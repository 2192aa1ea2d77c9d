// The astrometry here is deliberately its own, and shares nothing with what it is used to test.
#include <algorithm>
#include <cmath>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/datasets/star_field.hpp"
#include "cometnav/imaging/cleaning_kernels.hpp"
#include "cometnav/internal/rotation.hpp"

#include "noise.hpp"
#include "sky/sky_camera.hpp"

namespace cometnav {
namespace {

constexpr double colour_scatter_magnitudes = 0.15;

double years_since_j2000(const SkyShot& shot) {
  return shot.time.seconds_since_j2000(TimeScale::tt) / (365.25 * day_s);
}

Eigen::Vector3d place_of_star(const Star& star, double years, const SkyShot& shot) {
  const Eigen::Vector3d towards = internal::direction_at(star.ra_rad, star.dec_rad);
  const Eigen::Vector3d east(-std::sin(star.ra_rad), std::cos(star.ra_rad), 0);
  Eigen::Vector3d shift_mas =
      years * (star.pm_ra_cos_dec_mas_yr * east + star.pm_dec_mas_yr * towards.cross(east));
  if (shot.observer)
    shift_mas -= star.parallax_mas / astronomical_unit_m * shot.observer->position_m;
  return towards + 1e-3 * arcsec_rad * shift_mas;
}

Eigen::Vector3d seen_by_camera(const SkyShot& shot, const Eigen::Vector3d& astrometric) {
  Eigen::Vector3d apparent = astrometric.normalized();
  if (shot.observer) apparent += shot.observer->velocity_m_s / speed_of_light_m_s;
  return shot.camera_from_j2000 * apparent;
}

std::optional<Eigen::Vector2d> pixel_through_lens(const Camera& camera, const SkyShot& shot,
                                                  const Eigen::Vector3d& seen) {
  if (!(seen.z() > 0)) return std::nullopt;
  const Eigen::Vector2d plane = seen.head<2>() / seen.z();
  const Eigen::Vector2d offset_px = camera.pixel_from_plane * plane;
  if (!(offset_px.norm() < camera.width)) return std::nullopt;
  const double k1 = camera.distortion.x[3][0] + shot.radial_distortion;
  return camera.principal_point_px + (1 + k1 * plane.squaredNorm()) * offset_px;
}

void expose_point(Image<float>& light_dn, const SkyCamera& camera, const SkyShot& shot,
                  const PlantedSource& point) {
  const Eigen::Vector3d seen = seen_by_camera(shot, point.direction);
  const double zero_point = camera.detector.magnitude_curve.value_or(MagnitudeCurve{}).zero_point;
  const double signal_dn = shot.exposure_s * std::pow(10, 0.4 * (zero_point - point.magnitude));
  const double trail_px = shot.drift_rad.cross(seen).norm() / camera.camera.pixel_angle_rad();
  const int steps = 1 + static_cast<int>(std::min(2 * trail_px, 1000.0));
  for (int step = 0; step < steps; ++step) {
    const Eigen::Vector3d turned = seen - ((step + 0.5) / steps - 0.5) * shot.drift_rad.cross(seen);
    if (const auto pixel = pixel_through_lens(camera.camera, shot, turned))
      add_point(light_dn, camera, *pixel, signal_dn / steps, point.width_px);
  }
}

Frame blank_sky_frame(const SkyCamera& camera, const SkyShot& shot) {
  Frame frame{.name = "sky", .format = "generated", .instrument = shot.camera};
  frame.pixels = {camera.camera.width, camera.camera.height};
  frame.mask = {camera.camera.width, camera.camera.height};
  frame.display.first_line_at_bottom = true;
  frame.time = shot.time;
  frame.exposure_s = shot.exposure_s;
  frame.camera = camera.camera;
  frame.detector = camera.detector;
  frame.geometry.camera_from_j2000 = shot.camera_from_j2000;
  if (shot.observer) {
    frame.geometry.barycentric_position_m = shot.observer->position_m;
    frame.geometry.barycentric_velocity_m_s = shot.observer->velocity_m_s;
  }
  return frame;
}

}  // namespace

Frame photograph_sky(const std::vector<Star>& stars, const SkyShot& shot) {
  const SkyCamera camera = sky_camera(shot.camera);
  if (!(shot.exposure_s > 0)) throw InputError("a generated frame needs a positive exposure");
  Frame frame = blank_sky_frame(camera, shot);
  if (!shot.extra_dn.empty()) {
    if (shot.extra_dn.width() != camera.camera.width ||
        shot.extra_dn.height() != camera.camera.height)
      throw InputError("the extra light of a generated frame must be the size of its camera");
    add_blurred(frame.pixels, camera, shot.extra_dn);
  }
  const double years = years_since_j2000(shot);
  for (const Star& star : stars) {
    const double colour =
        colour_scatter_magnitudes * Random(derive_seed(star.id, 0xC0102)).normal();
    expose_point(frame.pixels, camera, shot,
                 {place_of_star(star, years, shot), star.magnitude + colour});
  }
  for (const PlantedSource& planted : shot.planted)
    expose_point(frame.pixels, camera, shot, planted);
  read_out_sky(frame.pixels, camera, shot);
  flag_saturated(frame.pixels.view(),
                 static_cast<float>(camera.detector.saturation_dn.value_or(INFINITY)),
                 frame.mask.view());
  return frame;
}

std::optional<Eigen::Vector2d> true_pixel(const SkyShot& shot, const Eigen::Vector3d& astrometric) {
  return pixel_through_lens(sky_camera(shot.camera).camera, shot,
                            seen_by_camera(shot, astrometric));
}

std::optional<Eigen::Vector2d> true_pixel(const SkyShot& shot, const Star& star) {
  return true_pixel(shot, place_of_star(star, years_since_j2000(shot), shot));
}

}  // namespace cometnav
