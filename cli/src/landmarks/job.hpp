// Frames in; tables, report and summary out. Both `landmarks` and `demo` run this.
#pragma once

#include <filesystem>
#include <functional>
#include <span>
#include <vector>

#include "cometnav/imaging/cleaning.hpp"
#include "cometnav/imaging/frame_reader.hpp"

#include "landmarks/outcome.hpp"
#include "program/command.hpp"
#include "report/html.hpp"

namespace cometnav::cli {

struct LandmarkJob {
  std::vector<std::filesystem::path> frames;
  std::filesystem::path body_file;
  std::filesystem::path maplets_file;  ///< If empty, the landmarks are those of the body's shape.
  std::filesystem::path out_folder;
  FrameReader reader = FrameReader();
  CleaningOptions cleaning;
  FinderOptions finder;
  /// If set, it takes the place of every frame's camera. It is of the whole detector.
  std::optional<Camera> camera;

  /// If set, sees each frame in turn, with the landmarks to look its ids up in.
  std::function<void(const FrameOutcome&, std::span<const Landmark>)> on_frame;
  /// If set, gives one more part of the report, once the tables are written.
  std::function<report::Html()> more_report;
};

Result run_landmark_job(const LandmarkJob& job, Console& console);

}  // namespace cometnav::cli
