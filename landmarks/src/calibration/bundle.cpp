#include "calibration/bundle.hpp"

#include <map>
#include <numeric>

#include <Eigen/Cholesky>

#include "cometnav/internal/block_srif.hpp"
#include "cometnav/internal/camera_terms.hpp"
#include "cometnav/internal/robust_loss.hpp"

#include "kernels/pose_change.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

constexpr int bundle_passes = 3;
constexpr double bundle_half_weight_chi2 = 9;
// Only so that a frame of few landmarks stays determined: a share of the range, and radians.
constexpr double loose_pose_share = 0.1;

// What remains of every equation once the poses and landmarks have taken up all that they can.
Eigen::VectorXd remainder_of(const LinearProblem& problem) {
  const Eigen::VectorXd correction = BlockSrif(problem).correction();
  std::vector<double> rest;
  const auto keep = [&rest](const Eigen::VectorXd& values) {
    rest.insert(rest.end(), values.begin(), values.end());
  };
  const auto of_landmark = [&](Eigen::Index k) {
    return correction.segment<3>(problem.solved + 3 * k);
  };
  for (const ImageEquations& image : problem.arcs[0].images) {
    for (const Sight& sight : image.sights) {
      keep(sight.residual - sight.by_pose * correction.segment<6>(image.columns[0]) -
           sight.by_landmark * of_landmark(sight.landmark));
    }
  }
  for (const Equations& set : problem.arcs[0].sets)
    keep(set.residuals - set.partials * correction.segment<6>(set.columns[0]));
  for (Eigen::Index k = 0; k < std::ssize(problem.landmarks); ++k) {
    const LandmarkPrior& prior = problem.landmarks[k];
    keep(prior.weight.cwiseProduct(prior.offset - of_landmark(k)));
  }
  return Eigen::Map<Eigen::VectorXd>(rest.data(), std::ssize(rest));
}

}  // namespace

CalibrationBundle::CalibrationBundle(std::span<const LandmarkFrame> frames,
                                     std::span<const Landmark> landmarks,
                                     const LandmarkCalibrationOptions& options, const Camera& start)
    : camera(start), frames_(frames), options_(options) {
  std::map<LandmarkId, Eigen::Index> places;
  for (const LandmarkFrame& frame : frames) {
    poses_.push_back(frame.pose_on_shape);
    std::vector<Seen>& own = seen_.emplace_back();
    const auto [first_sample, first_line, binning] = frame.readout;
    for (const Sighting& sighting : frame.sightings) {
      const LandmarkObservation& observation = sighting.observation;
      const auto [place, is_new] = places.emplace(observation.landmark, std::ssize(given_m_));
      if (is_new) given_m_.push_back(landmark_with(observation.landmark, landmarks).position_m);
      own.push_back({place->second,
                     (observation.pixel.array() + 0.5) * binning - 0.5 +
                         Eigen::Array2d(first_sample, first_line),
                     observation.covariance_px2.llt().matrixL().solve(Eigen::Matrix2d::Identity()) /
                         binning});
      ++sightings_;
    }
  }
  landmarks_m_ = given_m_;
}

LinearProblem CalibrationBundle::linearise(Eigen::MatrixXd& by_terms) const {
  LinearProblem problem{.solved = 6 * std::ssize(poses_), .arcs = {{}}};
  problem.prior_weights = problem.prior_offsets = Eigen::VectorXd::Zero(problem.solved);
  by_terms.setZero(2 * sightings_, by_terms.cols());
  Eigen::Matrix2Xd partials(2, by_terms.cols());
  Eigen::Index row = 0;
  for (std::size_t frame = 0; frame < poses_.size(); ++frame) {
    const Pose& pose = poses_[frame];
    std::vector<Eigen::Index> columns(6);
    std::iota(columns.begin(), columns.end(), 6 * frame);
    ImageEquations& image =
        problem.arcs[0].images.emplace_back(ImageEquations{columns, PoseCovariance::Identity()});
    for (const Seen& seen : seen_[frame]) {
      const auto [pixel, by_pose] = project_point(camera, pose, landmarks_m_[seen.landmark]);
      const Eigen::Matrix2d whitening = seen.weight * seen.whitening;
      image.sights.push_back({seen.landmark, whitening * by_pose,
                              -whitening * by_pose.leftCols<3>(),
                              whitening * (seen.pixel - pixel.value_or(seen.pixel))});
      if (pixel) {
        imaging::camera_term_partials(camera, pose.to_camera(landmarks_m_[seen.landmark]), *pixel,
                                      partials);
        by_terms.middleRows<2>(row) = whitening * partials;
      }
      row += 2;
    }

    const double range_m = pose.position_m.norm();
    PoseChange weights = PoseChange::Constant(1 / loose_pose_share);
    weights.head<3>() /= range_m;
    problem.arcs[0].sets.push_back(
        {columns, PoseCovariance(weights.asDiagonal()), PoseChange::Zero()});
    if (!options_.range_sigma_m) continue;
    Eigen::RowVectorXd outward = Eigen::RowVectorXd::Zero(6);
    outward.head<3>() = pose.position_m / range_m;
    const double miss_m = frames_[frame].predicted.pose.position_m.norm() - range_m;
    problem.arcs[0].sets.push_back(
        {columns, outward / *options_.range_sigma_m,
         Eigen::VectorXd::Constant(1, miss_m / *options_.range_sigma_m)});
  }
  for (std::size_t k = 0; k < given_m_.size(); ++k) {
    problem.landmarks.push_back({Eigen::Vector3d::Constant(1 / options_.shape_errors.own_sigma_m),
                                 given_m_[k] - landmarks_m_[k]});
  }
  return problem;
}

void CalibrationBundle::reweight(const LinearProblem& problem) {
  for (std::size_t frame = 0; frame < seen_.size(); ++frame) {
    for (std::size_t k = 0; k < seen_[frame].size(); ++k) {
      double& weight = seen_[frame][k].weight;
      const double chi2 = (problem.arcs[0].images[frame].sights[k].residual / weight).squaredNorm();
      weight = 1 / std::sqrt(internal::cauchy_variance(1, chi2, bundle_half_weight_chi2));
    }
  }
}

bool CalibrationBundle::adjust() {
  Eigen::MatrixXd no_terms;
  for (int pass = 0; pass < bundle_passes; ++pass) {
    if (pass > 0) reweight(linearise(no_terms));
    const LinearProblem problem = linearise(no_terms);
    const Eigen::VectorXd correction = BlockSrif(problem).correction();
    if (!correction.allFinite()) return false;
    for (Eigen::Index k = 0; k < std::ssize(poses_); ++k)
      poses_[k] = changed_pose(poses_[k], correction.segment<6>(6 * k));
    for (Eigen::Index k = 0; k < std::ssize(landmarks_m_); ++k)
      landmarks_m_[k] += correction.segment<3>(problem.solved + 3 * k);
  }
  return true;
}

Eigen::MatrixXd CalibrationBundle::reduced_equations(int terms) const {
  Eigen::MatrixXd by_terms(0, terms);
  LinearProblem problem = linearise(by_terms);
  const Eigen::VectorXd residuals = remainder_of(problem);
  Eigen::MatrixXd equations(residuals.size(), terms + 1);
  equations.col(terms) = residuals;
  for (Equations& set : problem.arcs[0].sets) set.residuals.setZero();
  for (LandmarkPrior& prior : problem.landmarks) prior.offset.setZero();
  for (int term = 0; term < terms; ++term) {
    Eigen::Index row = 0;
    for (ImageEquations& image : problem.arcs[0].images) {
      for (Sight& sight : image.sights) sight.residual = by_terms.col(term).segment<2>(2 * row++);
    }
    equations.col(term) = remainder_of(problem);
  }
  return equations;
}

std::vector<CalibrationSighting> CalibrationBundle::residuals() const {
  std::vector<CalibrationSighting> all;
  for (std::size_t frame = 0; frame < seen_.size(); ++frame) {
    for (const Seen& seen : seen_[frame]) {
      if (const auto pixel = camera.project(poses_[frame].to_camera(landmarks_m_[seen.landmark])))
        all.push_back({seen.pixel, seen.pixel - *pixel});
    }
  }
  return all;
}

}  // namespace landmarks
}  // namespace cometnav
