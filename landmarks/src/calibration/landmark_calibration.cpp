#include "cometnav/landmarks/landmark_calibration.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/camera_terms.hpp"
#include "cometnav/odcore/srif.hpp"

#include "calibration/bundle.hpp"

namespace cometnav {
namespace {

constexpr std::size_t least_calibration_frames = 6;
constexpr int scale_and_radial_terms = 2;
constexpr int typical_terms = 10;
constexpr int calibration_passes = 3;
constexpr double evident_focal_sigmas = 3;
constexpr double notable_cost_share = 0.1;
constexpr double settled_camera_px = 0.3;

struct TermFit {
  Eigen::VectorXd step;
  Eigen::MatrixXd covariance;
  double explained = 0;
};

std::optional<TermFit> fit_terms(const Eigen::MatrixXd& equations, int terms) {
  TermFit fit{Eigen::VectorXd(terms), Eigen::MatrixXd(terms, terms)};
  Srif filter(terms);
  filter.add(equations.leftCols(terms), equations.rightCols<1>());
  if (!filter.solve(fit.step) || !filter.covariance(fit.covariance)) return std::nullopt;
  fit.explained = filter.explained_sum_of_squares();
  return fit;
}

// Landmarks share errors within a frame and from one frame to the next, so runs of frames disagree
// on the terms by more than their sigmas say. This is the ratio of the variances, and at least one.
double design_effect(const Eigen::MatrixXd& equations, const TermFit& fit,
                     std::span<const LandmarkFrame> frames) {
  const auto partials = equations.leftCols(fit.step.size());
  const Eigen::VectorXd residuals = equations.rightCols<1>() - partials * fit.step;
  Eigen::MatrixXd pulls = Eigen::MatrixXd::Zero(fit.step.size(), least_calibration_frames);
  Eigen::Index row = 0;
  for (Eigen::Index k = 0; k < std::ssize(frames); ++k) {
    const Eigen::Index rows = 2 * std::ssize(frames[k].sightings);
    pulls.col(k * pulls.cols() / std::ssize(frames)) +=
        partials.middleRows(row, rows).transpose() * residuals.segment(row, rows);
    row += rows;
  }
  const auto runs = static_cast<double>(pulls.cols());
  return std::max(1.0, runs / (runs - 1) * (pulls.transpose() * fit.covariance * pulls).trace() /
                           static_cast<double>(fit.step.size()));
}

// What the errors of the shape, and of any ranges, leave of the focal length. Without ranges it
// rests on the perspective, whose effect is smaller than the scale's as the depth of the scene is
// than its distance.
double shared_focal_sigma(std::span<const LandmarkFrame> frames,
                          std::span<const Landmark> landmarks,
                          const LandmarkCalibrationOptions& options) {
  double relative_depth = 0;
  double range_m = 0;
  for (const LandmarkFrame& frame : frames) {
    Eigen::ArrayXd depths_m(frame.sightings.size());
    for (Eigen::Index k = 0; k < depths_m.size(); ++k) {
      const LandmarkId id = frame.sightings[k].observation.landmark;
      depths_m(k) = frame.pose_on_shape.to_camera(landmark_with(id, landmarks).position_m).z();
    }
    relative_depth += std::sqrt((depths_m / depths_m.mean() - 1).square().mean());
    range_m += depths_m.mean();
  }
  const auto count = static_cast<double>(frames.size());
  const double by_perspective = options.shape_errors.scale_sigma * count / relative_depth;
  if (!options.range_sigma_m) return by_perspective;
  return std::min(by_perspective, std::hypot(options.shape_errors.scale_sigma,
                                             *options.range_sigma_m * count / range_m));
}

double largest_change_px(const std::vector<CalibrationSighting>& sightings, const Camera& before,
                         const Camera& after) {
  double largest_px = 0;
  for (const CalibrationSighting& sighting : sightings) {
    const auto moved = after.project(before.direction(sighting.pixel));
    largest_px = std::max(largest_px, (moved.value_or(sighting.pixel) - sighting.pixel).norm());
  }
  return largest_px;
}

void require_one_camera(std::span<const LandmarkFrame> frames, const Camera& whole) {
  for (const LandmarkFrame& frame : frames) {
    const Camera& own = frame.predicted.camera;
    const auto [first_sample, first_line, binning] = frame.readout;
    const Camera expected = whole.windowed(first_sample, first_line, 1, 1).binned(binning);
    if (!own.pixel_from_plane.isApprox(expected.pixel_from_plane, 0.02) ||
        (own.principal_point_px - expected.principal_point_px).norm() > 1) {
      throw InputError(frame.name +
                       " is not of the camera to calibrate, or has no known place on its detector");
    }
  }
}

double rms_px_of(const std::vector<CalibrationSighting>& sightings) {
  double squares = 0;
  for (const CalibrationSighting& sighting : sightings)
    squares += sighting.residual_px.squaredNorm();
  return std::sqrt(squares / static_cast<double>(2 * sightings.size()));
}

double field_share_of(const std::vector<CalibrationSighting>& sightings, const Camera& camera) {
  double reach_px = 0;
  for (const CalibrationSighting& sighting : sightings)
    reach_px = std::max(reach_px, (sighting.pixel - camera.principal_point_px).norm());
  return std::min(1.0, 2 * reach_px / std::hypot(camera.width, camera.height));
}

// The test of the calibration on stars. Terms beyond the radial one must also matter, since with
// so many sightings even the faults of the matching are significant.
int choose_terms(const Eigen::MatrixXd& equations, int terms, double variance_factor) {
  const double notable = notable_cost_share * equations.rightCols<1>().squaredNorm();
  double explained = fit_terms(equations, terms).value_or(TermFit()).explained;
  for (const int count : imaging::camera_term_counts) {
    if (count <= terms || count >= equations.cols()) continue;
    const std::optional<TermFit> fit = fit_terms(equations, count);
    if (!fit) break;
    const double gain = fit->explained - explained;
    if (gain > variance_factor * imaging::chi2_worth(count - terms) &&
        (count <= scale_and_radial_terms || gain > notable)) {
      terms = count;
      explained = fit->explained;
    }
  }
  return terms;
}

}  // namespace

LandmarkCalibration calibrate_camera(std::span<const LandmarkFrame> frames,
                                     std::span<const Landmark> landmarks,
                                     const LandmarkCalibrationOptions& options,
                                     const LandmarkCalibration* earlier) {
  if (options.max_degree < 1 || options.max_degree > 5) {
    throw InputError(
        fmt::format("the distortion's degree is {}, expected 1 to 5", options.max_degree));
  }
  if (!(options.shape_errors.own_sigma_m > 0) || !(options.range_sigma_m.value_or(1) > 0))
    throw InputError("a calibration needs sigmas above zero, of the shape and of any ranges");
  const Camera& nominal = options.nominal.camera;
  const Camera& start = earlier != nullptr ? earlier->model.camera : nominal;
  require_one_camera(frames, start);
  if (frames.size() < least_calibration_frames) {
    return {.reason = fmt::format("{} frames gave landmarks, and a calibration needs {}",
                                  frames.size(), least_calibration_frames)};
  }
  const char* undetermined = "the landmarks do not determine a camera";
  CalibrationBundle bundle(frames, landmarks, options, start);
  if (!bundle.adjust()) return {.reason = undetermined};
  LandmarkCalibration result{.model = options.nominal,
                             .nominal_rms_px = earlier != nullptr ? earlier->nominal_rms_px
                                                                  : rms_px_of(bundle.residuals())};
  const int most_terms = imaging::camera_term_counts.at(options.max_degree + 2);
  const Eigen::MatrixXd equations = bundle.reduced_equations(most_terms);
  const std::optional<TermFit> simplest = fit_terms(equations, scale_and_radial_terms);
  if (!simplest) return {.reason = undetermined};
  const double variance_factor = design_effect(
      equations, fit_terms(equations, std::min(typical_terms, most_terms)).value_or(*simplest),
      frames);

  const double focal_sigma = std::hypot(std::sqrt(variance_factor * simplest->covariance(0, 0)),
                                        shared_focal_sigma(frames, landmarks, options));
  result.fits_focal_length = (earlier != nullptr && earlier->fits_focal_length) ||
                             focal_sigma < nominal.focal_length_relative_sigma ||
                             std::abs(simplest->step(0)) > evident_focal_sigmas * focal_sigma;
  // The scale is fitted even where it is not taken: it then stands for the errors of matching that
  // grow with depth, which would pass for distortion. They may be only half caught.
  const Eigen::Matrix2d covariance = variance_factor * simplest->covariance;
  const double through_scale =
      result.fits_focal_length ? 0 : simplest->step(0) * covariance(0, 1) / covariance(0, 0);
  result.radial = start.distortion.x[3][0] + simplest->step(1);
  result.radial_sigma = std::hypot(std::sqrt(covariance(1, 1)), through_scale / 2);

  const int held = result.fits_focal_length ? 0 : 1;
  const int terms = choose_terms(
      equations, earlier != nullptr ? earlier->terms + (earlier->fits_focal_length ? 0 : 1) : 1,
      variance_factor);
  // The robust weights favour the camera that they were found with, so the fit is repeated.
  for (int pass = 0; pass < calibration_passes; ++pass) {
    std::optional<TermFit> fit =
        fit_terms(pass == 0 ? equations : bundle.reduced_equations(terms), terms);
    if (!fit) return {.reason = undetermined};
    fit->step.head(held).setZero();
    imaging::apply_camera_terms(fit->step, bundle.camera);
    if (!bundle.adjust()) return {.reason = undetermined};
  }
  if (terms == scale_and_radial_terms) result.radial = bundle.camera.distortion.x[3][0];
  result.fitted = true;
  result.terms = terms - held;
  result.model.camera = bundle.camera;
  if (result.fits_focal_length) result.model.camera.focal_length_relative_sigma = focal_sigma;
  result.sightings = bundle.residuals();
  result.rms_px = rms_px_of(result.sightings);
  result.settled = largest_change_px(result.sightings, start, bundle.camera) < settled_camera_px;
  result.field_share = field_share_of(result.sightings, nominal);
  return result;
}

}  // namespace cometnav
