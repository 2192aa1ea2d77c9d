#include "render/studio.hpp"

#include <cmath>
#include <numbers>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/kernel_files.hpp"
#include "cometnav/internal/load_mesh.hpp"
#include "cometnav/internal/random.hpp"
#include "cometnav/internal/rotation.hpp"

#include "maplets/database.hpp"
#include "photometry/response.hpp"

namespace cometnav::jobs {
namespace {

// For a camera whose response is unknown, and a frame that states none.
constexpr double nominal_exposure_s = 0.01;
constexpr double target_share_of_saturation = 0.75;

SimulatedScene stated_scene(const RenderJob& job, Monitor& monitor) {
  SimulatedScene scene{.reflectance = stated_photometry(job.photometry).law_to_render(),
                       .sun_distance_m = astronomical_unit_m * job.sun_distance_au.value_or(1)};
  if (job.absolute_magnitude) scene.magnitude = {*job.absolute_magnitude, job.slope};
  if (!job.catalog.empty()) {
    scene.stars = StarCatalogue::open(job.catalog);
    for (const std::string& warning : scene.stars->warnings())
      monitor.warn(job.catalog.string() + ": " + warning);
  }
  const std::optional<Body> body =
      job.body.empty() ? std::nullopt : std::optional(read_body(job.body));
  if (body) scene.rotation = body->rotation;
  const auto shape = [&] { return load_mesh(body.value(), monitor, {.allow_open = true}); };
  if (!job.maplets.empty()) {
    MapletDatabase database =
        body ? read_maplets_of(*body, job.maplets, monitor) : read_finished_maplets(job.maplets);
    if (database.surface.faces.empty() && body) database.surface = shape();
    scene.terrain = terrain_of(database);
  } else if (body && (body->shape || !scene.magnitude)) {
    scene.terrain.emplace(shape());
  }
  if (!scene.terrain && !scene.magnitude && !scene.stars)
    throw InputError(
        "there is nothing to render: give `body`, `maplets`, `absolute_magnitude` or `catalog`");
  return scene;
}

// The Gaussian that puts this share of a centred point's light in one pixel.
double blur_for_peak_share_px(double share) {
  double low_px = 0;
  double high_px = 20;
  while (high_px - low_px > 1e-4) {
    const double sigma_px = (low_px + high_px) / 2;
    (std::pow(std::erf(0.5 / (std::numbers::sqrt2 * sigma_px)), 2) > share ? low_px : high_px) =
        sigma_px;
  }
  return low_px;
}

}  // namespace

Studio::Studio(const RenderJob& job, Monitor& monitor)
    : job_(job), monitor_(monitor), scene_(stated_scene(job, monitor)), simulator_(scene_) {
  const std::string& camera = job.reading.camera;
  if (!camera.empty() && (built_in_camera(camera) || !has_kernel_signature(camera)))
    model_ = load_camera(camera);
  if (job.truth.empty()) return;
  truth_ = read_track(job.truth).spacecraft;
  if (!truth_) throw InputError(job.truth, "expected a spacecraft's positions: x_m, y_m and z_m");
}

std::optional<CameraResponse> Studio::response_of(const Frame& frame) const {
  const double pixel_rad =
      frame.camera.value().pixel_angle_rad() / frame.readout.value_or(Readout()).binning;
  return camera_response(frame.mission, pixel_rad, frame.detector,
                         with_settings_of(frame, job_.response), job_.zero_point_mag, monitor_);
}

bool Studio::is_calibrated(const Frame& frame) const {
  return response_of(frame).has_value();
}

SimulatedFrame Studio::take(Frame stated, std::size_t index) const {
  require_metadata(stated, {.time = false, .pointing = false, .position = false, .sun = false});
  const FrameGeometry told = stated.geometry;
  if (truth_) {
    require_metadata(stated, {.sun = false});
    const Trajectory::State state = truth_->at(stated.time.value());
    stated.geometry.position_m = state.position_m;
    stated.geometry.velocity_m_s = state.velocity_m_s;
  }
  if (scene_.terrain && !told.sun_position_m && !job_.sun_distance_au)
    monitor_.warn_once(
        "the Sun's distance is not stated, so it is taken as 1 au; give `sun_distance_au`");

  // A picture for people has lost its detector's levels.
  Detector& detector = stated.detector;
  const std::optional<CameraModel> model =
      model_ || stated.mission == nullptr ? model_ : built_in_camera(stated.mission->name);
  if (!detector.bias_dn && model) detector = model->detector;
  const std::optional<CameraResponse> known = response_of(stated);
  CameraResponse response = known.value_or(CameraResponse{.shortest_s = 0, .longest_s = INFINITY});
  if (known && !detector.read_noise_dn && std::isfinite(known->noise_dn))
    detector.read_noise_dn = known->noise_dn;
  if (known && !detector.gain_e_per_dn && std::isfinite(known->gain_e_per_dn))
    detector.gain_e_per_dn = known->gain_e_per_dn;

  SimulationOptions options{.blur_px =
                                job_.blur_px.value_or(blur_for_peak_share_px(response.peak_share))};
  options.target_dn = job_.target_dn.value_or(std::min(
      options.target_dn, target_share_of_saturation * detector.saturation_dn.value_or(INFINITY)));
  options.seed =
      job_.no_noise ? std::nullopt : std::optional(internal::derive_seed(job_.seed, index));
  if (!known) {
    monitor_.warn_once(
        "the camera's response is unknown, so each frame is scaled to `target_dn`; give "
        "`camera_constant`");
    const double exposure_s =
        stated.exposure_s > 0.0 ? stated.exposure_s.value_or(0) : nominal_exposure_s;
    stated.exposure_s.reset();
    response.constant *= simulator_.exposure_for_s(stated, response, options) / exposure_s;
    stated.exposure_s = exposure_s;
  }
  SimulatedFrame simulated = simulator_.expose(std::move(stated), response, options);
  FrameGeometry& geometry = simulated.frame.geometry = told;
  // As a real frame does, it states the pointing that the camera file's alignment corrects.
  if (geometry.camera_from_j2000 && model_)
    geometry.camera_from_j2000 = Eigen::Matrix3d(internal::rotation_by(-model_->alignment_rad) *
                                                 *geometry.camera_from_j2000);
  return simulated;
}

}  // namespace cometnav::jobs
