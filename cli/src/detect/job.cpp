#include "detect/job.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"

#include "detect/outputs.hpp"
#include "program/frame_batch.hpp"
#include "sky/star_options.hpp"

namespace cometnav::cli {
namespace {

struct ScreeningAttempt {
  std::optional<ScreenedFrame> screened;
  SlotFrame frame;
  SkippedFrame skipped;
  bool bad_input = false;
  std::vector<std::string> warnings;
};

ScreeningAttempt screen_file(const DetectionJob& job, const std::filesystem::path& file) {
  ScreeningAttempt attempt{.skipped = {.name = file.stem().string()}};
  try {
    Frame frame = job.reader.read(file);
    attempt.skipped.name = frame.name;
    require_metadata(frame, {.camera = false, .pointing = false, .position = false, .sun = false});
    if (job.prepare) job.prepare(frame);
    clean_frame(frame, job.cleaning);
    attempt.warnings = frame.warnings;
    const SourceList list = find_sources(frame, job.sources);
    const StarSolution stars = job.solver.solve(frame, list.sources);
    attempt.skipped.reason = stars.reason;
    if (!stars.solved) return attempt;
    if (const auto doubt = doubt_about(stars)) attempt.warnings.push_back(*doubt);
    attempt.frame = {file, list, stars.matches.size(), stars.rms_px};
    attempt.screened =
        screen_frame(frame, list.sources, stars, job.solver.catalogue(), job.options);
  } catch (const std::exception& error) {  // whatever it is, the other frames go on
    attempt.skipped.reason = error.what();
    attempt.bad_input = true;
  }
  return attempt;
}

// One exposure given twice would confirm its own cosmic rays.
void refuse_repeat(const SlotOutcome& outcome, ScreeningAttempt& attempt) {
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

SlotOutcome screen_slot(const DetectionJob& job, Console& console) {
  SlotOutcome outcome;
  for_each_frame(job.frames, console, [&](const std::filesystem::path& file) {
    return [&, attempt = screen_file(job, file)]() mutable -> FrameVerdict {
      const std::string& name = attempt.skipped.name;
      for (const std::string& warning : attempt.warnings) console.warn_of_frame(name, warning);
      refuse_repeat(outcome, attempt);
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

Result run_detection_job(const DetectionJob& job, Console& console) {
  validate(job.options);
  validate(job.sources);
  SlotOutcome outcome = screen_slot(job, console);
  if (const std::size_t solved = outcome.screened.size(); solved == 1 || solved == 2) {
    console.warn(
        "motion is sought only in 3 solved frames or more, and one alone cannot tell "
        "every cosmic ray from a comet");
  }
  outcome.detection = detect_candidates(outcome.screened, job.options);

  std::vector<Artefact> artefacts = job.options.artefacts;
  const std::vector<Artefact>& learned = outcome.detection.new_artefacts;
  artefacts.insert(artefacts.end(), learned.begin(), learned.end());
  write_detection_page(outcome, job);
  write_candidate_table(outcome, job.out_folder / "candidates.csv");
  write_artefacts(artefacts, job.out_folder / "artefacts.csv");
  if (job.on_detection) job.on_detection(outcome.detection, outcome.screened);
  return summarise_detection(outcome, job.out_folder);
}

}  // namespace cometnav::cli
