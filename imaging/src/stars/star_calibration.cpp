#include "cometnav/imaging/star_calibration.hpp"

#include <set>
#include <tuple>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/camera_terms.hpp"
#include "cometnav/internal/rotation.hpp"

#include "kernels/attitude_fit.hpp"
#include "kernels/star_matching.hpp"
#include "stars/magnitude_fit.hpp"

namespace cometnav {
namespace imaging {
namespace {

/// A frame's stars, on the whole detector.
struct DetectorStars {
  std::vector<StarSighting> stars;
  StarAttitude attitude;
};

DetectorStars on_whole_detector(const CalibrationFrame& frame) {
  const auto [first_sample, first_line, binning] = frame.readout.value_or(Readout{});
  const std::optional<Trajectory::State>& observer = frame.solution.view.observer;
  DetectorStars result{.attitude = {.floor_px = binning * frame.solution.error_floor_px}};
  for (std::size_t k = 0; k < frame.sources.size(); ++k) {
    const Eigen::Vector3d star =
        astrometric_direction(frame.solution.matches[k].star, frame.time, observer);
    StarSighting& seen =
        result.stars.emplace_back(apparent_from_astrometric(star, observer), frame.sources[k]);
    seen.pixel =
        (seen.pixel.array() + 0.5) * binning - 0.5 + Eigen::Array2d(first_sample, first_line);
    seen.covariance_px2 *= binning * binning;
  }
  return result;
}

/// The parameters are the camera's terms alone. Each frame's attitude is fitted anew for every
/// camera, and eliminated from its equations, so the work grows only as the number of frames.
class SharedCameraProblem : public LeastSquaresProblem {
 public:
  SharedCameraProblem(std::span<const CalibrationFrame> frames, const Camera& camera)
      : camera_(camera) {
    for (const CalibrationFrame& frame : frames) {
      DetectorStars& added = frames_.emplace_back(on_whole_detector(frame));
      added.attitude.camera = camera;
      added.attitude.camera_from_j2000 = attitude_of(added.stars, added.attitude);
    }
    point_frames(camera);
  }

  void free_terms(int terms) { terms_ = terms; }
  const Camera& camera() const { return camera_; }
  const std::vector<DetectorStars>& frames() const { return frames_; }

  Eigen::Index parameters() const override { return terms_; }

  void linearise(Srif& filter) override {
    point_frames(camera_);
    Srif own(3 + terms_);
    for (const DetectorStars& frame : frames_) {
      StarAttitude estimate = frame.attitude;
      estimate.terms = terms_;
      own.reset(3 + terms_);
      AttitudeProblem(frame.stars, estimate).linearise(own);
      filter.add(own.array().block(3, 3, terms_, terms_), own.array().col(3 + terms_).tail(terms_));
      // What no parameter can explain still belongs to the cost.
      filter.add(Eigen::RowVectorXd::Zero(terms_),
                 Eigen::VectorXd::Constant(1, std::sqrt(own.residual_sum_of_squares())));
    }
  }

  double cost_after(const Step& step) override {
    Camera trial = camera_;
    apply_camera_terms(step, trial);
    return point_frames(trial);
  }

  void apply(const Step& step) override {
    apply_camera_terms(step, camera_);
    point_frames(camera_);
  }

  double rms_px() {
    point_frames(camera_);
    double squares = 0;
    double count = 0;
    for (DetectorStars& frame : frames_) {
      update_residuals(frame.stars, frame.attitude);
      for (const StarSighting& star : frame.stars) squares += star.residual_px.squaredNorm();
      count += static_cast<double>(2 * frame.stars.size());
    }
    return std::sqrt(squares / count);
  }

 private:
  double point_frames(const Camera& camera) {
    DampedSolver solver(3);
    double cost = 0;
    for (DetectorStars& frame : frames_) {
      frame.attitude.camera = camera;
      AttitudeProblem problem(frame.stars, frame.attitude);
      solver.minimise(problem);
      cost += problem.cost_after(Eigen::Vector3d::Zero());
    }
    return cost;
  }

  std::vector<DetectorStars> frames_;
  Camera camera_;
  int terms_ = 1;
};

/// A pinhole of the first frame's scale and handedness, which every other frame must share.
CameraModel starting_model(std::span<const CalibrationFrame> frames,
                           const CalibrationOptions& options) {
  const auto whole_pixel_rad = [](const CalibrationFrame& frame) {
    return frame.solution.view.camera.pixel_angle_rad() / frame.readout.value_or(Readout{}).binning;
  };
  const Camera& first = frames[0].solution.view.camera;
  CameraModel model = options.nominal.value_or(CameraModel{.name = "camera", .camera = first});
  for (const CalibrationFrame& frame : frames) {
    const Camera& own = frame.solution.view.camera;
    // Without a nominal camera, frames that were only cut short share their principal point.
    const bool is_placed =
        options.nominal ? frame.readout ||
                              (own.width == model.camera.width && own.height == model.camera.height)
                        : frame.readout.value_or(Readout{}) == Readout{} &&
                              (own.principal_point_px - first.principal_point_px).norm() < 0.01;
    if (!options.nominal) {
      model.camera.width = std::max(model.camera.width, own.width);
      model.camera.height = std::max(model.camera.height, own.height);
    }
    if (!is_placed) {
      throw InputError(frame.name +
                       " has no known place on the detector; for windows give `camera`, and their "
                       "places in `geometry`");
    }
    if (own.mirrored() != first.mirrored() ||
        std::abs(whole_pixel_rad(frame) / whole_pixel_rad(frames[0]) - 1) > 0.02) {
      throw InputError(
          fmt::format("{} and {} differ in scale or handedness, expected frames of one camera",
                      frame.name, frames[0].name));
    }
  }
  model.camera.distortion = {};
  model.camera = SkyGuess{.zoom = model.camera.pixel_angle_rad() / whole_pixel_rad(frames[0]),
                          .flipped = model.camera.mirrored() != first.mirrored()}
                     .corrected(model.camera);
  return model;
}

/// The same star on the same part of the detector brings the same errors again: the catalogue's,
/// and those of its neighbours' light.
double share_of_distinct_sightings(std::span<const CalibrationFrame> frames) {
  std::set<std::tuple<double, double, long, long>> distinct;
  double all = 0;
  for (const CalibrationFrame& frame : frames) {
    const double cell_px = frame.solution.view.camera.width / 8.0;
    for (std::size_t k = 0; k < frame.sources.size(); ++k) {
      const StarMatch& match = frame.solution.matches[k];
      const Eigen::Vector2d cell = frame.sources[k].pixel / cell_px;
      distinct.emplace(match.star.ra_rad, match.star.dec_rad, std::lround(cell.x()),
                       std::lround(cell.y()));
      ++all;
    }
  }
  return static_cast<double>(distinct.size()) / all;
}

void average_alignments(CameraCalibration& result) {
  const auto count = static_cast<double>(result.alignments_rad.size());
  if (count == 0) return;
  Eigen::Vector3d mean = Eigen::Vector3d::Zero();
  for (const Eigen::Vector3d& turn : result.alignments_rad) mean += turn / count;
  result.model.alignment_rad = mean;
  if (count < 2) return;
  Eigen::Vector3d squares = Eigen::Vector3d::Zero();
  for (const Eigen::Vector3d& turn : result.alignments_rad) squares += (turn - mean).cwiseAbs2();
  result.alignment_scatter_rad = (squares / (count - 1)).cwiseSqrt();
}

void collect_stars(const CalibrationFrame& frame, const DetectorStars& fitted,
                   CameraCalibration& result) {
  for (std::size_t k = 0; k < fitted.stars.size(); ++k) {
    const Source& source = frame.sources[k];
    CalibrationStar star{fitted.stars[k].pixel, fitted.stars[k].residual_px,
                         frame.solution.matches[k].star.magnitude};
    const bool is_clean = !source.saturated && !source.blended && !source.on_edge &&
                          source.signal_dn > 10 * source.signal_sigma_dn;
    if (is_clean && frame.exposure_s.value_or(0) > 0)
      star.signal_dn_s = source.signal_dn / *frame.exposure_s;
    result.stars.push_back(star);
  }
  // A stated pointing already holds the nominal camera's alignment.
  if (frame.stated_pointing) {
    result.alignments_rad.push_back(
        internal::turn_of(fitted.attitude.camera_from_j2000 * frame.stated_pointing->transpose() *
                          internal::rotation_by(result.model.alignment_rad)));
  }
}

}  // namespace
}  // namespace imaging

CalibrationFrame::CalibrationFrame(const Frame& frame, std::span<const Source> all_sources,
                                   StarSolution solved)
    : name(frame.name),
      time(frame.time),
      exposure_s(frame.exposure_s),
      readout(frame.readout),
      stated_pointing(frame.geometry.camera_from_j2000),
      solution(std::move(solved)) {
  if (!solution.solved) throw InputError(name + " is not solved, so it cannot calibrate a camera");
  for (const StarMatch& match : solution.matches) sources.push_back(all_sources[match.source]);
  // A pointing that the search had to abandon says nothing of the alignment.
  if (solution.lost_in_space) stated_pointing.reset();
}

CameraCalibration calibrate_camera(std::span<const CalibrationFrame> frames,
                                   const CalibrationOptions& options) {
  if (options.max_degree < 1 || options.max_degree > 5) {
    throw InputError(
        fmt::format("the distortion's degree is {}, expected 1 to 5", options.max_degree));
  }
  if (frames.empty()) return {.reason = "no frame was solved"};
  CameraCalibration result{.model = imaging::starting_model(frames, options)};
  double freedom = 0;
  for (const CalibrationFrame& frame : frames)
    freedom += 2 * static_cast<double>(frame.sources.size()) - 3;
  const double distinct = imaging::share_of_distinct_sightings(frames);
  freedom *= distinct;

  imaging::SharedCameraProblem problem(frames, result.model.camera);
  std::optional<imaging::SharedCameraProblem> best;
  DampedSolver solver(imaging::most_camera_terms);
  double best_cost = 0;
  // The radial term is of degree 3, but comes with any degree: nearly every lens has it.
  for (const int terms :
       std::span(imaging::camera_term_counts).subspan(1, options.max_degree + 2)) {
    if (terms > 1 && freedom < 4 * terms) break;
    problem.free_terms(terms);
    const double cost = solver.minimise(problem, {.step_tolerance_sigmas = 0.01}).final_cost;
    Eigen::MatrixXd covariance(terms, terms);
    if (!std::isfinite(cost) || !solver.information().covariance(covariance)) break;
    if (terms == 1) result.pinhole_rms_px = problem.rms_px();
    if (best &&
        !imaging::terms_are_worth_it(best_cost, cost, terms - result.terms, freedom - terms))
      continue;
    best = problem;
    best_cost = cost;
    result.terms = terms;
    result.focal_length_sigma_px =
        problem.camera().pixel_from_plane(0, 0) *
        std::sqrt(covariance(0, 0) * std::max(1 / distinct, cost / std::max(freedom - terms, 1.0)));
  }
  if (!best) return {.reason = "the stars do not determine a focal length"};
  result.fitted = true;
  result.model.camera = best->camera();
  result.model.camera.focal_length_relative_sigma =
      result.focal_length_sigma_px / result.model.camera.pixel_from_plane(0, 0);
  result.rms_px = best->rms_px();
  for (std::size_t k = 0; k < frames.size(); ++k)
    imaging::collect_stars(frames[k], best->frames()[k], result);
  imaging::average_alignments(result);
  imaging::fit_magnitude_curve(result);
  return result;
}

}  // namespace cometnav
