#include <fmt/format.h>

#include "cometnav/jobs/maplets.hpp"
#include "cometnav/jobs/observer.hpp"
#include "cometnav/jobs/summary.hpp"
#include "cometnav/landmarks/maplet_build.hpp"

#include "files/table_files.hpp"
#include "maplets/building.hpp"
#include "maplets/database.hpp"

namespace cometnav::jobs {

void write_tables(const MapletsResult& result, TableSink& tables) {
  if (result.found()) write_maplet_table(result.build.database, tables);
}

void write(const MapletsResult& result, const std::filesystem::path& folder,
           Observer& /*observer*/) {
  write_table_files(result, folder);
  if (result.found()) write_maplets(folder / "maplets.fits", result.build.database);
}

Summary summarise(const MapletsResult& result, const std::filesystem::path& folder) {
  const MapletBuild& build = result.build;
  Summary summary =
      result.found() ? summarise_database(build.database, folder) : Summary{{{"maplets", 0}}};
  summary.json.update({{"resumed", result.resumed},
                       {"added", build.added},
                       {"reshaped", build.reshaped},
                       {"rounds", Json::array()}});
  for (const MapletRound& round : build.rounds) {
    summary.json["rounds"].push_back({{"cell_m", round.cell_m},
                                      {"maplets", round.maplets},
                                      {"sightings", round.sightings},
                                      {"residual_px", round.residual_px},
                                      {"motion_px", round.motion_px}});
  }
  const std::size_t given = result.frames_given;
  std::string text =
      fmt::format("Frames:         {} given, {} not used\n", given, build.unused.size());
  text += list_unused(build.unused, summary.json);
  if (result.is_extension) {
    text += fmt::format("Extension:      {} maplets added, {} fitted again, {} flagged\n",
                        build.added, build.reshaped, build.flagged);
  }
  summary.text = text + summary.text;
  return summary;
}

}  // namespace cometnav::jobs
