// Detection as a step of other jobs.
#pragma once

#include <filesystem>
#include <functional>
#include <vector>

#include "cometnav/imaging/cleaning.hpp"
#include "cometnav/imaging/detection.hpp"
#include "cometnav/imaging/frame.hpp"
#include "cometnav/imaging/source_finder.hpp"
#include "cometnav/imaging/star_solver.hpp"
#include "cometnav/internal/frame_reading.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/jobs/detect.hpp"

namespace cometnav::jobs {

struct DetectionSetup {
  std::vector<std::filesystem::path> frames;
  FrameSupply reader;
  StarSolver solver;
  DetectionOptions options;
  SourceOptions sources{.centre_on_core = true};
  CleaningOptions cleaning{.repair_spikes = false};
  /// If set, completes each frame as it is read, such as with its observer. Runs on many threads.
  std::function<void(Frame&)> prepare;
};

/// Throws InputError if no frame is usable.
DetectResult search_slot(const DetectionSetup& setup, Monitor& monitor);

}  // namespace cometnav::jobs
