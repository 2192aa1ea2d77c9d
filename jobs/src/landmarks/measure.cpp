#include "landmarks/measure.hpp"

#include <algorithm>
#include <set>

#include <fmt/format.h>

#include "cometnav/astro/body.hpp"
#include "cometnav/imaging/cleaning.hpp"
#include "cometnav/imaging/detector.hpp"
#include "cometnav/imaging/frame.hpp"
#include "cometnav/imaging/image.hpp"
#include "cometnav/internal/frame_reading.hpp"
#include "cometnav/internal/load_mesh.hpp"
#include "cometnav/internal/monitored.hpp"
#include "cometnav/jobs/observer.hpp"
#include "cometnav/jobs/thumbnail.hpp"
#include "cometnav/landmarks/maplet.hpp"
#include "cometnav/landmarks/pose.hpp"
#include "cometnav/landmarks/render.hpp"

#include "frames/batch.hpp"
#include "landmarks/one_frame.hpp"
#include "maplets/database.hpp"

namespace cometnav::jobs {
namespace {

constexpr std::size_t most_frames_in_full_detail = 100;

Thumbnail thumbnail_of(const Image<float>& image, const Frame& frame, bool is_small) {
  return Thumbnail::grey(image.pixels(), image.width(), image.height(),
                         {.gamma = 1.3,
                          .longest_side_px = is_small ? 256 : 640,
                          .flip_samples = frame.display.first_sample_at_right,
                          .flip_lines = frame.display.first_line_at_bottom});
}

class LandmarkRun {
 public:
  LandmarkRun(const LandmarksJob& job, const Body& body, LandmarkFinder finder, FrameSearch search,
              Monitor& monitor, std::optional<Camera> camera = {})
      : monitor_(monitor),
        camera_(std::move(camera)),
        files_(stated_frames(job.frames, job.reading)),
        reader_(job.reading),
        cleaning_(cleaning_options(job.cleaning, job.reading)),
        rotation_(body.rotation),
        finder_(std::move(finder)),
        search_(search),
        result_{.body_name = body.name,
                .tracks_maplets = !job.maplets.empty(),
                .is_long = files_.size() > most_frames_in_full_detail,
                .shape_errors = finder_.shape_errors()} {}

  LandmarksResult run() && {
    const std::vector<FrameFailure> failures =
        for_each_frame(files_, monitor_, [this](const auto& file) { return process(file); });
    for (const LandmarkId id : seen_)
      result_.landmarks.push_back(landmark_with(id, finder_.landmarks()));
    const auto fitted = std::ranges::count_if(result_.frames, [](const FrameOutcome& frame) {
      return frame.matched() && frame.sun_is_fitted;
    });
    if (fitted > 0) {
      monitor_.warn(fmt::format(
          "the Sun's direction is fitted to the shading in {} frames. It may be a few degrees off, "
          "which the sigmas do not allow for",
          fitted));
    }
    if (names_.empty())
      result_.no_result_reason = why_all_failed(failures, "no frame gave landmarks");
    return std::move(result_);
  }

 private:
  /// Safe across threads; what it returns is not.
  FrameRest process(const std::filesystem::path& file) {
    FrameOutcome outcome{.file = file, .name = file.stem().string()};

    std::vector<std::string> warnings;
    try {
      Frame frame = reader_.read(file);
      outcome.name = frame.name;
      outcome.time = frame.time;
      outcome.readout = frame.readout.value_or(Readout{});
      if (camera_) {
        const auto [first_sample, first_line, binning] = outcome.readout;
        frame.camera = camera_
                           ->windowed(first_sample, first_line, binning * frame.pixels.width(),
                                      binning * frame.pixels.height())
                           .binned(binning);
      }
      outcome.camera = frame.instrument.empty() ? "camera" : frame.instrument;
      outcome.mission = frame.mission;

      outcome.shape_errors = finder_.shape_errors();
      clean_frame(frame, cleaning_);
      search_one_frame(finder_, rotation_, search_, frame, outcome);
      outcome.picture = thumbnail_of(frame.pixels, frame, result_.is_long);
      if (!outcome.found.prediction.empty())
        outcome.prediction = thumbnail_of(outcome.found.prediction, frame, result_.is_long);
      outcome.found.prediction = {};
      warnings = std::move(frame.warnings);
    } catch (const std::exception& error) {  // whatever it is, the other frames go on
      outcome.bad_input = true;
      outcome.found = {.reason = error.what()};
    }
    return [this, outcome = std::move(outcome), warnings = std::move(warnings)]() mutable {
      return collect(std::move(outcome), warnings);
    };
  }

  FrameVerdict collect(FrameOutcome outcome, const std::vector<std::string>& warnings) {
    for (const std::string& warning : warnings) monitor_.warn_of_frame(outcome.name, warning);
    if (const FrameVerdict clash = outcome.matched()
                                       ? claim_frame_name(names_, outcome.name, outcome.file)
                                       : std::nullopt) {
      outcome.bad_input = true;
      outcome.found = {.reason = clash->reason};
    }
    outcome.found.reason = monitor_.reworded(outcome.found.reason);
    for (const Sighting& sighting : outcome.found.sightings)
      seen_.insert(sighting.observation.landmark);
    const FrameOutcome& kept = result_.frames.emplace_back(std::move(outcome));
    if (kept.matched()) return std::nullopt;
    return FrameFailure{kept.name, kept.found.reason, kept.bad_input};
  }

  Monitor& monitor_;
  std::optional<Camera> camera_;
  std::vector<std::filesystem::path> files_;
  FrameSupply reader_;
  CleaningOptions cleaning_;
  std::optional<BodyRotation> rotation_;
  LandmarkFinder finder_;
  FrameSearch search_;
  LandmarksResult result_;
  FrameFiles names_;  // of the frames matched
  std::set<LandmarkId> seen_;
};

}  // namespace

LandmarkFinder finder_for(MapletDatabase database, const LandmarkFinding& finding, const Body& body,
                          Monitor& monitor) {
  FinderOptions options = finder_options(finding, body);
  if (database.surface.faces.empty())
    database.surface = load_mesh(body, monitor, {.allow_open = true});
  if (database.shape_sigma_m > 0) options.shape_sigma_m.reset();
  return LandmarkFinder(std::move(database), options);
}

LandmarkFinder finder_for(const LandmarksJob& job, const Body& body, Monitor& monitor) {
  if (!job.maplets.empty())
    return finder_for(read_maplets_of(body, job.maplets, monitor), job.finding, body, monitor);
  const FinderOptions options = finder_options(job.finding, body);
  return LandmarkFinder(Terrain(load_mesh(body, monitor, {.allow_open = true})), options);
}

LandmarksResult measure_landmarks(const LandmarksJob& job, Monitor& monitor,
                                  const std::optional<Camera>& camera) {
  const Body body = read_body(job.body);
  // Only a table can give body-fixed poses.
  if (!job.lost && job.reading.geometry.empty() && job.reading.held.empty())
    body.required_rotation();
  return LandmarkRun(job, body, finder_for(job, body, monitor),
                     job.lost ? FrameSearch::lost : FrameSearch::as_predicted, monitor, camera)
      .run();
}

LandmarksResult measure_for_orbit(const LandmarksJob& job, const Body& body, LandmarkFinder finder,
                                  Monitor& monitor) {
  return LandmarkRun(job, body, std::move(finder), FrameSearch::for_orbit, monitor).run();
}

LandmarksResult run(const LandmarksJob& job, Observer& observer) {
  return monitored(job, observer, [](const LandmarksJob& checked, Monitor& monitor) {
    return measure_landmarks(checked, monitor);
  });
}

}  // namespace cometnav::jobs
