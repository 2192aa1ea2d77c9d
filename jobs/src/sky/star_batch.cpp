#include "sky/star_batch.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/epoch.hpp"
#include "cometnav/imaging/camera.hpp"
#include "cometnav/imaging/cleaning.hpp"
#include "cometnav/imaging/frame.hpp"
#include "cometnav/imaging/source_finder.hpp"
#include "cometnav/imaging/sources.hpp"
#include "cometnav/imaging/star_solver.hpp"
#include "cometnav/internal/frame_reading.hpp"
#include "cometnav/internal/monitored.hpp"
#include "cometnav/internal/source_finding.hpp"
#include "cometnav/internal/star_matching.hpp"
#include "cometnav/jobs/thumbnail.hpp"
#include "cometnav/odcore/observables.hpp"

#include "frames/batch.hpp"

namespace cometnav::jobs {
namespace {

constexpr std::size_t most_star_pictures = 100;

/// Says where the stars contradict what the frame states.
void note_contradictions(const StarSolution& solution, Frame& frame) {
  if (!solution.solved) return;
  if (const auto doubt = doubt_about(solution)) frame.warnings.push_back(*doubt);
  if (solution.lost_in_space && frame.geometry.camera_from_j2000) {
    frame.warnings.emplace_back(
        "no sky near its own pointing matched; it was found by searching the whole sky");
  }
  if (!frame.camera) return;
  const Camera& found = solution.view.camera;
  if (found.mirrored() != frame.camera->mirrored())
    frame.warnings.emplace_back("its stars are the mirror image of what its camera states");
  if (const double ratio = found.pixel_angle_rad() / frame.camera->pixel_angle_rad();
      std::abs(ratio - 1) > 0.02) {
    frame.warnings.push_back(
        fmt::format("its pixels span {:.3f} times the angle that its camera states", ratio));
  }
}

Thumbnail star_thumbnail(const Frame& frame) {
  return Thumbnail::grey(frame.pixels.pixels(), frame.pixels.width(), frame.pixels.height(),
                         {.black_percentile = 20,
                          .white_percentile = 99.9,
                          .flip_samples = frame.display.first_sample_at_right,
                          .flip_lines = frame.display.first_line_at_bottom});
}

class StarRun {
 public:
  StarRun(const StarsJob& job, Monitor& monitor)
      : monitor_(monitor),
        reader_(job.sky.reading),
        cleaning_(star_cleaning_options(job.sky)),
        extraction_(source_options(job.sky.sources)),
        motion_(job.matching.observer),
        solver_(star_solver(job.matching, monitor)) {}

  /// Safe across threads.
  StarFrame process(const std::filesystem::path& file, bool with_picture) const {
    StarFrame seen{.frame = {.file = file, .name = file.stem().string()}};
    try {
      seen.frame = reader_.read(file);
      motion_.supply(seen.frame, monitor_);
      clean_frame(seen.frame, cleaning_);
      seen.sources = find_sources(seen.frame, extraction_).sources;
      seen.solution = solver_.solve(seen.frame, seen.sources);
      note_contradictions(seen.solution, seen.frame);
      if (with_picture) seen.picture = star_thumbnail(seen.frame);
    } catch (const std::exception& error) {  // whatever it is, the other frames go on
      seen.bad_input = true;
      seen.solution = {.reason = monitor_.reworded(error.what())};
    }
    seen.frame.pixels = {};
    seen.frame.mask = {};
    return seen;
  }

  FrameVerdict collect(StarFrame& seen) {
    const Frame& frame = seen.frame;
    warn_about(frame, monitor_);
    if (const FrameVerdict clash = seen.solution.solved
                                       ? claim_frame_name(solved_, frame.name, frame.file)
                                       : std::nullopt) {
      seen.bad_input = true;
      seen.solution = {.reason = clash->reason};
    }

    if (seen.solution.solved) return std::nullopt;
    return FrameFailure{frame.name, seen.solution.reason, seen.bad_input};
  }

 private:
  Monitor& monitor_;
  FrameSupply reader_;
  CleaningOptions cleaning_;
  SourceOptions extraction_;
  CameraMotion motion_;
  StarSolver solver_;
  FrameFiles solved_;
};

}  // namespace

DirectionObservation StarFrame::centre() const {
  const Camera& camera = solution.view.camera;
  return solution.view.direction_at(frame.time.value_or(Epoch()),
                                    {(camera.width - 1) / 2.0, (camera.height - 1) / 2.0},
                                    Eigen::Matrix2d::Zero());
}

std::size_t StarsResult::frames_solved() const {
  return std::ranges::count_if(frames, [](const StarFrame& seen) { return seen.solution.solved; });
}

Options options_of(StarsJob& job) {
  return Options{frames_option(job.frames, "Frames of stars, or folders of them")} +
         options_of(job.matching) + options_of(job.sky);
}

Declaration declare(StarsJob& job) {
  return {"stars",
          "Find each frame's attitude from its stars, with or without a pointing",
          options_of(job),
          {"*.wcs"}};
}

StarsResult solve_frames(const StarsJob& job, Monitor& monitor, bool with_pictures) {
  const std::vector<std::filesystem::path> files = stated_frames(job.frames, job.sky.reading);
  StarRun batch(job, monitor);
  StarsResult result{.catalog = job.matching.catalog};
  const auto failures =
      for_each_frame(files, monitor, [&](const std::filesystem::path& file) -> FrameRest {
        return [&, seen = batch.process(
                       file, with_pictures && files.size() <= most_star_pictures)]() mutable {
          return batch.collect(result.frames.emplace_back(std::move(seen)));
        };
      });
  if (result.frames_solved() == 0)
    result.no_result_reason = why_all_failed(failures, "no frame was solved");
  return result;
}

StarsResult run(const StarsJob& job, Observer& observer) {
  return monitored(job, observer, [](const StarsJob& checked, Monitor& monitor) {
    return solve_frames(checked, monitor, true);
  });
}

}  // namespace cometnav::jobs
