// Each frame's attitude from its stars; docs/reference/stars.md has the method.
#pragma once

#include <filesystem>
#include <vector>

#include "cometnav/imaging/frame.hpp"
#include "cometnav/imaging/source_finder.hpp"
#include "cometnav/imaging/star_solver.hpp"
#include "cometnav/jobs/job.hpp"
#include "cometnav/jobs/sky_options.hpp"
#include "cometnav/jobs/thumbnail.hpp"
#include "cometnav/odcore/observables.hpp"

namespace cometnav::jobs {

struct StarsJob {
  std::vector<std::filesystem::path> frames;  ///< Files, or folders of them.
  StarMatching matching;
  SkyReading sky;
};

struct StarFrame {
  Frame frame;  ///< Without its pixels.
  std::vector<Source> sources;
  StarSolution solution;
  bool bad_input = false;
  Thumbnail picture;  ///< None in a long batch.

  const char* status() const {
    return bad_input ? "bad_input" : solution.solved ? "solved" : "not_solved";
  }
  /// The astrometric direction of the image's centre.
  DirectionObservation centre() const;
};

struct StarsResult : JobResult {
  std::filesystem::path catalog;
  std::vector<StarFrame> frames;  ///< In the order given, solved or not.

  std::size_t frames_solved() const;
};

Declaration declare(StarsJob& job);
StarsResult run(const StarsJob& job, Observer& observer);
/// attitudes.csv, matches.csv, and a WCS file for each solved frame.
void write(const StarsResult& result, const std::filesystem::path& folder, Observer& observer);
void write_tables(const StarsResult& result, TableSink& tables);
Summary summarise(const StarsResult& result, const std::filesystem::path& folder);

}  // namespace cometnav::jobs
