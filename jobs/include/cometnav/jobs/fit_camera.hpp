// A camera's calibration, on stars or on a body's landmarks.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <variant>

#include "cometnav/imaging/camera_model.hpp"
#include "cometnav/imaging/star_calibration.hpp"
#include "cometnav/jobs/job.hpp"
#include "cometnav/jobs/landmarks.hpp"
#include "cometnav/jobs/stars.hpp"
#include "cometnav/landmarks/landmark_calibration.hpp"

namespace cometnav::jobs {

struct FitCameraJob {
  StarsJob stars;              ///< The frames, and how they are read, serve with a body too.
  std::filesystem::path body;  ///< If given, its landmarks take the place of the stars.
  std::filesystem::path maplets;
  std::optional<double> range_sigma_m;
  LandmarkFinding finding;
  int degree = 5;
};

struct CameraFromStars {
  StarsResult stars;
  std::string instrument;
  CameraCalibration calibration;
};

struct CameraFromLandmarks {
  LandmarksResult landmarks;  ///< As measured in the last round.
  std::string nominal_name;
  std::optional<LandmarkCalibration> calibration;  ///< None if no frame gave landmarks.

  /// A warning if the landmarks leave much of the field unmeasured; otherwise empty.
  std::string caution() const;
};

struct FitCameraResult : JobResult {
  std::variant<CameraFromStars, CameraFromLandmarks> fit;

  /// Null if there is no result.
  const CameraModel* model() const;
};

Declaration declare(FitCameraJob& job);
FitCameraResult run(const FitCameraJob& job, Observer& observer);
/// camera.yaml, and any landmarks in landmarks/.
void write(const FitCameraResult& result, const std::filesystem::path& folder, Observer& observer);
Summary summarise(const FitCameraResult& result, const std::filesystem::path& folder);

}  // namespace cometnav::jobs
