#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/table.hpp"
#include "cometnav/internal/rotation.hpp"
#include "cometnav/shape/mass_properties.hpp"

#include "commands/commands.hpp"
#include "direction/job.hpp"
#include "program/frame_batch.hpp"
#include "program/frame_options.hpp"
#include "program/shapes.hpp"
#include "sky/source_options.hpp"
#include "sky/star_options.hpp"

namespace cometnav::cli {
namespace {

std::map<std::string, Eigen::Vector3d> read_detected(const Arguments& arguments) {
  const Table table = Table::read(arguments.path("--candidates"));
  const auto rank = static_cast<double>(arguments.integer("--rank", 1, INT32_MAX).value_or(1));
  std::map<std::string, Eigen::Vector3d> directions;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (table.number(row, table.column("rank")) != rank) continue;
    directions[std::string(table.text(row, table.column("frame")))] =
        internal::direction_at(radians(table.number(row, table.quantity("ra_deg"))),
                               radians(table.number(row, table.quantity("dec_deg"))));
  }
  if (directions.empty())
    throw InputError(table.file(), fmt::format("no candidate has the rank {}", rank));
  return directions;
}

// A shape with no rotation still gives the size.
void take_body(const Arguments& arguments, Console& console, DirectionJob& job) {
  if (arguments.has("--body")) {
    const Body body = read_body(arguments.path("--body"));
    Mesh mesh = load_mesh(body, console);
    job.radius_m = equal_volume_radius_m(mesh);
    if (body.rotation) {
      job.shape = KnownShape{Terrain(std::move(mesh)), *body.rotation};
    } else {
      console.warn("the body has no rotation, so its shape gives only its size");
    }
  }
  job.radius_m = arguments.number("--radius-m", 0).value_or(job.radius_m);
}

Result run_direction(const Arguments& arguments, Console& console) {
  const ObserverOption observer(arguments);
  DirectionJob job{.frames = stated_frames(arguments),
                   .out_folder = arguments.out_folder(),
                   .reader = frame_reader(arguments),
                   .cleaning = star_cleaning_options(arguments),
                   .sources = source_options(arguments)};
  job.sources.centre_on_core = true;
  // With no velocity, a direction from the label's attitude is marked as apparent, and loses
  // nothing.
  if (arguments.has("--catalog") || arguments.has("--observer"))
    job.supply_observer = [&](Frame& frame) { observer.supply_observer(frame, console); };
  if (arguments.has("--catalog")) job.stars = star_solver(arguments, console);
  if (arguments.has("--candidates")) job.detected = read_detected(arguments);
  const auto take = [&arguments](std::string_view name, double to_si, double& value) {
    if (const auto given = arguments.number(name, 0, 180)) value = to_si * *given;
  };
  take("--search-deg", radians(1), job.search_rad);
  take("--attitude-noise-deg", radians(1), job.attitude.noise_rad);
  take("--alignment-deg", radians(1), job.attitude.alignment_rad);
  take("--slot-h", 3600, job.attitude.slot_s);
  take_body(arguments, console, job);
  return run_direction_job(job, console);
}

}  // namespace

Command direction_command() {
  const std::vector own{
      positional("FRAME", "Raw frames of the comet, and any of stars alone; or folders").repeated(),
      option("--body", "YAML", "With a shape and a rotation, which a resolved body is matched to"),
      option("--radius-m", "M", "The mean radius, to correct the centre of light for phase"),
      option("--candidates", "CSV", "From detect: which source is the comet"),
      option("--rank", "N", "Of that candidate (default 1)"),
      option("--search-deg", "DEG", "How far off the predicted direction may be (default 0.2)"),
      option("--attitude-noise-deg", "DEG", "The error of each frame's pointing (default 0.002)"),
      option("--alignment-deg", "DEG", "The error that a camera's frames share (default 0.01)"),
      option("--slot-h", "H", "How far in time a star frame may be (default 3)")};
  return {
      .name = "direction",
      .summary = "Measure a distant comet's direction and brightness, for od and period",
      .example = "cometnav direction ROS_CAM1_*.LBL --catalog stars.csv --radius-m 1650 --out far",
      .parameters = own + star_parameters() + frame_parameters() + source_parameters(),
      .writes = true,
      .run = run_direction};
}

}  // namespace cometnav::cli
