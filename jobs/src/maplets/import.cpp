#include <algorithm>
#include <array>
#include <map>

#include <fmt/format.h>

#include "cometnav/astro/body.hpp"
#include "cometnav/astro/error.hpp"
#include "cometnav/internal/load_mesh.hpp"
#include "cometnav/internal/maplet_figures.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/internal/monitored.hpp"
#include "cometnav/internal/text.hpp"
#include "cometnav/jobs/maplet_tools.hpp"
#include "cometnav/jobs/summary.hpp"
#include "cometnav/landmarks/maplet.hpp"
#include "cometnav/odcore/observables.hpp"
#include "cometnav/shape/mesh.hpp"

#include "files/table_files.hpp"
#include "maplets/database.hpp"

namespace cometnav::jobs {
namespace {

std::vector<std::filesystem::path> list_map_files(const std::vector<std::filesystem::path>& given) {
  std::vector<std::filesystem::path> files;
  for (const std::filesystem::path& path : given) {
    if (std::error_code unreadable; !std::filesystem::is_directory(path, unreadable)) {
      files.push_back(path);
      continue;
    }
    const std::ptrdiff_t first = std::ssize(files);
    for (const auto& entry : std::filesystem::directory_iterator(path)) {
      const std::string name = internal::lower_case(entry.path().filename().string());
      if (name.ends_with(".map") || name.ends_with(".map.gz")) files.push_back(entry.path());
    }
    if (std::ssize(files) == first) throw InputError(path, "this folder holds no MAP files");
    std::sort(files.begin() + first, files.end());
  }
  return files;
}

MapletDatabase database_to_import_into(const ImportMapletsJob& job, Monitor& monitor) {
  if (job.body.empty() == job.extend.empty()) {
    throw InputError("give either `body`, for a new database, or `extend`");
  }
  if (!job.extend.empty()) return read_finished_maplets(job.extend);
  const Body body = read_body(job.body);
  const Mesh shape = load_mesh(body, monitor, {.allow_open = true});
  return {.body = body.name,
          .surface = shape,
          .datum = shape,
          .shape_sigma_m = body.required_shape().sigma_m.value_or(0)};
}

/// Gives maplets their ids, but not those that are there already or far from the body.
class MapImporter {
 public:
  explicit MapImporter(MapletDatabase& database)
      : database_(database), radius_m_(bounding_radius_m(database.surface)) {
    for (const Maplet& maplet : database.maplets) held_.emplace(key_of(maplet), maplet.id);
  }

  LandmarkId add(const std::filesystem::path& file) {
    Maplet maplet = read_spc_map(file);
    if (radius_m_ > 0 && maplet.origin_m.norm() > 2 * radius_m_) {
      throw InputError(file,
                       fmt::format("lies {:.0f} m from the centre, but the body ends at {:.0f}",
                                   maplet.origin_m.norm(), radius_m_));
    }
    const auto [entry, is_new] = held_.emplace(key_of(maplet), database_.next_id);
    if (!is_new) throw InputError(file, fmt::format("is there already, as {}", entry->second));
    maplet.id = database_.next_id++;
    return database_.maplets.emplace_back(std::move(maplet)).id;
  }

 private:
  /// Place and cell, as a MAP file rounds them.
  static std::array<float, 4> key_of(const Maplet& maplet) {
    const Eigen::Vector3f origin_km = (maplet.origin_m / 1000).cast<float>();
    return {origin_km.x(), origin_km.y(), origin_km.z(), static_cast<float>(maplet.cell_m / 1000)};
  }

  MapletDatabase& database_;
  double radius_m_;
  std::map<std::array<float, 4>, LandmarkId> held_;
};

ImportMapletsResult import_maps(const ImportMapletsJob& job, Monitor& monitor) {
  const std::vector<std::filesystem::path> files = list_map_files(job.maps);
  ImportMapletsResult result{.database = database_to_import_into(job, monitor)};
  MapletDatabase& database = result.database;
  MapImporter importer(database);
  for (const std::filesystem::path& file : files) {
    try {
      const std::string name = (file.extension() == ".gz" ? file.stem() : file).stem().string();
      result.added.emplace_back(name, importer.add(file));
    } catch (const InputError& error) {
      if (files.size() == 1) throw;
      monitor.warn(error.what());
      result.left_out.push_back(file);
    }
  }
  if (result.added.empty()) throw InputError("no MAP file could be used");
  if (Mesh& surface = database.surface; !surface.faces.empty()) {
    constexpr std::size_t most_faces = 700'000;
    surface =
        refine_mesh(surface, database.maplets, 4 * MapletFigures(database).cell_m, most_faces);
  }
  return result;
}

}  // namespace

std::string ImportMapletsResult::imported() const {
  return fmt::format("{} of {} MAP files", added.size(), added.size() + left_out.size());
}

Declaration declare(ImportMapletsJob& job) {
  return {
      "import-maplets",
      "Take SPC MAP files into a maplet database",
      {Option("maps", &job.maps, "", "MAP files, or folders of them").positional("MAP").required(),
       {"body", &job.body, "YAML", "For a new database: a body file with a shape"},
       Option("extend", &job.extend, "FITS", "Or a database to add them to").updated()}};
}

ImportMapletsResult run(const ImportMapletsJob& job, Observer& observer) {
  return monitored(job, observer, import_maps);
}

void write_tables(const ImportMapletsResult& result, TableSink& tables) {
  std::ostream& names = tables.open("imported");
  names << "# cometnav map names version 1\nname,id\n";
  for (const auto& [name, id] : result.added)
    names << fmt::format("{},{}\n", internal::csv_cell(name), id);
  write_maplet_table(result.database, tables);
}

void write(const ImportMapletsResult& result, const std::filesystem::path& folder,
           Observer& /*observer*/) {
  write_table_files(result, folder);
  write_maplets(folder / "maplets.fits", result.database);
}

Summary summarise(const ImportMapletsResult& result, const std::filesystem::path& folder) {
  Summary summary = summarise_database(result.database, folder);
  summary.json["added"] = result.added.size();
  summary.json["left_out"] =
      std::vector<std::string>(result.left_out.begin(), result.left_out.end());
  summary.text =
      "Imported:       " + result.imported() + "; imported.csv has their ids\n" + summary.text;
  return summary;
}

}  // namespace cometnav::jobs
