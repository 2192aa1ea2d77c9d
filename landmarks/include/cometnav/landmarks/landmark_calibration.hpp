// One camera from the landmarks of many frames: a bundle adjustment of every pose and landmark,
// with the camera's terms beside them. Distortion shows as the same ground moves across the field.
// In a narrow field the focal length shows only against known ranges. docs/reference/landmarks.md
// has the method and its limits.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "cometnav/imaging/camera_model.hpp"
#include "cometnav/landmarks/finder.hpp"

namespace cometnav {

/// What the calibration needs of a matched frame.
struct LandmarkFrame {
  std::string name;
  Readout readout;
  View predicted;
  Pose pose_on_shape;
  std::vector<Sighting> sightings;
};

struct LandmarkCalibrationOptions {
  /// The camera that the frames were read with. It is corrected where the landmarks call for it.
  CameraModel nominal;
  int max_degree = 5;  ///< Of the distortion, 1 to 5.
  ShapeErrors shape_errors;
  /// How well each frame's predicted distance from the body is known. If empty, it is not used.
  std::optional<double> range_sigma_m;
};

struct CalibrationSighting {
  Eigen::Vector2d pixel;  ///< On the whole detector, unbinned.
  Eigen::Vector2d residual_px;
};

struct LandmarkCalibration {
  bool fitted = false;
  std::string reason;  ///< Why not.
  CameraModel model;
  bool settled =
      false;      ///< The landmarks have hardly moved from where the frames' camera has them.
  int terms = 0;  ///< Those that were corrected.
  /// False if the frames know it less well than the nominal camera does, and agree with that.
  bool fits_focal_length = false;
  /// Brown's k1, with no other term of the distortion corrected; whether or not the model takes it.
  double radial = 0;
  double radial_sigma = 0;
  double rms_px = 0;          ///< For each axis,
  double nominal_rms_px = 0;  ///< and with the nominal camera.
  /// How far towards the detector's corners the landmarks reach, from 0 to 1.
  double field_share = 0;
  std::vector<CalibrationSighting> sightings;
};

/// `landmarks` are in the order of their ids, as a LandmarkFinder has them. A finder misses some of
/// what its camera puts far off, so until the result is `settled`, measure the frames again with
/// its camera, and pass it as `earlier`. Throws InputError for frames of another camera.
LandmarkCalibration calibrate_camera(std::span<const LandmarkFrame> frames,
                                     std::span<const Landmark> landmarks,
                                     const LandmarkCalibrationOptions& options,
                                     const LandmarkCalibration* earlier = nullptr);

}  // namespace cometnav
