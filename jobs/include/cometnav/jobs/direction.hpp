// A distant comet's direction and brightness; docs/reference/directions.md has the method.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "cometnav/astro/epoch.hpp"
#include "cometnav/imaging/direction.hpp"
#include "cometnav/imaging/frame.hpp"
#include "cometnav/imaging/sky.hpp"
#include "cometnav/jobs/job.hpp"
#include "cometnav/jobs/sky_options.hpp"
#include "cometnav/jobs/thumbnail.hpp"
#include "cometnav/odcore/observables.hpp"
#include "cometnav/odcore/propagator.hpp"

namespace cometnav::jobs {

struct DirectionJob {
  std::vector<std::filesystem::path> frames;  ///< Files, or folders of them.
  std::filesystem::path body;
  std::optional<double> radius_m;
  std::filesystem::path candidates;
  int rank = 1;
  double search_deg = 0.2;
  std::optional<double> attitude_noise_deg;
  std::optional<double> alignment_deg;
  std::optional<double> slot_h;
  StarMatching matching;  ///< With no catalogue, the attitude is the label's.
  SkyReading sky;
};

/// What came of one frame.
struct DirectionOutcome {
  std::filesystem::path file;
  std::string name;
  bool bad_input = false;
  std::vector<std::string> warnings;

  Epoch time;
  std::string camera;
  std::string band;
  std::optional<double> exposure_s;
  FrameGeometry geometry;
  SkyView view;
  std::size_t stars = 0;  ///< That fixed the view; none if it is the stated one.
  TargetSighting target;
  Thumbnail picture;  ///< Of the comet; none in a long batch.
  Eigen::Vector2d picture_corner_px = Eigen::Vector2d::Zero();

  AttitudeSource attitude = AttitudeSource::stated;
  std::optional<DirectionObservation> direction;

  /// The signal over the exposure; none without a direction.
  std::optional<double> flux_dn_s() const;
};

struct DirectionResult : JobResult {
  std::vector<DirectionOutcome> frames;  ///< In the order of time.
};

Declaration declare(DirectionJob& job);
DirectionResult run(const DirectionJob& job, Observer& observer);
/// directions.csv and light_curve.csv.
void write(const DirectionResult& result, const std::filesystem::path& folder, Observer& observer);
void write_tables(const DirectionResult& result, TableSink& tables);
Summary summarise(const DirectionResult& result, const std::filesystem::path& folder);

}  // namespace cometnav::jobs
