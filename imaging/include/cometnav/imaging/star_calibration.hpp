// One camera from the stars of many frames: focal length, distortion, alignment and the magnitude
// curve (Castellini et al. 2015, section 3). docs/reference/stars.md gives the method.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "cometnav/imaging/camera_model.hpp"
#include "cometnav/imaging/star_solver.hpp"

namespace cometnav {

/// What the calibration needs of a solved frame.
struct CalibrationFrame {
  CalibrationFrame(const Frame& frame, std::span<const Source> all_sources, StarSolution solved);

  std::string name;
  std::optional<Epoch> time;
  std::optional<double> exposure_s;
  std::optional<Readout> readout;
  std::optional<Eigen::Matrix3d> stated_pointing;
  StarSolution solution;
  std::vector<Source> sources;  ///< One for each of the solution's matches.
};

struct CalibrationOptions {
  /// The camera that the frames were read with. Without it, they must be of the whole detector.
  std::optional<CameraModel> nominal;
  int max_degree = 5;  ///< Of the distortion, 1 to 5. The stars decide how much of it is used.
};

struct CalibrationStar {
  Eigen::Vector2d pixel;  ///< On the whole detector, unbinned.
  Eigen::Vector2d residual_px;
  double magnitude = 0;
  std::optional<double> signal_dn_s;  ///< If it is fit for the magnitude curve.
};

struct CameraCalibration {
  bool fitted = false;
  std::string reason;  ///< Why not.
  CameraModel model;
  int terms = 0;
  double focal_length_sigma_px = 0;
  double rms_px = 0;          ///< For each axis,
  double pinhole_rms_px = 0;  ///< and with nothing fitted but the focal length.
  std::vector<CalibrationStar> stars;
  /// Of each frame that states a pointing; the model has their mean.
  std::vector<Eigen::Vector3d> alignments_rad;
  std::optional<Eigen::Vector3d> alignment_scatter_rad;  ///< From two frames on.
  std::optional<double> magnitude_scatter;
};

/// Throws InputError for frames that are not of one camera.
CameraCalibration calibrate_camera(std::span<const CalibrationFrame> frames,
                                   const CalibrationOptions& options = {});

}  // namespace cometnav
