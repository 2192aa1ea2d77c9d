// Landmark observations from raw frames; docs/reference/landmarks.md has the method.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cometnav/astro/epoch.hpp"
#include "cometnav/imaging/detector.hpp"
#include "cometnav/imaging/mission.hpp"
#include "cometnav/jobs/frame_options.hpp"
#include "cometnav/jobs/job.hpp"
#include "cometnav/jobs/thumbnail.hpp"
#include "cometnav/landmarks/finder.hpp"
#include "cometnav/landmarks/pose.hpp"
#include "cometnav/odcore/observables.hpp"

namespace cometnav::jobs {

/// The options of every job that looks for landmarks. FinderOptions says more of each.
struct LandmarkFinding {
  std::filesystem::path photometry;
  double search_fields = FinderOptions().search_fields;
  std::optional<double> pointing_sigma_deg;
  std::optional<double> gamma;
  int patch_radius_px = FinderOptions().patch_radius_px;
  int most_landmarks = FinderOptions().most_landmarks;
  double least_patch_correlation = FinderOptions().least_patch_correlation;
  double least_maplet_correlation = FinderOptions().least_maplet_correlation;
  double least_frame_correlation = FinderOptions().least_frame_correlation;
  double least_inlier_share = FinderOptions().least_inlier_share;
  double pointing_gate_sigmas = FinderOptions().pointing_gate_sigmas;
};

struct LandmarksJob {
  std::vector<std::filesystem::path> frames;  ///< Files, or folders of them.
  std::filesystem::path body;
  std::filesystem::path maplets;  ///< If empty, the landmarks are those of the body's shape.
  LandmarkFinding finding;
  FrameReading reading;
  FrameCleaning cleaning;
  bool lost = false;  ///< Search for each frame's pose, with no position or pointing.
};

/// What came of one frame.
struct FrameOutcome {
  std::filesystem::path file;
  std::string name;
  std::optional<Epoch> time;
  Eigen::Matrix3d body_from_j2000 = Eigen::Matrix3d::Identity();
  std::string camera;
  const MissionCamera* mission = nullptr;
  View predicted;
  Readout readout;
  ShapeErrors shape_errors;
  /// As the label has them, not as fitted.
  Eigen::Matrix3d camera_from_j2000 = Eigen::Matrix3d::Identity();
  Eigen::Vector3d sun_position_m = Eigen::Vector3d::Zero();
  /// The file could not be used; `found.reason` says why.
  bool bad_input = false;
  FinderSummary found;  ///< Without its `prediction`.
  Thumbnail picture;
  Thumbnail prediction;
  /// False with no time or no rotation. `body_from_j2000` is then the identity.
  bool is_in_j2000 = true;
  bool has_pointing = true;  ///< And a time. Otherwise `camera_from_j2000` means nothing.
  bool was_lost = false;     ///< `predicted` is then what the search found.
  bool sun_is_fitted = false;

  bool matched() const { return found.status == FinderStatus::matched; }
  std::string_view status() const;
  /// The other sightings are of the mesh.
  std::size_t maplet_sightings() const;
  /// About the fitted pose, for each axis.
  double residual_rms_px() const;
};

struct LandmarksResult : JobResult {
  std::string body_name;
  bool tracks_maplets = false;
  bool is_long = false;  ///< So many frames that their pictures are small.
  ShapeErrors shape_errors;
  std::vector<FrameOutcome> frames;  ///< In the order given, matched or not.
  std::vector<Landmark> landmarks;   ///< Those that were seen, by id.

  std::size_t frames_matched() const;
  /// Of the landmarks from that id on; first_maplet_id gives those of the maplets.
  std::size_t observations(LandmarkId first = 0) const;
  /// About the fitted poses, for each axis.
  double residual_rms_px(LandmarkId first = 0) const;
};

Declaration declare(LandmarksJob& job);
LandmarksResult run(const LandmarksJob& job, Observer& observer);
/// landmarks.csv, observations.csv, frames.csv and pointing.csv.
void write(const LandmarksResult& result, const std::filesystem::path& folder, Observer& observer);
void write_tables(const LandmarksResult& result, TableSink& tables);
Summary summarise(const LandmarksResult& result, const std::filesystem::path& folder);

}  // namespace cometnav::jobs
