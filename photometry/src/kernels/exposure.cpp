#include "cometnav/photometry/exposure.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include <Eigen/Geometry>

namespace cometnav {
namespace {

constexpr double largest_point_px = 1;
constexpr double smallest_resolved_px = 6;

struct TableRow {
  double greatest_phase_deg;
  double exposure_s;  // at 1 au, for 3000 DN
};

// Castellini et al. 2015, the empirical model of NAVCAM's exposures.
constexpr std::array<TableRow, 13> esa_table{{{16, 0.08},
                                              {24, 0.10},
                                              {28, 0.14},
                                              {38, 0.17},
                                              {52, 0.23},
                                              {60, 0.27},
                                              {68, 0.31},
                                              {80, 0.37},
                                              {88, 0.48},
                                              {92, 0.52},
                                              {100, 0.61},
                                              {110, 0.72},
                                              {120, 0.83}}};

bool is_positive(double value) {
  return value > 0 && std::isfinite(value);
}

ExposureStatus check(const CameraResponse& camera, const ExposureScene& scene,
                     const ExposureOptions& options) {
  if (!(scene.phase_rad >= 0 && scene.phase_rad <= std::numbers::pi)) {
    return ExposureStatus::impossible_phase;
  }
  if (!is_positive(scene.sun_distance_m) || !is_positive(scene.range_m.value_or(1)) ||
      !is_positive(scene.radius_m.value_or(1))) {
    return ExposureStatus::impossible_distance;
  }
  if (!(options.target_dn > camera.background_dn && options.target_dn <= camera.saturation_dn)) {
    return ExposureStatus::impossible_target;
  }
  return scene.magnitude && !scene.range_m ? ExposureStatus::needs_range : ExposureStatus::planned;
}

// From 0 for a point to 1 for a resolved body, with no jump in value or slope.
double resolved_share(double size_px) {
  const double t = std::clamp(
      std::log(size_px / largest_point_px) / std::log(smallest_resolved_px / largest_point_px), 0.0,
      1.0);
  return t * t * (3 - 2 * t);
}

// The light spreads over the camera's blur and over the lit part of the disc.
double point_peak_dn_s(const CameraResponse& camera, double magnitude, double size_px,
                       double phase_rad) {
  const double lit_px2 = std::numbers::pi / 8 * size_px * size_px * (1 + std::cos(phase_rad));
  return camera.signal_dn_s(magnitude) / std::hypot(1 / camera.peak_share, lit_px2);
}

}  // namespace

double ExposureParameters::peak_radiance(double phase_rad) const {
  const double weight = std::exp(-phase_rad / alpha0_rad);
  return k0 * albedo_max * std::exp(-phase_rad / beta0_rad) *
         ((1 - weight) * std::sin(phase_rad) + weight);
}

std::optional<double> empirical_peak_radiance(double phase_rad) {
  if (!(phase_rad >= least_fitted_phase_rad && phase_rad <= greatest_fitted_phase_rad))
    return std::nullopt;
  const auto* row = std::find_if(esa_table.begin(), esa_table.end() - 1, [=](const TableRow& bin) {
    return phase_rad < radians(bin.greatest_phase_deg);
  });
  const CameraResponse navcam;
  return (ExposureOptions{}.target_dn - navcam.background_dn) / (navcam.constant * row->exposure_s);
}

void ExposureScene::set_geometry(const Eigen::Vector3d& position_m,
                                 const Eigen::Vector3d& velocity_m_s,
                                 const Eigen::Vector3d& sun_position_m, double spin_rate_rad_s) {
  phase_rad = std::atan2(position_m.cross(sun_position_m).norm(), position_m.dot(sun_position_m));
  sun_distance_m = sun_position_m.norm();
  range_m = position_m.norm();
  const double body_m =
      std::min(radius_m.value_or(0), 0.9 * *range_m);  // it may be inside the sphere
  const double across_m_s = position_m.normalized().cross(velocity_m_s).norm();
  image_motion_rad_s = (across_m_s + std::abs(spin_rate_rad_s) * body_m) / (*range_m - body_m);
}

std::string_view describe(ExposureStatus status) {
  switch (status) {
    case ExposureStatus::planned:
      return "planned";
    case ExposureStatus::impossible_phase:
      return "the phase angle must lie from 0 to 180 degrees";
    case ExposureStatus::impossible_distance:
      return "distances and the radius must be above zero";
    case ExposureStatus::impossible_target:
      return "the target must lie above the background and not past saturation";
    case ExposureStatus::needs_magnitude:
      return "the body spans under 6 pixels, so its absolute magnitude is needed";
    case ExposureStatus::needs_range:
      return "a magnitude needs the range to the body";
    case ExposureStatus::no_light:
      return "no light from the body reaches the camera";
  }
  return {};
}

ExposurePlan plan_exposure(const CameraResponse& camera, const ExposureScene& scene,
                           const ExposureOptions& options) {
  ExposurePlan plan{.status = check(camera, scene, options)};
  if (plan.status != ExposureStatus::planned) return plan;
  double resolved = scene.magnitude ? 0 : 1;
  if (scene.range_m && scene.radius_m) {
    plan.size_px = 2 * std::atan(*scene.radius_m / *scene.range_m) / camera.pixel_angle_rad;
    resolved = resolved_share(*plan.size_px);
  }
  if (scene.magnitude) {
    plan.magnitude =
        scene.magnitude->apparent(scene.sun_distance_m, *scene.range_m, scene.phase_rad);
  }

  const double sun_au = scene.sun_distance_m / astronomical_unit_m;
  double peak_dn_s = std::pow(camera.constant * scene.peak_radiance / (sun_au * sun_au), resolved);
  if (resolved < 1) {
    if (!plan.magnitude) return {.status = ExposureStatus::needs_magnitude};
    plan.regime = resolved > 0 ? ExposureRegime::blended : ExposureRegime::point;
    peak_dn_s *= std::pow(
        point_peak_dn_s(camera, *plan.magnitude, plan.size_px.value_or(0), scene.phase_rad),
        1 - resolved);
  }
  plan.wanted_s = (options.target_dn - camera.background_dn) / peak_dn_s;
  if (!is_positive(plan.wanted_s)) return {.status = ExposureStatus::no_light};

  const double smear_px_s = scene.image_motion_rad_s / camera.pixel_angle_rad;
  const double sharp_s =
      options.max_smear_px && smear_px_s > 0 ? *options.max_smear_px / smear_px_s : INFINITY;
  const auto allowed = [&](double seconds) {
    return std::max(camera.shortest_s, std::min({seconds, sharp_s, camera.longest_s}));
  };
  plan.exposure_s = allowed(plan.wanted_s);
  if (plan.exposure_s > plan.wanted_s) plan.limit = ExposureLimit::shortest;
  if (plan.exposure_s < plan.wanted_s) {
    plan.limit = sharp_s < camera.longest_s ? ExposureLimit::smear : ExposureLimit::longest;
  }
  plan.peak_dn = camera.background_dn + peak_dn_s * plan.exposure_s;
  plan.smear_px = smear_px_s * plan.exposure_s;
  if (plan.regime != ExposureRegime::resolved) {
    const double step =
        std::pow(10, 0.2 * (options.magnitude_margin + options.calibration_margin_mag));
    plan.bracket_s.emplace();
    for (int k = 0; k < 5; ++k)
      (*plan.bracket_s)[k] = allowed(plan.wanted_s * std::pow(step, k - 2));
  }
  return plan;
}

}  // namespace cometnav
