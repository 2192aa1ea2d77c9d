// Frames in; directions, a light curve and a report out. Both `direction` and `demo` run this.
#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "cometnav/imaging/cleaning.hpp"
#include "cometnav/imaging/direction.hpp"
#include "cometnav/imaging/frame_reader.hpp"
#include "cometnav/imaging/star_solver.hpp"
#include "cometnav/landmarks/render.hpp"

#include "program/command.hpp"
#include "report/html.hpp"

namespace cometnav::cli {

struct KnownShape {
  Terrain terrain;
  BodyRotation rotation;
};

struct DirectionJob {
  std::vector<std::filesystem::path> frames;
  std::filesystem::path out_folder;
  FrameReader reader = FrameReader();
  CleaningOptions cleaning{.repair_spikes = false};
  SourceOptions sources{.centre_on_core = true};
  std::function<void(Frame&)> supply_observer;  ///< Called from many threads.
  std::optional<StarSolver> stars;
  AttitudeOptions attitude;

  double radius_m = 0;
  std::optional<KnownShape> shape;
  double search_rad = radians(0.2);
  /// Astrometric, by the frame's name. These take the place of the labels' predictions.
  std::map<std::string, Eigen::Vector3d> detected;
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
  report::Html picture;

  AttitudeSource attitude = AttitudeSource::stated;
  std::optional<DirectionObservation> direction;
};

/// All that one frame tells by itself. Safe across threads; a fault becomes the target's `reason`.
DirectionOutcome measure_direction_frame(const DirectionJob& job,
                                         const std::filesystem::path& file);

/// `outcomes`, if given, receives the frames in the order of time.
Result run_direction_job(const DirectionJob& job, Console& console,
                         std::vector<DirectionOutcome>* outcomes = nullptr);

/// directions.csv, light_curve.csv and report.html.
void write_direction_files(const std::filesystem::path& folder,
                           const std::vector<DirectionOutcome>& frames);

Eigen::Vector2d sigmas_arcsec(const DirectionObservation& seen);
std::string_view name_of(AttitudeSource source);
std::string_view name_of(TargetMethod method);

}  // namespace cometnav::cli
