#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/imaging/artefacts.hpp"
#include "cometnav/imaging/detection.hpp"
#include "cometnav/imaging/frame.hpp"
#include "cometnav/internal/frame_reading.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/internal/monitored.hpp"
#include "cometnav/internal/rotation.hpp"
#include "cometnav/internal/source_finding.hpp"
#include "cometnav/internal/star_matching.hpp"
#include "cometnav/jobs/detect.hpp"

#include "sky/detect.hpp"

namespace cometnav::jobs {
namespace {

std::optional<SearchCone> stated_search_cone(const DetectJob& job) {
  if (job.ra_deg && job.dec_deg && job.cone_deg)
    return SearchCone{internal::direction_at(radians(*job.ra_deg), radians(*job.dec_deg)),
                      radians(*job.cone_deg)};
  if (job.ra_deg || job.dec_deg || job.cone_deg)
    throw InputError("a search cone needs all of `ra_deg`, `dec_deg` and `cone_deg`");
  return std::nullopt;
}

DetectionOptions detection_options(const DetectJob& job) {
  DetectionOptions options{.cone = stated_search_cone(job),
                           .faintest_magnitude = job.faintest_magnitude,
                           .match_radius_px = job.match_px,
                           .blend_radius_px = job.blend_px,
                           .link_radius_px = job.link_px,
                           .min_frames = job.min_frames,
                           .max_linked_sources = static_cast<std::size_t>(job.max_linked),
                           .max_candidates = static_cast<std::size_t>(job.max_candidates)};
  if (job.nearest_au) options.nearest_m = *job.nearest_au * astronomical_unit_m;
  if (!job.artefacts.empty()) options.artefacts = read_artefacts(job.artefacts);
  return options;
}

DetectResult detect(const DetectJob& job, Monitor& monitor) {
  const CameraMotion motion(job.matching.observer);
  DetectionSetup setup{.frames = stated_frames(job.frames, job.sky.reading),
                       .reader = FrameSupply(job.sky.reading),
                       .solver = star_solver(job.matching, monitor),
                       .options = detection_options(job),
                       .sources = source_options(job.sky.sources),
                       .cleaning = star_cleaning_options(job.sky),
                       .prepare = [&](Frame& frame) { motion.supply(frame, monitor); }};
  setup.sources.centre_on_core = true;
  return search_slot(setup, monitor);
}

}  // namespace

Declaration declare(DetectJob& job) {
  const Options own{
      frames_option(job.frames, "The frames of one slot, or a folder of them"),
      Option("ra_deg", &job.ra_deg, "RA", "The centre of a search cone").within(-360, 360),
      Option("dec_deg", &job.dec_deg, "DEC", "The centre of a search cone").within(-90, 90),
      Option("cone_deg", &job.cone_deg, "ANGLE", "Its half-angle (default: the whole field)")
          .within(1e-6, 180),
      Option("faintest_magnitude", &job.faintest_magnitude, "MAG",
             "Drop fainter sources; leave a margin of 1")
          .within(-30, 40),
      Option("artefacts", &job.artefacts, "CSV",
             "Known blemishes, such as an earlier run's artefacts.csv")
          .updated(),
      Option("min_frames", &job.min_frames, "N",
             "The frames that a candidate must be in (default: 3 in 5)")
          .within(1, 1'000'000),
      Option("match_px", &job.match_px, "R", "From a source to its catalogue star (default: {})")
          .within(0.01, 100),
      Option("blend_px", &job.blend_px, "R",
             "To the stars that may make up one source (default: {})")
          .within(0, 100),
      Option("link_px", &job.link_px, "R", "From a source to a candidate's track (default: {})")
          .within(0.1, 20),
      Option("nearest_au", &job.nearest_au, "D",
             "The least distance that parallax allows for (default: {})")
          .by_default(DetectionOptions().nearest_m / astronomical_unit_m)
          .within(1e-9, 1e6),
      Option("max_linked", &job.max_linked, "N",
             "The brightest unexplained sources of a frame to link (default: {})")
          .within(1, 10'000),
      Option("max_candidates", &job.max_candidates, "N", "How many to list (default: {})")
          .within(1, 1'000'000)};
  return {"detect", "Find a comet among the stars in a slot of frames",
          own + options_of(job.matching) + options_of(job.sky)};
}

DetectResult run(const DetectJob& job, Observer& observer) {
  return monitored(job, observer, detect);
}

}  // namespace cometnav::jobs
