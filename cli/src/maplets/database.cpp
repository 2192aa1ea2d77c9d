#include "maplets/database.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/significant.hpp"
#include "cometnav/internal/statistics.hpp"
#include "cometnav/internal/text.hpp"

namespace cometnav::cli {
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
                               Console& console) {
  MapletDatabase database = read_finished_maplets(file);
  if (database.body != body.name) {
    console.warn(fmt::format("{}: these maplets are of {}, but the body file names {}",
                             file.string(), internal::quoted_excerpt(database.body),
                             internal::quoted_excerpt(body.name)));
  }
  return database;
}

bool is_made_from_frames(const Maplet& maplet) {
  return std::ranges::any_of(maplet.sightings, &MapletSighting::shaped);
}

double position_sigma_m(const Maplet& maplet) {
  return std::sqrt(maplet.covariance_m2.trace());
}

MapletFigures::MapletFigures(const MapletDatabase& database) {
  const auto median = [&](bool made_only, auto figure) {
    std::vector<double> values;
    for (const Maplet& maplet : database.maplets) {
      if (made_only && !is_made_from_frames(maplet)) continue;
      values.push_back(static_cast<double>(std::invoke(figure, maplet)));
    }
    return values.empty() ? 0 : internal::median(values);
  };
  for (const Maplet& maplet : database.maplets) {
    made_from_frames += is_made_from_frames(maplet) ? 1 : 0;
    flagged += maplet.changed ? 1 : 0;
    sightings += maplet.sightings.size();
  }
  cell_m = median(false, &Maplet::cell_m);
  views = median(true, [](const Maplet& maplet) { return maplet.sightings.size(); });
  correlation = median(true, &Maplet::correlation);
  residual_px = median(true, &Maplet::residual_px);
  sigma_m = median(true, position_sigma_m);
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

Result save_maplets(const std::filesystem::path& folder, const MapletDatabase& database) {
  const std::filesystem::path file = folder / "maplets.fits";
  internal::AtomicFile table(folder / "maplets.csv");
  write_maplet_rows(table.stream(), database);
  write_maplets(file, database);
  table.commit();

  const MapletFigures figures(database);
  Result result{describe_maplets(database)};
  result.json["database"] = file.string();
  result.json["out"] = folder.string();
  result.text = fmt::format("Maplets:        {}, with cells of {} m; {} flagged as changed\n",
                            database.maplets.size(), internal::significant(figures.cell_m, 3),
                            figures.flagged);
  if (figures.made_from_frames > 0) {
    result.text += fmt::format("Median maplet:  {} views, correlation {:.2f}, residual {:.2f} px\n",
                               figures.views, figures.correlation, figures.residual_px);
  }
  result.text += fmt::format("Database:       {}\n", file.string());
  result.text += fmt::format("Report:         {}\n", (folder / "report.html").string());
  return result;
}

}  // namespace cometnav::cli
