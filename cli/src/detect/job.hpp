// All that `detect` does, from files to files.
#pragma once

#include <filesystem>
#include <functional>
#include <span>
#include <vector>

#include "cometnav/imaging/cleaning.hpp"
#include "cometnav/imaging/detection.hpp"
#include "cometnav/imaging/frame_reader.hpp"

#include "program/console.hpp"
#include "program/result.hpp"

namespace cometnav::cli {

struct DetectionJob {
  std::vector<std::filesystem::path> frames;
  std::filesystem::path out_folder;
  FrameReader reader = FrameReader();
  StarSolver solver;
  DetectionOptions options;
  SourceOptions sources{.centre_on_core = true};
  CleaningOptions cleaning{.repair_spikes = false};
  /// If set, completes each frame as it is read, such as with its observer. Runs on many threads.
  std::function<void(Frame&)> prepare;
  /// If set, sees the outcome, with the frames that its sightings index: those that were solved.
  std::function<void(const Detection&, std::span<const ScreenedFrame>)> on_detection;
};

/// Writes candidates.csv, artefacts.csv and report.html. Throws InputError if no frame is usable.
Result run_detection_job(const DetectionJob& job, Console& console);

}  // namespace cometnav::cli
