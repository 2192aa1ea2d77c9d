// How close each way of planning an exposure lands to 3000 DN on generated scenes. The fits see
// one set of frames; the scenes are others, at new phase angles, ranges and rotations.
#include <algorithm>
#include <cmath>
#include <map>

#include <Eigen/Geometry>
#include <fmt/format.h>

#include "cometnav/datasets/scene.hpp"
#include "cometnav/imaging/cleaning.hpp"
#include "cometnav/landmarks/scene_photometry.hpp"
#include "cometnav/photometry/photometry_model.hpp"

#include "support/measure.hpp"

namespace cometnav::bench {
namespace {

constexpr double target_dn = 3000;
constexpr int training_frames = 12;
constexpr int trial_scenes = 24;

// Shots from 12 to 118 degrees of phase, at three ranges.
std::vector<Shot> phase_sweep(std::uint64_t seed, int count) {
  std::vector<Shot> shots;
  for (int k = 0; k < count; ++k) {
    Shot shot = orbit_sequence({seed + k, 1, 15'000.0 * (2 << k % 3)}).front();
    const Eigen::Vector3d axis = shot.position_m.cross(shot.sun_position_m).normalized();
    shot.sun_position_m = Eigen::AngleAxisd(radians(12 + 106.0 * k / (count - 1)), axis) *
                          (shot.sun_position_m.norm() * shot.position_m.normalized());
    shot.time = shot.time + 1000.0 * static_cast<double>(seed + k);
    shot.camera = shot.camera.binned(2);
    shots.push_back(shot);
  }
  return shots;
}

ExposureScene scene_of(const Shot& shot, double peak_radiance = 0) {
  ExposureScene scene{.peak_radiance = peak_radiance};
  scene.set_geometry(shot.position_m, Eigen::Vector3d::Zero(), shot.sun_position_m);
  return scene;
}

PhotometryModel train(const GeneratedComet& comet, const Terrain& terrain,
                      const CameraResponse& camera) {
  std::vector<FramePhotometry> measured;
  std::vector<FlownExposure> flown;
  for (const Shot& shot : phase_sweep(100, training_frames)) {
    Frame frame = comet.photograph(shot);
    clean_frame(frame);
    measured.push_back(measure_photometry(terrain, frame, comet.true_view(shot), camera));
    const ExposureScene scene = scene_of(shot);
    flown.push_back(
        {scene.phase_rad, scene.sun_distance_m, frame.exposure_s.value(), shot.peak_dn});
  }
  return {fit_reflectance(measured, {}, true).reflectance,
          fit_exposure(flown, camera, {}, false).parameters};
}

void measure_exposure(const std::vector<std::string>& /*arguments*/) {
  const GeneratedComet comet;
  const Terrain terrain(comet.model());
  const CameraResponse camera{.background_dn = 229};
  const PhotometryModel published;
  const PhotometryModel fitted = train(comet, terrain, camera);

  std::map<std::string, std::vector<double>> peaks_dn;
  for (const Shot& shot : phase_sweep(200, trial_scenes)) {
    const double phase_rad = scene_of(shot).phase_rad;
    const View view = comet.true_view(shot);
    // The detector is linear, so the exposure that reaches the target gives the level of any other.
    const double right_s = comet.photograph(shot).exposure_s.value();
    const auto add = [&](const std::string& method, double radiance) {
      const double planned_s = plan_exposure(camera, scene_of(shot, radiance)).wanted_s;
      peaks_dn[method].push_back(camera.background_dn +
                                 (target_dn - camera.background_dn) * planned_s / right_s);
    };
    add("1 ESA's table", empirical_peak_radiance(phase_rad).value());
    add("2 model, 67P's parameters", published.peak_radiance(phase_rad));
    add("3 render, 67P's parameters",
        scene_radiance(terrain, view, published.law_to_render(), 99.9));
    add("4 model, fitted exposures", fitted.peak_radiance(phase_rad));
    add("5 model, fitted reflectance",
        PhotometryModel{fitted.reflectance}.peak_radiance(phase_rad));
    add("6 render, fitted reflectance",
        scene_radiance(terrain, view, fitted.law_to_render(), 99.9));
  }

  print_title(
      fmt::format("Exposure: the 99.9th percentile of {} scenes, aimed at 3000 DN", trial_scenes));
  for (const auto& [method, peaks] : peaks_dn) {
    double squares = 0;
    for (const double peak : peaks) squares += std::pow(peak - target_dn, 2);
    const auto [least, most] = std::ranges::minmax(peaks);
    print_figure(fmt::format("{}: {:.0f} to {:.0f}, rms miss", method, least, most),
                 std::sqrt(squares / trial_scenes), "DN");
  }
}

}  // namespace
}  // namespace cometnav::bench

int main(int argc, char** argv) {
  return cometnav::bench::run_benchmark(argc, argv, cometnav::bench::measure_exposure);
}
