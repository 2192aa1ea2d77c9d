#include <fmt/format.h>

#include "cometnav/internal/monitor.hpp"
#include "cometnav/internal/monitored.hpp"
#include "cometnav/jobs/maplet_tools.hpp"
#include "cometnav/jobs/summary.hpp"
#include "cometnav/landmarks/maplet.hpp"

#include "files/table_files.hpp"
#include "maplets/database.hpp"

namespace cometnav::jobs {
namespace {

ThinMapletsResult thin(const ThinMapletsJob& job, Monitor& /*monitor*/) {
  ThinMapletsResult result{.database = read_finished_maplets(job.database),
                           .options = {job.spacing_m, job.least_views}};
  result.removed = thin_maplets(result.database, result.options);
  if (result.database.maplets.empty()) {
    result.no_result_reason = fmt::format(
        "none of the {} maplets is unflagged and has {} views; try a lower `least_views`",
        result.removed, job.least_views);
  }
  return result;
}

}  // namespace

std::string ThinMapletsResult::kept() const {
  return fmt::format("{} of {} maplets, {:g} m apart and with {} views or more",
                     database.maplets.size(), database.maplets.size() + removed, options.spacing_m,
                     options.least_sightings);
}

Declaration declare(ThinMapletsJob& job) {
  return {
      "thin-maplets",
      "Keep the most often seen maplets that are far enough apart",
      {Option("database", &job.database, "", "A maplets.fits").positional("DATABASE").required(),
       Option("spacing_m", &job.spacing_m, "M", "Between the landmarks kept (default {})")
           .at_least(0),
       Option("least_views", &job.least_views, "N", "That a maplet needs (default {})")
           .within(0, 1'000'000)}};
}

ThinMapletsResult run(const ThinMapletsJob& job, Observer& observer) {
  return monitored(job, observer, thin);
}

void write_tables(const ThinMapletsResult& result, TableSink& tables) {
  if (result.found()) write_maplet_table(result.database, tables);
}

void write(const ThinMapletsResult& result, const std::filesystem::path& folder,
           Observer& /*observer*/) {
  write_table_files(result, folder);
  if (result.found()) write_maplets(folder / "maplets.fits", result.database);
}

Summary summarise(const ThinMapletsResult& result, const std::filesystem::path& folder) {
  if (!result.found()) return {{{"maplets", 0}}};
  Summary summary = summarise_database(result.database, folder);
  summary.json["removed"] = result.removed;
  summary.text = "Kept:           " + result.kept() + "\n" + summary.text;
  return summary;
}

}  // namespace cometnav::jobs
