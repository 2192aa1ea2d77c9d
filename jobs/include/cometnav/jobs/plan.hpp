// A schedule of frames along a trajectory; docs/reference/plan.md has the method.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "cometnav/imaging/camera_model.hpp"
#include "cometnav/jobs/exposure.hpp"
#include "cometnav/landmarks/coverage.hpp"
#include "cometnav/landmarks/pointing_plan.hpp"

namespace cometnav::jobs {

struct PlanJob {
  std::filesystem::path trajectory;
  std::filesystem::path sun;      ///< If the trajectory does not have it.
  std::optional<double> sigma_m;  ///< On each axis, in the place of the trajectory's covariance.

  std::optional<Epoch> from;
  std::optional<Epoch> to;
  /// One of these two. By default there are 24 slots.
  std::optional<double> every_h;
  std::optional<int> slots;

  /// A place on the ground to point at, and not the whole body.
  std::optional<double> latitude_deg;
  std::optional<double> longitude_deg;
  double site_radius_m = 0;

  double least_phase_deg = 0;
  double most_phase_deg = degrees(greatest_fitted_phase_rad);
  double least_sun_deg = 45;

  double sigmas = MosaicOptions().sigmas;
  double pointing_sigma_deg = degrees(MosaicOptions().pointing_sigma_rad);
  double overlap = MosaicOptions().overlap;
  int most_tiles = MosaicOptions().most_tiles;
  double tile_interval_s = 60;
  int binning = 1;

  std::optional<double> faintest_mag;
  double detection_snr = 5;
  std::optional<double> maplet_cell_m;

  /// The body, the camera and how to expose. Its geometry is not used.
  ExposureJob exposure;
};

struct ScheduledFrame {
  std::string name;
  Epoch time;
  /// The pointing is the one to command: a camera file's alignment is taken out of it.
  FrameGeometry geometry;
  std::string cover;  ///< These two are NAVCAM's, and empty for another camera.
  std::string gain;
  PlannedRow exposure;
  double chance_of_target = 0;
  double sun_angle_rad = 0;               ///< From the boresight.
  std::optional<double> signal_to_noise;  ///< Of a body that is not resolved.
};

/// One time of the schedule: a frame, a mosaic, or nothing.
struct ScheduleSlot {
  Epoch time;
  double range_m = 0;  ///< These two are of the point of aim.
  double phase_rad = 0;
  double position_sigma_m = 0;  ///< The root of the trace.
  std::string why_skipped;
  MosaicPlan mosaic;
  std::vector<ScheduledFrame> frames;  ///< One for each tile.
};

struct PlanResult : JobResult {
  std::vector<ScheduleSlot> slots;
  CameraModel camera;
  int binning = 1;
  /// When a body that is not resolved first reaches the job's signal-to-noise ratio.
  std::optional<Epoch> first_detection;
  double detection_snr = 0;
  /// These two are there if the frames resolve the body's shape.
  std::optional<Terrain> terrain;
  std::optional<SurfaceCoverage> coverage;
  std::vector<ScenePicture> scenes;  ///< A few, of the rows of `frames()`.

  /// Of all the slots, in the order of time.
  std::vector<const ScheduledFrame*> frames() const;
};

Declaration declare(PlanJob& job);
PlanResult run(const PlanJob& job, Observer& observer);
/// schedule.csv, which is a geometry table; slots.csv and coverage.csv; the pointing as an AEM and
/// as a CK.
void write(const PlanResult& result, const std::filesystem::path& folder, Observer& observer);
void write_tables(const PlanResult& result, TableSink& tables);
Summary summarise(const PlanResult& result, const std::filesystem::path& folder);

}  // namespace cometnav::jobs
