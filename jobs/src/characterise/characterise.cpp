#include "characterise/characterise.hpp"

#include <functional>

#include <fmt/format.h>

#include "cometnav/internal/frame_reading.hpp"
#include "cometnav/internal/monitored.hpp"
#include "cometnav/internal/significant.hpp"
#include "cometnav/odcore/orbit_run.hpp"

#include "maplets/building.hpp"
#include "navigate/navigator.hpp"

namespace cometnav::jobs {
namespace {

// More than this of the surface as a guess makes the volume and the moments rough.
constexpr double notable_unseen_share = 0.1;

void warn_of_limits(const CharacteriseResult& result, Monitor& monitor) {
  const Characterisation& body = result.body;
  if (!body.spin.is_steady) monitor.warn(result.steadiness());
  if (body.motion.loop_closures == 0) {
    monitor.warn(
        "no ground was seen again after a turn, so the period rests on how the ground moves from "
        "frame to frame alone, and the sigmas may not hold; add frames that complete a turn");
  }
  if (const double unseen = body.figure.share(Coverage::never_seen);
      unseen > notable_unseen_share) {
    monitor.warn(fmt::format(
        "{:.0f} % of the surface was never seen, and is a smooth guess; the sigmas of the volume "
        "and the moments allow for hills and hollows there, but not for a hidden lobe",
        100 * unseen));
  }
}

}  // namespace

CharacteriseResult characterise(const CharacteriseJob& job, Monitor& monitor) {
  const CharacterisationOptions options{maplet_options(job.shaping), radians(job.alignment_deg),
                                        job.position_sigma_percent / 100};
  if (!job.manoeuvres.empty()) read_manoeuvre_table(job.manoeuvres);  // so that a fault shows now
  const std::vector<std::filesystem::path> files = stated_frames(job.frames, job.reading);
  CharacteriseResult result{
      .name = job.name,
      .frames_given = files.size(),
      .frames = {.read = frame_loader(FrameSupply(job.reading),
                                      cleaning_options(job.cleaning, job.reading))}};

  Fingerprint fingerprint = fingerprint_of(job.shaping);
  fingerprint.add(fingerprint_key("alignment_deg"), fmt::format("{}", job.alignment_deg));
  fingerprint.add("the body", "unknown");
  const FrameSurvey survey =
      survey_frames(files, view_in_j2000, result.frames, fingerprint, monitor);
  if (result.name.empty()) result.name = result.frames.read(survey.readable.front()).target;
  if (result.name.empty()) result.name = "Unnamed body";

  CharacterisationJob work{survey.readable, result.frames.read};
  Checkpoint checkpoint(job.checkpoint_folder, fingerprint);
  if (!job.checkpoint_folder.empty()) result.resumed = keep_checkpoints(checkpoint, monitor, work);
  {
    StageBars bars(monitor);
    work.on_progress = std::ref(bars);
    result.body = characterise_body(std::move(work), options);
  }
  result.checkpoint_files = checkpoint.own_files();
  result.unused = result.body.motion.unused;
  account_for_unused(result.unused, survey.unreadable, monitor);
  for (const std::string& warning : result.body.motion.warnings) monitor.warn(warning);
  result.no_result_reason = result.body.reason;
  if (!result.found()) return result;

  result.body.maplets.database.body = result.name;
  const BodyFigure& figure = result.body.figure;
  result.origin_sigma_m = {figure.axis_sigma_m, figure.axis_sigma_m, figure.level_sigma_m()};
  warn_of_limits(result, monitor);
  if (job.orbit || !job.manoeuvres.empty()) go_on_to_orbit(job, result, monitor);
  return result;
}

std::string CharacteriseResult::scale_source() const {
  return scale_is_from_orbit ? "the orbit and its manoeuvres" : "the frames' stated ranges";
}

std::string CharacteriseResult::steadiness() const {
  const std::string scatter = internal::significant(degrees(body.spin.departure_rad), 2);
  if (body.spin.is_steady) return fmt::format("one steady spin fits, to {} deg a frame", scatter);
  return fmt::format(
      "no steady spin fits: the frames depart from the best by {} deg on each axis. Either the "
      "body wobbles, or the pointing is worse than `pointing_sigma_deg`. The rotation is a mean "
      "over these frames, and its sigmas do not hold outside them",
      scatter);
}

Declaration declare(CharacteriseJob& job) {
  const Options own{
      frames_option(job.frames, "Raw frames with their times, pointing, Sun and rough positions"),
      {"name", &job.name, "TEXT", "Of the body (default: the frames' target)"},
      Option("position_sigma_percent", &job.position_sigma_percent, "PERCENT",
             "The error that the stated positions share, of the range (default {})")
          .within(1e-4, 50),
      Option("alignment_deg", &job.alignment_deg, "DEG",
             "The error of pointing that the frames share (default {})")
          .within(1e-6, 10),
      {"manoeuvres", &job.manoeuvres, "CSV",
       "Go on to the orbit, with these burns, and from it to the scale and the mass"},
      {"orbit", &job.orbit, "The same, for a spacecraft that made no burn"},
      area_per_mass_option(job.area_per_mass)};
  return {"characterise",
          "Find an unknown body's rotation, shape and maplets; run it again to resume",
          own + options_of(job.shaping) + options_of(job.reading) + options_of(job.cleaning),
          {"orbit/*.*"}};
}

CharacteriseResult run(const CharacteriseJob& job, Observer& observer) {
  return monitored(job, observer, characterise);
}

}  // namespace cometnav::jobs
