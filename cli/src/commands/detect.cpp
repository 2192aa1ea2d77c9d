#include "cometnav/astro/error.hpp"
#include "cometnav/internal/rotation.hpp"

#include "commands/commands.hpp"
#include "detect/job.hpp"
#include "program/frame_batch.hpp"
#include "program/frame_options.hpp"
#include "sky/source_options.hpp"
#include "sky/star_options.hpp"

namespace cometnav::cli {
namespace {

std::vector<Parameter> detection_parameters() {
  return {positional("FRAME", "The frames of one slot, or a folder of them").repeated(),
          option("--ra-deg", "RA", "The centre of a search cone"),
          option("--dec-deg", "DEC", "The centre of a search cone"),
          option("--cone-deg", "ANGLE", "Its half-angle (default: the whole field)"),
          option("--faintest-magnitude", "MAG", "Drop fainter sources; leave a margin of 1"),
          option("--artefacts", "CSV", "Known blemishes, such as an earlier run's artefacts.csv")
              .updated(),
          option("--min-frames", "N", "The frames that a candidate must be in (default: 3 in 5)"),
          option("--match-px", "R", "From a source to its catalogue star (default: 1)"),
          option("--blend-px", "R", "To the stars that may make up one source (default: 2)"),
          option("--link-px", "R", "From a source to a candidate's track (default: 1.5)"),
          option("--nearest-au", "D", "The least distance that parallax allows for (default: 0.1)"),
          option("--max-linked", "N",
                 "The brightest unexplained sources of a frame to link (default: 400)"),
          option("--max-candidates", "N", "How many to list (default: 20)")};
}

std::optional<SearchCone> stated_search_cone(const Arguments& arguments) {
  const std::optional<double> ra_deg = arguments.number("--ra-deg", -360, 360);
  const std::optional<double> dec_deg = arguments.number("--dec-deg", -90, 90);
  const std::optional<double> cone_deg = arguments.number("--cone-deg", 1e-6, 180);
  if (ra_deg && dec_deg && cone_deg)
    return SearchCone{internal::direction_at(radians(*ra_deg), radians(*dec_deg)),
                      radians(*cone_deg)};
  if (ra_deg || dec_deg || cone_deg)
    throw InputError("a search cone needs all of --ra-deg, --dec-deg and --cone-deg");
  return std::nullopt;
}

DetectionOptions detection_options(const Arguments& arguments) {
  DetectionOptions options{.cone = stated_search_cone(arguments),
                           .faintest_magnitude = arguments.number("--faintest-magnitude", -30, 40)};
  options.match_radius_px =
      arguments.number("--match-px", 0.01, 100).value_or(options.match_radius_px);
  options.blend_radius_px =
      arguments.number("--blend-px", 0, 100).value_or(options.blend_radius_px);
  options.link_radius_px = arguments.number("--link-px", 0.1, 20).value_or(options.link_radius_px);
  if (const auto frames = arguments.integer("--min-frames", 1, 1'000'000))
    options.min_frames = static_cast<int>(*frames);
  if (const auto nearest_au = arguments.number("--nearest-au", 1e-9, 1e6))
    options.nearest_m = *nearest_au * astronomical_unit_m;
  if (const auto most = arguments.integer("--max-linked", 1, 10'000))
    options.max_linked_sources = *most;
  if (const auto most = arguments.integer("--max-candidates", 1, 1'000'000))
    options.max_candidates = *most;
  if (arguments.has("--artefacts"))
    options.artefacts = read_artefacts(arguments.path("--artefacts"));
  return options;
}

Result run_detect(const Arguments& arguments, Console& console) {
  const ObserverOption observer(arguments);
  DetectionJob job{.frames = stated_frames(arguments),
                   .reader = frame_reader(arguments),
                   .solver = star_solver(arguments, console),
                   .options = detection_options(arguments),
                   .sources = source_options(arguments),
                   .cleaning = star_cleaning_options(arguments),
                   .prepare = [&](Frame& frame) { observer.supply_observer(frame, console); }};
  job.sources.centre_on_core = true;
  job.out_folder = arguments.out_folder();
  return run_detection_job(job, console);
}

}  // namespace

Command detect_command() {
  return {.name = "detect",
          .summary = "Find a comet among the stars in a slot of frames",
          .example = "cometnav detect slot/*.fits --catalog tycho2.csv --out found",
          .parameters =
              detection_parameters() + star_parameters() + frame_parameters() + source_parameters(),
          .writes = true,
          .run = run_detect};
}

}  // namespace cometnav::cli
