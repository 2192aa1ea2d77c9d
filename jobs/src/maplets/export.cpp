#include <algorithm>
#include <set>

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
#include "poses/models.hpp"

namespace cometnav::jobs {
namespace {

constexpr const char* flight_map_name = "flight_map.bin";

void export_spc_maps(const std::vector<Maplet>& maplets, const std::filesystem::path& folder,
                     Monitor& monitor) {
  internal::AtomicFile names(folder / "map_names.csv");
  names.stream() << "# cometnav map names version 1\nname,id\n";
  Progress progress(monitor, "MAP files", maplets.size());
  for (const Maplet& maplet : maplets) {
    progress.advance();
    if (maplet.changed) continue;
    const std::string name = spc_landmark_name(maplet.id);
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

/// Flagged maplets are left out, as they are from the MAP files.
void encode_maplet_models(const ExportMapletsJob& job, ExportMapletsResult& result,
                          Monitor& monitor) {
  Reconstruction network = reconstruction_of(result.database);
  std::set<LandmarkId> flagged;
  for (const Maplet& maplet : result.database.maplets) {
    if (maplet.changed) flagged.insert(maplet.id);
  }
  std::erase_if(network.points, [&](const TiePoint& point) { return flagged.contains(point.id); });
  if (job.writing.colmap && network.frames.empty())
    throw InputError(job.database, "holds no frames, so it makes no COLMAP model");
  result.colmap = colmap_if_asked(network, job.writing, job.unit == "km" ? 1000 : 1, monitor);
  if (!job.sum_lmk) return;
  for (const std::string& warning : result.sum_lmk.emplace(encode_spc(network)).warnings)
    monitor.warn(warning);
}

ExportMapletsResult refine_for_export(const ExportMapletsJob& job, Monitor& monitor) {
  ExportMapletsResult result{.database = read_finished_maplets(job.database),
                             .format = job.format,
                             .unit = job.unit,
                             .spc = job.spc};
  encode_maplet_models(job, result, monitor);
  if (job.flight_map)
    result.flight_map = flight_block_of(result.database, nullptr, {}, Reflectance(), monitor);
  Mesh& mesh = result.database.surface;
  if (mesh.faces.empty() && !job.flight_map && !job.spc && !result.sum_lmk && !result.colmap)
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
  if (colmap)
    text += fmt::format("COLMAP model:   {}, in {}\n", (folder / colmap_subfolder).string(), unit);
  if (sum_lmk) {
    text += fmt::format("SUM, LMK files: {} in {}, {} in {}\n", database.frames.size(),
                        (folder / "SUMFILES").string(), unflagged(database),
                        (folder / "LMKFILES").string());
  }
  if (!flight_map.empty()) {
    text += fmt::format("Flight map:     {}, of {} bytes\n", (folder / flight_map_name).string(),
                        flight_map.size());
  }
  if (!spc) return text;
  return text + fmt::format("MAP files:      {} in {}, listed in map_names.csv\n",
                            unflagged(database), (folder / "MAPFILES").string());
}

Declaration declare(ExportMapletsJob& job) {
  const Options own{
      Option("database", &job.database, "", "A maplets.fits").positional("DATABASE").required(),
      Option("edge_m", &job.edge_m, "M", "Divide the mesh until its edges are about this long")
          .at_least(1e-3),
      Option("format", &job.format, "ply|obj", "Of the mesh (default {})").choice(),
      Option("unit", &job.unit, "m|km", "Of the mesh and the COLMAP model (default {})").choice(),
      {"spc", &job.spc, "Also write a MAP file for each maplet that is not flagged"},
      {"sum_lmk", &job.sum_lmk,
       "Also write SPC's SUM file for each frame, and LMK file for each such maplet"},
      {"flight_map", &job.flight_map, "Also write those maplets as one block for the flight loop"}};
  return {"export-maplets",
          "Write the mesh that the maplets refine, and files for SPC and COLMAP",
          own + options_of(job.writing),
          {"surface_*m.ply", "surface_*m.obj", "map_names.csv", "MAPFILES/*.MAP", "SUMFILES/*.SUM",
           "LMKFILES/*.LMK", "colmap/*.bin", "colmap/*.txt", flight_map_name}};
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
  if (result.sum_lmk) result.sum_lmk->write(folder);
  if (result.colmap) result.colmap->write(folder / colmap_subfolder);
  if (result.flight_map.empty()) return;
  internal::AtomicFile block(folder / flight_map_name);
  block.stream().write(reinterpret_cast<const char*>(result.flight_map.data()),
                       std::ssize(result.flight_map));
  block.commit();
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
  if (result.sum_lmk) summary.json["sum_lmk"] = describe_written_model(*result.sum_lmk, folder);
  if (result.colmap)
    summary.json["colmap"] = describe_written_model(*result.colmap, folder / colmap_subfolder);
  if (!result.flight_map.empty()) summary.json["flight_map"] = (folder / flight_map_name).string();
  summary.json["out"] = folder.string();
  summary.text = result.exported(folder) +
                 fmt::format("Report:         {}\n", (folder / "report.html").string());
  return summary;
}

}  // namespace cometnav::jobs
