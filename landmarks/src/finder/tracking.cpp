#include "finder/tracking.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include <Eigen/Geometry>
#include <tbb/blocked_range.h>
#include <tbb/parallel_for.h>
#include <tbb/parallel_invoke.h>

#include "finder/selection.hpp"
#include "kernels/correlator.hpp"
#include "kernels/pose_change.hpp"
#include "pixels/opencv_view.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

// Neighbouring patches overlap and share errors, so landmarks are packed closer only where the
// lit area would otherwise hold few.
constexpr double widest_spacing_px = 16;
constexpr double closest_spacing_px = 7;
constexpr double least_landmarks_sought = 60;
// The interior lacks the landmarks of the limb, and more of its own are too weak to keep.
constexpr double least_interior_landmarks_sought = 100;

// Interpolation and rendering leave this much even in a perfect match.
constexpr double least_sigma_px = 0.03;

std::vector<PatchMatch> match_patches(const CorrelationImages& images,
                                      const std::vector<ExpectedLandmark>& expected,
                                      const PassSettings& settings) {
  std::vector<PatchMatch> matches(expected.size());
  tbb::parallel_for(tbb::blocked_range<std::size_t>(0, expected.size(), 16), [&](const auto& part) {
    Correlator correlator(settings.patch_radius_px, settings.search_px);
    for (std::size_t k = part.begin(); k < part.end(); ++k) {
      const Eigen::Vector2i centre = expected[k].pixel.array().round().cast<int>();
      matches[k] = images.mask(centre.x(), centre.y()) != 0
                       ? PatchMatch{MatchStatus::masked}
                       : correlator.match(images, centre, settings.search_px);
    }
  });
  return matches;
}

}  // namespace

double landmark_spacing_px(double lit_pixels, const PassSettings& settings, int most_landmarks) {
  const double sought =
      settings.interior ? least_interior_landmarks_sought : least_landmarks_sought;
  const double area_px = 0.7 * lit_pixels;  // discs dropped at random cover about this much
  return std::max(std::sqrt(area_px / std::min(most_landmarks, settings.most_landmarks)),
                  std::clamp(std::sqrt(area_px / sought), closest_spacing_px, widest_spacing_px));
}

// In a narrow field a shift and a turn look nearly alike, so a good pointing is worth much; but
// it may be the pointing that is wrong. A fit that is free of it decides.
PoseSolution Tracker::fit_pose(std::span<const PointSighting> points, const Pose& start,
                               PoseFitter& fitter) const {
  const Camera& camera = predicted.camera;
  const double field_rad = std::max(camera.width, camera.height) * camera.pixel_angle_rad();
  const double loose_rad = std::max(field_rad / 2, radians(2));
  const double range_m = (predicted.pose.position_m - terrain.centre_m()).norm();
  PosePrior prior{predicted.pose, loose_rad * range_m, loose_rad};
  PoseSolution free = fitter.fit(camera, points, prior, start);
  if (!free.found) return free;

  const Eigen::AngleAxisd turn(predicted.pose.camera_from_body *
                               free.pose.camera_from_body.transpose());
  const Eigen::Vector3d miss = turn.angle() * turn.axis();
  prior.pointing_sigma_rad = std::hypot(options.pointing_sigma_rad, shape_errors.turn_sigma_rad);
  const Eigen::Matrix3d covariance =
      free.covariance.bottomRightCorner<3, 3>() +
      std::pow(prior.pointing_sigma_rad, 2) * Eigen::Matrix3d::Identity();
  if (std::sqrt(miss.dot(covariance.inverse() * miss)) > options.pointing_gate_sigmas) {
    free.pointing_set_aside = true;
    return free;
  }
  return fitter.fit(camera, points, prior, free.pose);
}

void Tracker::adopt(const PoseSolution& fit, std::span<const WindowedSighting> sightings,
                    FinderSummary& summary) const {
  summary.pose_on_shape = fit.pose;
  summary.covariance_on_shape = fit.covariance;
  const Eigen::Vector3d miss_rad = pose_change(predicted.pose, fit.pose).tail<3>();
  summary.pointing_miss_rad =
      fit.pointing_set_aside ? std::optional(miss_rad.norm()) : std::nullopt;
  std::tie(summary.pose, summary.pose_covariance) = in_body_frame(
      {fit.pose,
       with_shared_errors(fit.covariance, {predicted.camera, fit.pose}, sightings, shape_errors)},
      miss_rad, fit.pointing_set_aside ? INFINITY : options.pointing_sigma_rad,
      shape_errors.turn_sigma_rad);
}

View Tracker::view_at(const Pose& pose, const FrameLevel& level) const {
  return {predicted.camera.binned(level.binning), pose, predicted.towards_sun};
}

Pass Tracker::run(const FrameLevel& level, const Pose& pose, const PassSettings& settings) const {
  return run(level, render(view_at(pose, level), settings.edge_samples), settings);
}

Pass Tracker::run(const FrameLevel& level, Rendering rendering,
                  const PassSettings& settings) const {
  Pass pass{std::move(rendering)};
  const View& view = pass.rendering.view;
  Image<float> trust;
  std::vector<ExpectedLandmark> expected;
  tbb::parallel_invoke(
      [&] {
        Image<float> usable = pass.rendering.reflectance;
        if (settings.interior) as_mat(usable).setTo(0, as_mat(level.mask));
        expected = select_landmarks(terrain, catalogue, view, usable,
                                    landmark_spacing_px(cv::countNonZero(as_mat(usable)), settings,
                                                        options.most_landmarks));
      },
      [&] {
        pass.prediction = predict(pass.rendering, level, settings.aligned);
        if (settings.interior) trust = contrast_weights(level, pass.prediction);
      });
  const std::vector<PatchMatch> matches = match_patches(
      {level.detail.view(), level.mask.view(), pass.prediction.detail.view(), trust.view()},
      expected, settings);

  std::vector<PointSighting> points;
  std::vector<std::size_t> sources;
  for (std::size_t k = 0; k < matches.size(); ++k) {
    const PatchMatch& match = matches[k];
    if (match.status != MatchStatus::masked) ++pass.tried;
    if (match.status != MatchStatus::found || match.correlation < options.least_patch_correlation)
      continue;
    const Eigen::Matrix2d covariance =
        match.covariance_px2 + least_sigma_px * least_sigma_px * Eigen::Matrix2d::Identity();
    points.push_back({expected[k].landmark.position_m,
                      level.unbinned(expected[k].pixel + match.shift_px),
                      covariance * level.binning * level.binning});
    sources.push_back(k);
  }

  PoseFitter fitter(points.size());
  pass.fit = fit_pose(points, view.pose, fitter);
  if (!pass.fit.found) return pass;
  double motion_px2 = 0;
  for (std::size_t k = 0; k < points.size(); ++k) {
    if (!fitter.is_inlier(k)) continue;
    const PatchMatch& match = matches[sources[k]];
    const LandmarkObservation observation{
        .landmark = expected[sources[k]].landmark.id,
        .pixel = points[k].pixel,
        .covariance_px2 = pass.fit.variance_factor * points[k].covariance_px2};
    pass.sightings.push_back({observation, fitter.residual_px(k), match.correlation});
    motion_px2 += (match.shift_px - fitter.residual_px(k) / level.binning).squaredNorm();
  }
  pass.motion_px = std::sqrt(motion_px2 / pass.fit.inliers);
  return pass;
}

}  // namespace landmarks
}  // namespace cometnav
