#include "cometnav/internal/files.hpp"

#include "commands/commands.hpp"
#include "landmarks/options.hpp"
#include "maplets/job.hpp"
#include "program/frame_batch.hpp"
#include "program/frame_options.hpp"

namespace cometnav::cli {
namespace {

std::vector<Parameter> maplet_parameters() {
  return std::vector{
             option("--cell-m", "M", "Of the finest maplets (default: a pixel on the ground)"),
             option("--cells", "N", "Along a maplet's side; even (default 48)"),
             option("--spacing", "SHARE", "Between landmarks, in maplet widths (default 0.7)"),
             option("--least-views", "N", "That a maplet needs (default 3)"),
             option("--most-views", "N", "That shape one maplet (default 20)")} +
         finder_parameters();
}

MapletOptions maplet_options(const Arguments& arguments) {
  MapletOptions options{.finder = finder_options(arguments),
                        .cell_m = arguments.number("--cell-m")};
  options.spacing = arguments.number("--spacing").value_or(options.spacing);
  const auto take = [&arguments](std::string_view name, int& value) {
    value = static_cast<int>(arguments.integer(name, 1, 100'000).value_or(value));
  };
  take("--cells", options.cells);
  take("--least-views", options.least_views);
  take("--most-views", options.most_views);
  return options;
}

// The options for reading and cleaning show in the frames' own fingerprint.
Fingerprint options_fingerprint(const Arguments& arguments) {
  Fingerprint fingerprint;
  for (const Parameter& parameter : maplet_parameters()) {
    const std::string value = arguments.text(parameter.name);
    const bool is_file = parameter.value_name == "YAML" && !value.empty();
    fingerprint.add(parameter.name, is_file ? internal::read_bytes(value) : value);
  }
  return fingerprint;
}

Result run_maplets(const Arguments& arguments, Console& console) {
  return run_maplet_job({.frames = stated_frames(arguments),
                         .body_file = arguments.path("--body"),
                         .earlier_file = arguments.path("--extend"),
                         .out_folder = arguments.out_folder(),
                         .published_folder = arguments.published_folder(),
                         .reader = frame_reader(arguments),
                         .cleaning = cleaning_options(arguments),
                         .options = maplet_options(arguments),
                         .fingerprint = options_fingerprint(arguments)},
                        console);
}

}  // namespace

Command maplets_command() {
  const std::vector own{
      positional("FRAME", "Raw frames, or folders of them").repeated(),
      option("--body", "YAML", "The body file, with its rotation, and a shape if there is one")
          .required(),
      option("--extend", "FITS", "A database to add the frames to; it may be the one in --out")
          .updated()};
  return {.name = "maplets",
          .summary = "Build maplets from frames; run it again to resume",
          .example = "cometnav maplets ROS_CAM1_*.LBL --body 67p.yaml --out maplets",
          .parameters = own + maplet_parameters() + frame_parameters() + cleaning_parameters(),
          .writes = true,
          .may_write = {"imported.csv"},
          .run = run_maplets};
}

}  // namespace cometnav::cli
