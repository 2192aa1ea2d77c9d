// A run file as the planning jobs read it: with a state to start from, and no need of measurements.
// docs/reference/propagation.md, targeting.md and covariance.md have its keys.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "cometnav/odcore/covariance_analysis.hpp"
#include "cometnav/odcore/targeting.hpp"

namespace cometnav {

/// Frames that are planned. What they would show is for a module that knows cameras to say.
struct PlannedFrames {
  std::string name;
  /// A geometry table with their times and pointing, or else times to point at the body.
  std::filesystem::path table;
  std::vector<Epoch> times;
  std::string camera;  ///< A built-in name, or a file.
  int binning = 1;     ///< Of those that are not in a table.
  /// Of each landmark, or of the centre of a body that is too small for landmarks. The default is
  /// the scatter of landmarks in real NAVCAM frames.
  double sigma_px = 0.65;
  double image_correlation = default_image_correlation;
};

struct Schedule {
  std::string name;
  std::vector<PlannedFrames> frames;
  std::vector<PlannedSeries> series;
  std::vector<MeasurementGroup> tracking;  ///< Their points have times, but no values.
};

struct PlanningRun {
  OrbitRun run;  ///< It has no measurements.
  Body body;
  /// Where the trajectory is to end: at a time, or this long after the job's own last time.
  std::optional<Epoch> until;
  std::optional<double> predict_s;
  std::optional<Targeting> targeting;
  std::vector<Schedule> schedules;
  bool states_unknowns = false;  ///< Whether the file has `solve_for` or `consider`.
};

/// A saved `solution` takes the place of the file's own start. Throws InputError.
PlanningRun read_planning_run(const std::filesystem::path& file, const ShapeServices& shapes = {},
                              const std::filesystem::path& solution = {});

}  // namespace cometnav
