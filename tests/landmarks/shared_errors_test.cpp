#include <Eigen/Cholesky>
#include <gtest/gtest.h>

#include "cometnav/internal/random.hpp"

#include "finder/shared_errors.hpp"
#include "kernels/pose_change.hpp"
#include "kernels/pose_fit.hpp"

namespace cometnav {
namespace {

// Every error is drawn: the shape's shift, scale and turn, the focal length, the pointing, and
// white noise in the image as each landmark's window averages it.
TEST(SharedErrors, ThePoseCovarianceHoldsInAMonteCarlo) {
  constexpr int trials = 600;
  constexpr int noise_cells = 24;
  constexpr double window_px = 40;
  constexpr double sigma_px = 0.8;
  constexpr double pointing_sigma_rad = 4e-4;
  const ShapeErrors shape{3, 1e-3, 1e-3};
  View truth{{.width = 512,
              .height = 512,
              .principal_point_px = {255.5, 255.5},
              .pixel_from_plane = 5000 * Eigen::Matrix2d::Identity(),
              .focal_length_relative_sigma = 1e-3},
             {Eigen::Matrix3d::Identity(), {0, 0, -40'000}}};
  internal::Random random(7);
  std::vector<Eigen::Vector3d> points_m;
  Eigen::MatrixXd windows(40, noise_cells * noise_cells);
  for (Eigen::Index k = 0; k < windows.rows(); ++k) {
    const Eigen::Vector3d point_m =
        points_m.emplace_back(1000 * random.normal_vector().normalized());
    const Eigen::Vector2d pixel = truth.camera.project(truth.pose.to_camera(point_m)).value();
    for (int cell = 0; cell < windows.cols(); ++cell) {
      const Eigen::Vector2d place =
          Eigen::Vector2d(cell % noise_cells, cell / noise_cells) * 512.0 / noise_cells;
      windows(k, cell) = std::exp(-(place - pixel).squaredNorm() / (2 * window_px * window_px));
    }
    windows.row(k) *= sigma_px / windows.row(k).norm();
  }

  PoseCovariance scatter = PoseCovariance::Zero();
  PoseFitter fitter(points_m.size());
  for (int trial = 0; trial < trials; ++trial) {
    const Eigen::Matrix3d turn =
        internal::rotation_by(shape.turn_sigma_rad * random.normal_vector());
    const Eigen::Vector3d shift_m = shape.shift_sigma_m * random.normal_vector();
    const double scale = 1 + shape.scale_sigma * random.normal();
    Camera lens = truth.camera;
    lens.pixel_from_plane *= 1 + lens.focal_length_relative_sigma * random.normal();
    const Eigen::MatrixXd noise_px =
        windows * Eigen::MatrixXd(Eigen::MatrixXd::NullaryExpr(windows.cols(), 2,
                                                               [&] { return random.normal(); }));
    std::vector<PointSighting> points;
    std::vector<WindowedSighting> seen;
    for (Eigen::Index k = 0; k < windows.rows(); ++k) {
      const Eigen::Vector2d pixel =
          lens.project(truth.pose.to_camera(points_m[k])).value() + noise_px.row(k).transpose();
      points.push_back({scale * turn * points_m[k] + shift_m, pixel,
                        sigma_px * sigma_px * Eigen::Matrix2d::Identity()});
      seen.push_back({points.back().point_m,
                      {.pixel = pixel, .covariance_px2 = points.back().covariance_px2},
                      window_px});
    }
    Pose stated = truth.pose;
    stated.camera_from_body = internal::rotation_by(pointing_sigma_rad * random.normal_vector());
    const PoseSolution fit =
        fitter.fit(truth.camera, points,
                   {stated, 1e5, std::hypot(pointing_sigma_rad, shape.turn_sigma_rad)}, stated);
    for (WindowedSighting& each : seen) each.observation.covariance_px2 *= fit.variance_factor;
    const auto [pose, covariance] = in_body_frame(
        {fit.pose, with_shared_errors(fit.covariance, {truth.camera, fit.pose}, seen, shape)},
        pose_change(stated, fit.pose).tail<3>(), pointing_sigma_rad, shape.turn_sigma_rad);
    const PoseChange whitened = covariance.llt().matrixL().solve(pose_change(truth.pose, pose));
    scatter += whitened * whitened.transpose() / trials;
  }
  EXPECT_LT((scatter - PoseCovariance::Identity()).cwiseAbs().maxCoeff(), 0.22) << scatter;
}

}  // namespace
}  // namespace cometnav
