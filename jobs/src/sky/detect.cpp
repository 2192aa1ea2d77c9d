#include "sky/detect.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "cometnav/imaging/sources.hpp"
#include "cometnav/internal/frame_reading.hpp"
#include "cometnav/internal/star_matching.hpp"

#include "frames/batch.hpp"

namespace cometnav::jobs {
namespace {

struct ScreeningAttempt {
  std::optional<ScreenedFrame> screened;
  SlotFrame frame;
  SkippedFrame skipped;
  bool bad_input = false;
  std::vector<std::string> warnings;
};

ScreeningAttempt screen_file(const DetectionSetup& setup, const std::filesystem::path& file) {
  ScreeningAttempt attempt{.skipped = {.name = file.stem().string()}};
  try {
    Frame frame = setup.reader.read(file);
    attempt.skipped.name = frame.name;
    require_metadata(frame, {.camera = false, .pointing = false, .position = false, .sun = false});
    if (setup.prepare) setup.prepare(frame);
    clean_frame(frame, setup.cleaning);
    attempt.warnings = frame.warnings;
    const SourceList list = find_sources(frame, setup.sources);
    const StarSolution stars = setup.solver.solve(frame, list.sources);
    attempt.skipped.reason = stars.reason;
    if (!stars.solved) return attempt;
    if (const auto doubt = doubt_about(stars)) attempt.warnings.push_back(*doubt);
    attempt.frame = {file, list, stars.matches.size(), stars.rms_px};
    attempt.screened =
        screen_frame(frame, list.sources, stars, setup.solver.catalogue(), setup.options);
  } catch (const std::exception& error) {  // whatever it is, the other frames go on
    attempt.skipped.reason = error.what();
    attempt.bad_input = true;
  }
  return attempt;
}

// One exposure given twice would confirm its own cosmic rays.
void refuse_repeat(const DetectResult& outcome, ScreeningAttempt& attempt) {
  if (!attempt.screened) return;
  const ScreenedFrame& own = *attempt.screened;
  const auto twin = std::ranges::find_if(outcome.screened, [&](const ScreenedFrame& other) {
    return other.name == own.name || (other.time == own.time && other.instrument == own.instrument);
  });
  if (twin == outcome.screened.end()) return;
  attempt.skipped.reason = fmt::format("it has the same {} as {}, which came before it",
                                       twin->name == own.name ? "name" : "time", twin->name);
  attempt.screened.reset();
}

DetectResult screen_slot(const DetectionSetup& setup, Monitor& monitor) {
  DetectResult outcome;
  for_each_frame(setup.frames, monitor, [&](const std::filesystem::path& file) {
    return [&, attempt = screen_file(setup, file)]() mutable -> FrameVerdict {
      const std::string& name = attempt.skipped.name;
      for (const std::string& warning : attempt.warnings) monitor.warn_of_frame(name, warning);
      refuse_repeat(outcome, attempt);
      attempt.skipped.reason = monitor.reworded(attempt.skipped.reason);
      if (attempt.screened) {
        outcome.screened.push_back(*std::move(attempt.screened));
        outcome.frames.push_back(attempt.frame);
        return std::nullopt;
      }
      outcome.skipped.push_back(attempt.skipped);
      return FrameFailure{name, attempt.skipped.reason, attempt.bad_input};
    };
  });
  return outcome;
}

}  // namespace

DetectResult search_slot(const DetectionSetup& setup, Monitor& monitor) {
  validate(setup.options);
  validate(setup.sources);
  DetectResult outcome = screen_slot(setup, monitor);
  if (const std::size_t solved = outcome.screened.size(); solved == 1 || solved == 2) {
    monitor.warn(
        "motion is sought only in 3 solved frames or more, and one alone cannot tell "
        "every cosmic ray from a comet");
  }
  outcome.detection = detect_candidates(outcome.screened, setup.options);
  outcome.known_artefacts = setup.options.artefacts;
  outcome.read = frame_loader(setup.reader, setup.cleaning);
  if (outcome.frames.empty()) {
    outcome.no_result_reason = fmt::format("no frame was solved; {}: {}", outcome.skipped[0].name,
                                           outcome.skipped[0].reason);
  } else if (outcome.detection.candidates.empty()) {
    outcome.no_result_reason = fmt::format(
        "nothing but stars and artefacts is in {} of the {} solved frames; the report shows what "
        "each filter removed",
        outcome.detection.min_frames, outcome.frames.size());
  }
  return outcome;
}

}  // namespace cometnav::jobs
