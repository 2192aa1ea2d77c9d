// The main jobs on a generated comet, each held against the truth.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "cometnav/datasets/scene.hpp"
#include "cometnav/jobs/characterise.hpp"
#include "cometnav/jobs/detect.hpp"
#include "cometnav/jobs/direction.hpp"
#include "cometnav/jobs/job.hpp"
#include "cometnav/jobs/landmarks.hpp"
#include "cometnav/jobs/navigate.hpp"
#include "cometnav/jobs/od.hpp"
#include "cometnav/jobs/rebound.hpp"
#include "cometnav/jobs/work_folder.hpp"
#include "cometnav/lander/rebound.hpp"

namespace cometnav::jobs {

struct DemoJob {
  std::int64_t seed = 1;
  int frames = 12;
  double range_km = 52;
  /// The inputs are generated here. By default, a temporary folder.
  std::filesystem::path work_folder;
};

/// At each frame: the error, and the root of the sum of the variances that were stated.
struct TruthErrors {
  std::vector<double> times_s;  ///< From the first frame.
  std::vector<double> ranges_km;
  std::vector<double> errors;
  std::vector<double> sigmas;
};

/// Each step runs only if the one before it found something.
struct ApproachDemo {
  DetectResult detection;
  double detection_error_px = 0;
  std::optional<DirectionResult> directions;
  TruthErrors directions_px;
  double error_among_stars_px = 0;
  std::optional<OdResult> orbit;
  TruthErrors positions_m;

  const std::string& no_result_reason() const;
};

struct ArrivalDemo {
  CharacteriseResult found;
  double true_period_s = 0;
  double true_volume_m3 = 0;
  double pole_error_rad = 0;

  /// In words, if a body was found.
  std::string outcome() const;
};

struct LandingDemo {
  ReboundResult rebounds;
  BounceHistory true_bounces;
  double release_error_m_s = 0;
  double bounce_error_m = 0;

  /// In words, if there is a solution.
  std::string outcome() const;
};

struct OrbitDemo {
  NavigatedOrbit orbit;
  std::vector<Shot> shots;
  double true_burn_m_s = 0;
  TruthErrors positions_m;

  /// In words, if there is a solution.
  std::string outcome() const;
};

/// Measured less true: the sample, then the line, of each observation.
struct LandmarkErrors {
  std::vector<double> px;
  std::vector<double> sigmas;
  double rms_px = 0;
  double rms_sigmas = 0;
  double position_rms_m = 0;
};

struct DemoResult : JobResult {
  WorkFolder work;
  ApproachDemo approach;
  LandingDemo landing;
  LandmarksResult landmarks;
  LandmarkErrors landmark_errors;
  std::optional<OrbitDemo> navigation;  ///< None with frames at fewer than two times.
  ArrivalDemo arrival;
};

Declaration declare(DemoJob& job);
DemoResult run(const DemoJob& job, Observer& observer);
/// The inputs, and each job's results.
void write(const DemoResult& result, const std::filesystem::path& folder, Observer& observer);
void write_tables(const DemoResult& result, TableSink& tables);
Summary summarise(const DemoResult& result, const std::filesystem::path& folder);

}  // namespace cometnav::jobs
