#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/datasets/scene.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/photometry/exposure.hpp"

#include "comet_shape.hpp"
#include "constants.hpp"
#include "detector.hpp"
#include "noise.hpp"

namespace cometnav {
namespace {

constexpr double pole_ra_deg = 70;
constexpr double pole_dec_deg = 64;
constexpr double spin_deg_per_day = 700;
// The model follows the mean of the true ground, but for its boulders.
constexpr double shared_error_edges = 0.02;

// Minnaert's law, with patches of albedo and with slopes too fine even for the true mesh.
double true_radiance(std::uint64_t seed, const SurfacePoint& point) {
  const Eigen::Vector3d& place_m = point.position_m;
  const double albedo = 1 + 0.12 * smooth_noise(derive_seed(seed, 200), place_m / 180) +
                        0.08 * smooth_noise(derive_seed(seed, 201), place_m / 35);
  const double tilt = 0.08 * smooth_noise(derive_seed(seed, 202), place_m / 4);
  const double cos_incidence = std::max(0.0, point.cos_incidence + tilt);
  return albedo * std::pow(cos_incidence, 0.85) * std::pow(point.cos_emission + 0.1, -0.15);
}

// W / m^2 / sr at 1 au: about as bright as 67P, but not the exponential that the fits assume.
double true_phase_curve(double phase_rad) {
  return 26 * (std::exp(-phase_rad / 0.55) + 0.02 * std::cos(phase_rad / 2));
}

// The value that all but a thousandth of the lit pixels stay below.
float brightest(const Image<float>& image) {
  std::vector<float> lit{1e-6F};
  std::ranges::copy_if(image.pixels(), std::back_inserter(lit), [](float v) { return v > 0; });
  const auto place = lit.begin() + std::ssize(lit) / 1000;
  std::ranges::nth_element(lit, place, std::greater{});
  return *place;
}

// Enough to name a shot: shots differ in time.
std::uint64_t shot_tag(const Shot& shot) {
  return static_cast<std::uint64_t>(std::llround(shot.time - Epoch{}));
}

}  // namespace

Mesh generated_comet_model(const CometOptions& options) {
  return model_shape(options.seed, options.model_faces);
}

GeneratedComet::GeneratedComet(const CometOptions& options)
    : seed_(options.seed),
      model_(generated_comet_model(options)),
      truth_(true_shape(options.seed, options.model_faces, options.roughness)),
      rotation_(
          BodyRotation::from_elements({.pole_ra_rad = radians(pole_ra_deg),
                                       .pole_dec_rad = radians(pole_dec_deg),
                                       .spin_rate_rad_s = radians(spin_deg_per_day) / day_s})) {}

std::filesystem::path GeneratedComet::write_body(const std::filesystem::path& folder) const {
  write_ply(folder / "comet.ply", model_, 1);
  std::filesystem::path file = folder / "comet.yaml";
  internal::write_atomically(
      file, fmt::format("version: 1\n"
                        "name: Generated comet {}\n"
                        "shape: {{file: comet.ply, unit: m, sigma_m: {:.2g}}}\n"
                        "gm_m3_s2: {}\n"
                        "rotation:\n"
                        "  pole_ra_deg: {}\n"
                        "  pole_dec_deg: {}\n"
                        "  w_deg: 0\n"
                        "  wdot_deg_per_day: {}\n",
                        seed_, shared_error_edges * median_edge_length_m(model_),
                        generated_gm_m3_s2, pole_ra_deg, pole_dec_deg, spin_deg_per_day));
  return file;
}

View GeneratedComet::true_view(const Shot& shot) const {
  const Eigen::Matrix3d body_from_j2000 = rotation_.body_from_j2000(shot.time);
  return {shot.camera,
          {shot.camera_from_j2000 * body_from_j2000.transpose(), body_from_j2000 * shot.position_m},
          body_from_j2000 * shot.sun_position_m.normalized()};
}

Frame GeneratedComet::photograph(const Shot& shot) const {
  const Shader shader = [this](const SurfacePoint& point, std::span<float> values) {
    values[0] = static_cast<float>(true_radiance(seed_, point));
  };
  const View view = true_view(shot);
  Frame frame;
  frame.pixels = std::move(render_layers(truth_, view, 1, shader, {3, 0.3}).front());
  const double sun_au = shot.sun_position_m.norm() / astronomical_unit_m;
  const double dn_s =
      CameraResponse{}.constant * true_phase_curve(view.phase_rad()) / (sun_au * sun_au);
  frame.exposure_s = shot.exposure_s.value_or((shot.peak_dn - detector_bias_dn) /
                                              (dn_s * brightest(frame.pixels)));
  const auto gain = static_cast<float>(dn_s * *frame.exposure_s);
  for (float& value : frame.pixels.pixels()) value *= gain;
  read_out(frame.pixels, derive_seed(seed_, 300), derive_seed(seed_, shot_tag(shot)));
  frame.mask = {shot.camera.width, shot.camera.height};

  std::string time = shot.time.iso(TimeScale::utc, 0);
  std::erase_if(time, [](char letter) { return letter == '-' || letter == ':'; });
  frame.name = "GEN_CAM1_" + time;
  frame.target = fmt::format("GENERATED COMET {}", seed_);
  frame.display.first_line_at_bottom = true;
  frame.time = shot.time;
  frame.camera = shot.camera;
  frame.detector = {.bias_dn = detector_bias_dn, .saturation_dn = detector_full_dn};
  frame.geometry = {shot.camera_from_j2000, shot.position_m, shot.velocity_m_s,
                    shot.sun_position_m};
  return frame;
}

Frame browse_picture(Frame raw, double gamma) {
  const auto bias_dn = static_cast<float>(raw.detector.bias_dn.value_or(0));
  for (float& value : raw.pixels.pixels()) value = std::max(value - bias_dn, 0.0F);
  const float white = 1.3F * brightest(raw.pixels);
  for (float& value : raw.pixels.pixels())
    value =
        std::round(255 * std::pow(std::min(value / white, 1.0F), static_cast<float>(1 / gamma)));
  raw.detector = {};
  return raw;
}

}  // namespace cometnav
