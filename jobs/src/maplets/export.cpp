#include <algorithm>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/internal/monitored.hpp"
#include "cometnav/internal/significant.hpp"
#include "cometnav/jobs/maplet_tools.hpp"
#include "cometnav/jobs/summary.hpp"
#include "cometnav/landmarks/maplet.hpp"
#include "cometnav/odcore/observables.hpp"
#include "cometnav/shape/mesh.hpp"
#include "cometnav/shape/mesh_file.hpp"

#include "maplets/database.hpp"

namespace cometnav::jobs {
namespace {

/// SPC's names have six characters. This one depends on the id alone.
std::string spc_name(LandmarkId id) {
  const LandmarkId number = id - first_maplet_id;
  if (number >= 2'600'000) throw InputError(fmt::format("maplet {} is beyond the name Z99999", id));
  return fmt::format("{:c}{:05}", static_cast<char>('A' + number / 100'000), number % 100'000);
}

void export_spc_maps(const std::vector<Maplet>& maplets, const std::filesystem::path& folder,
                     Monitor& monitor) {
  internal::AtomicFile names(folder / "map_names.csv");
  names.stream() << "# cometnav map names version 1\nname,id\n";
  Progress progress(monitor, "MAP files", maplets.size());
  for (const Maplet& maplet : maplets) {
    progress.advance();
    if (maplet.changed) continue;
    const std::string name = spc_name(maplet.id);
    write_spc_map(folder / "MAPFILES" / (name + ".MAP"), maplet);
    names.stream() << fmt::format("{},{}\n", name, maplet.id);
  }
  names.commit();
}

std::filesystem::path surface_file(const ExportMapletsResult& result,
                                   const std::filesystem::path& folder) {
  return folder / fmt::format("surface_{}.{}", result.unit, result.format);
}

std::ptrdiff_t unflagged(const MapletDatabase& database) {
  return std::ranges::count(database.maplets, false, &Maplet::changed);
}

ExportMapletsResult refine_for_export(const ExportMapletsJob& job, Monitor& monitor) {
  ExportMapletsResult result{.database = read_finished_maplets(job.database),
                             .format = job.format,
                             .unit = job.unit,
                             .spc = job.spc};
  Mesh& mesh = result.database.surface;
  if (mesh.faces.empty() && !job.spc)
    result.no_result_reason = "the database holds no surface; `spc` exports its maplets";
  if (mesh.faces.empty() || !job.edge_m) return result;
  mesh = refine_mesh(mesh, result.database.maplets, *job.edge_m);
  if (const double median_m = median_edge_length_m(mesh); median_m > 2 * *job.edge_m) {
    monitor.warn(fmt::format("the edges stay at {} m, for the limit on faces",
                             internal::significant(median_m, 3)));
  }
  return result;
}

}  // namespace

std::string ExportMapletsResult::exported(const std::filesystem::path& folder) const {
  std::string text;
  if (const Mesh& mesh = database.surface; !mesh.faces.empty()) {
    text = fmt::format("Mesh:           {}, in {}: {} faces with edges of {} m\n",
                       surface_file(*this, folder).string(), unit, mesh.faces.size(),
                       internal::significant(median_edge_length_m(mesh), 3));
  }
  if (!spc) return text;
  return text + fmt::format("MAP files:      {} in {}, listed in map_names.csv\n",
                            unflagged(database), (folder / "MAPFILES").string());
}

Declaration declare(ExportMapletsJob& job) {
  return {
      "export-maplets",
      "Write the mesh that the maplets refine, and SPC MAP files",
      {Option("database", &job.database, "", "A maplets.fits").positional("DATABASE").required(),
       Option("edge_m", &job.edge_m, "M", "Divide the mesh until its edges are about this long")
           .at_least(1e-3),
       Option("format", &job.format, "ply|obj", "Of the mesh (default {})").choice(),
       Option("unit", &job.unit, "m|km", "Of the mesh (default {})").choice(),
       {"spc", &job.spc, "Also write a MAP file for each maplet that is not flagged"}},
      {"surface_*m.ply", "surface_*m.obj", "map_names.csv", "MAPFILES/*.MAP"}};
}

ExportMapletsResult run(const ExportMapletsJob& job, Observer& observer) {
  return monitored(job, observer, refine_for_export);
}

void write(const ExportMapletsResult& result, const std::filesystem::path& folder,
           Observer& observer) {
  if (const Mesh& mesh = result.database.surface; !mesh.faces.empty()) {
    write_mesh_file(surface_file(result, folder), mesh, result.unit == "km" ? 1000 : 1);
  }
  Monitor monitor(observer);
  if (result.spc) export_spc_maps(result.database.maplets, folder, monitor);
}

Summary summarise(const ExportMapletsResult& result, const std::filesystem::path& folder) {
  Summary summary;
  if (!result.found()) return summary;
  if (const Mesh& mesh = result.database.surface; !mesh.faces.empty()) {
    summary.json["mesh"] = {{"file", surface_file(result, folder).string()},
                            {"unit", result.unit},
                            {"faces", mesh.faces.size()},
                            {"median_edge_m", median_edge_length_m(mesh)}};
  }
  if (result.spc) summary.json["map_files"] = unflagged(result.database);
  summary.json["out"] = folder.string();
  summary.text = result.exported(folder) +
                 fmt::format("Report:         {}\n", (folder / "report.html").string());
  return summary;
}

}  // namespace cometnav::jobs
