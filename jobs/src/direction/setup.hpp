// Measuring directions as a step of other jobs.
#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "cometnav/astro/body.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/imaging/cleaning.hpp"
#include "cometnav/imaging/direction.hpp"
#include "cometnav/imaging/frame.hpp"
#include "cometnav/imaging/source_finder.hpp"
#include "cometnav/imaging/star_solver.hpp"
#include "cometnav/internal/frame_reading.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/jobs/direction.hpp"
#include "cometnav/landmarks/render.hpp"
#include "cometnav/odcore/propagator.hpp"

namespace cometnav::jobs {

struct KnownShape {
  Terrain terrain;
  BodyRotation rotation;
};

struct DirectionSetup {
  std::vector<std::filesystem::path> frames;
  FrameSupply reader;
  CleaningOptions cleaning{.repair_spikes = false};
  SourceOptions sources{.centre_on_core = true};
  std::function<void(Frame&)> supply_observer;  ///< Called from many threads.
  std::optional<StarSolver> stars;
  AttitudeOptions attitude;

  double radius_m = 0;
  std::optional<KnownShape> shape;
  double search_rad = radians(DirectionJob().search_deg);
  /// Astrometric, by the frame's name. These take the place of the labels' predictions.
  std::map<std::string, Eigen::Vector3d> detected;
};

/// All that one frame tells by itself. Safe across threads; a fault becomes the target's `reason`.
DirectionOutcome measure_direction_frame(const DirectionSetup& setup,
                                         const std::filesystem::path& file);

DirectionResult measure_directions(const DirectionSetup& setup, Monitor& monitor);

}  // namespace cometnav::jobs
