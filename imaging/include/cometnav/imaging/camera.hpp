// A pinhole with polynomial distortion. The camera frame is right-handed with +z on the boresight:
//
//   p = (x/z, y/z),   d = p + sum c_ij p_x^i p_y^j,   pixel = principal_point + pixel_from_plane d
//
// `pixel_from_plane` carries focal length, pixel shape and handedness: its determinant is negative
// where the stored image is a mirror image. Every reader puts +x along growing `sample`, so `line`
// grows along +y, or along -y in a mirror image. Part of cometnav::imaging_kernels.
#pragma once

#include <array>
#include <optional>

#include <Eigen/Core>

namespace cometnav {

struct Distortion {
  static constexpr int max_degree = 7;
  using Coefficients = std::array<std::array<double, max_degree + 1>, max_degree + 1>;

  int degree = 0;    ///< The largest i + j in use; zero for no distortion.
  Coefficients x{};  ///< x[i][j] multiplies p_x^i p_y^j.
  Coefficients y{};
};

struct Camera {
  int width = 0;
  int height = 0;
  Eigen::Vector2d principal_point_px = Eigen::Vector2d::Zero();
  Eigen::Matrix2d pixel_from_plane = Eigen::Matrix2d::Identity();
  Distortion distortion;
  /// As a share of the focal length. The default is a tenth of a pixel at 500 from the centre,
  /// which a calibration on stars reaches.
  double focal_length_relative_sigma = 2e-4;

  /// (sample, line) of a direction in the camera frame, and optionally its partials. Nothing for
  /// a direction behind the camera, or so far outside the field that the distortion folds back.
  std::optional<Eigen::Vector2d> project(const Eigen::Vector3d& direction,
                                         Eigen::Matrix<double, 2, 3>* partials = nullptr) const;

  /// The direction (x/z, y/z, 1) that a pixel sees. Beyond a fold of the distortion, where no
  /// direction has this pixel, it is the nearest that was found.
  Eigen::Vector3d direction(const Eigen::Vector2d& pixel) const;

  /// The angle that a pixel spans at the principal point.
  double pixel_angle_rad() const;

  bool mirrored() const;

  /// The camera of a window of this one's image. The window may reach outside it.
  Camera windowed(int first_sample, int first_line, int samples, int lines) const;

  /// The camera of this one's image binned `factor` by `factor`; leftover pixels are dropped.
  Camera binned(int factor) const;
};

}  // namespace cometnav
