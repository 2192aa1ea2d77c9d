#include "maplets/database.hpp"

#include <algorithm>
#include <ostream>

#include <fmt/format.h>

#include "cometnav/astro/epoch.hpp"
#include "cometnav/astro/error.hpp"
#include "cometnav/internal/maplet_figures.hpp"
#include "cometnav/internal/significant.hpp"
#include "cometnav/internal/text.hpp"

namespace cometnav::jobs {
namespace {

double known_share(const Maplet& maplet) {
  const auto cells = maplet.albedo.pixels();
  return 1 -
         static_cast<double>(std::ranges::count(cells, 0.F)) / static_cast<double>(cells.size());
}

void write_maplet_rows(std::ostream& stream, const MapletDatabase& database) {
  stream << "# cometnav maplets version 1\n"
            "id,x_m,y_m,z_m,sigma_x_m,sigma_y_m,sigma_z_m,up_x,up_y,up_z,cell_m,cells,known_share,"
            "views,shaping_views,correlation,residual_px,changed\n";
  for (const Maplet& maplet : database.maplets) {
    Eigen::Matrix3d vectors;
    vectors << maplet.origin_m, maplet.covariance_m2.diagonal().cwiseSqrt(),
        maplet.maplet_from_body.row(2).transpose();
    stream << std::to_string(maplet.id);
    for (const double value : vectors.reshaped()) stream << fmt::format(",{:.4f}", value);
    stream << fmt::format(",{:.6g},{},{:.3f},{},{},{:.3f},{:.3f},{:d}\n", maplet.cell_m,
                          maplet.cells(), known_share(maplet), maplet.sightings.size(),
                          std::ranges::count_if(maplet.sightings, &MapletSighting::shaped),
                          maplet.correlation, maplet.residual_px, maplet.changed);
  }
}

}  // namespace

MapletDatabase read_finished_maplets(const std::filesystem::path& file) {
  MapletDatabase database = read_maplets(file);
  if (database.progress.rounds_left > 0) {
    throw InputError(file,
                     "is the checkpoint of an unfinished build; run that `cometnav maplets` "
                     "command again to finish it");
  }
  return database;
}

MapletDatabase read_maplets_of(const Body& body, const std::filesystem::path& file,
                               Monitor& monitor) {
  MapletDatabase database = read_finished_maplets(file);
  if (database.body != body.name) {
    monitor.warn(fmt::format("{}: these maplets are of {}, but the body file names {}",
                             file.string(), internal::quoted_excerpt(database.body),
                             internal::quoted_excerpt(body.name)));
  }
  return database;
}

Json describe_maplets(const MapletDatabase& database) {
  const MapletFigures figures(database);
  Json json{{"body", database.body},
            {"finished", database.progress.rounds_left == 0},
            {"maplets", database.maplets.size()},
            {"flagged", figures.flagged},
            {"frames", database.frames.size()},
            {"sightings", figures.sightings},
            {"surface_faces", database.surface.faces.size()}};
  if (database.shape_sigma_m > 0) json["shape_sigma_m"] = database.shape_sigma_m;
  if (database.progress.rounds_left > 0) json["rounds_left"] = database.progress.rounds_left;
  if (!database.frames.empty()) {
    const auto [first, last] = std::ranges::minmax_element(database.frames, {}, &MapletFrame::time);
    json["first_time_utc"] = first->time.iso(TimeScale::utc);
    json["last_time_utc"] = last->time.iso(TimeScale::utc);
  }
  if (!database.maplets.empty()) json["median"]["cell_m"] = figures.cell_m;
  if (figures.made_from_frames > 0) {
    json["median"].update({{"views", figures.views},
                           {"correlation", figures.correlation},
                           {"residual_px", figures.residual_px},
                           {"sigma_m", figures.sigma_m}});
  }
  return json;
}

Json describe_spc_map(const Maplet& maplet) {
  const auto [lowest_m, highest_m] = std::ranges::minmax(maplet.heights_m.pixels());
  return {{"kind", "SPC MAP file"},
          {"nodes", maplet.cells() + 1},
          {"cell_m", maplet.cell_m},
          {"origin_m", json_of(maplet.origin_m)},
          {"maplet_from_body", json_of(maplet.maplet_from_body)},
          {"heights_m", {lowest_m, highest_m}},
          {"known_share", known_share(maplet)}};
}

void write_maplet_table(const MapletDatabase& database, TableSink& tables) {
  write_maplet_rows(tables.open("maplets"), database);
}

Summary summarise_database(const MapletDatabase& database, const std::filesystem::path& folder) {
  const std::filesystem::path file = folder / "maplets.fits";
  const MapletFigures figures(database);
  Summary summary{describe_maplets(database)};
  summary.json["database"] = file.string();
  summary.json["out"] = folder.string();
  summary.text = fmt::format("Maplets:        {}, with cells of {} m; {} flagged as changed\n",
                             database.maplets.size(), internal::significant(figures.cell_m, 3),
                             figures.flagged);
  if (figures.made_from_frames > 0) {
    summary.text +=
        fmt::format("Median maplet:  {} views, correlation {:.2f}, residual {:.2f} px\n",
                    figures.views, figures.correlation, figures.residual_px);
  }
  summary.text += fmt::format("Database:       {}\n", file.string());
  summary.text += fmt::format("Report:         {}\n", (folder / "report.html").string());
  return summary;
}

}  // namespace cometnav::jobs
