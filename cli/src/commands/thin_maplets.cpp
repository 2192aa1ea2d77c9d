#include <fmt/format.h>

#include "cometnav/astro/error.hpp"

#include "commands/commands.hpp"
#include "maplets/database.hpp"
#include "maplets/page.hpp"

namespace cometnav::cli {
namespace {

Result run_thin_maplets(const Arguments& arguments, Console& /*console*/) {
  ThinningOptions options;
  options.spacing_m = arguments.number("--spacing-m", 0).value_or(options.spacing_m);
  options.least_sightings = static_cast<int>(
      arguments.integer("--least-views", 0, 1'000'000).value_or(options.least_sightings));
  MapletDatabase database = read_finished_maplets(arguments.path("DATABASE"));

  const std::size_t removed = thin_maplets(database, options);
  if (database.maplets.empty()) {
    return {.json = {{"maplets", 0}},
            .no_result_reason = fmt::format(
                "none of the {} maplets is unflagged and has {} views; try a lower --least-views",
                removed, options.least_sightings)};
  }
  const std::string done = fmt::format("{} of {} maplets, {:g} m apart and with {} views or more",
                                       database.maplets.size(), database.maplets.size() + removed,
                                       options.spacing_m, options.least_sightings);
  const std::filesystem::path folder = arguments.out_folder();
  write_maplet_page(folder, database, report::notice(report::Severity::note, "Kept " + done + "."));
  Result result = save_maplets(folder, database);
  result.json["removed"] = removed;
  result.text = "Kept:           " + done + "\n" + result.text;
  return result;
}

}  // namespace

Command thin_maplets_command() {
  return {.name = "thin-maplets",
          .summary = "Keep the most often seen maplets that are far enough apart",
          .example = "cometnav thin-maplets maplets/maplets.fits --spacing-m 200 --out thinned",
          .parameters = {positional("DATABASE", "A maplets.fits"),
                         option("--spacing-m", "M", "Between the landmarks kept (default 100)"),
                         option("--least-views", "N", "That a maplet needs (default 11)")},
          .writes = true,
          .run = run_thin_maplets};
}

}  // namespace cometnav::cli
