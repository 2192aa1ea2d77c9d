#include <algorithm>
#include <array>
#include <map>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/text.hpp"

#include "commands/commands.hpp"
#include "maplets/database.hpp"
#include "maplets/page.hpp"
#include "program/shapes.hpp"

namespace cometnav::cli {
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

MapletDatabase database_to_import_into(const Arguments& arguments, Console& console) {
  if (arguments.has("--body") == arguments.has("--extend")) {
    throw InputError("give either --body, for a new database, or --extend");
  }
  if (arguments.has("--extend")) return read_finished_maplets(arguments.path("--extend"));
  const Body body = read_body(arguments.path("--body"));
  const Mesh shape = load_mesh(body, console, {.allow_open = true});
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

Result run_import_maplets(const Arguments& arguments, Console& console) {
  const std::vector<std::filesystem::path> files = list_map_files(arguments.paths("MAP"));
  MapletDatabase database = database_to_import_into(arguments, console);
  const std::filesystem::path folder = arguments.out_folder();
  internal::AtomicFile names(folder / "imported.csv");
  names.stream() << "# cometnav map names version 1\nname,id\n";
  MapImporter importer(database);
  Json left_out = Json::array();
  for (const std::filesystem::path& file : files) {
    try {
      const std::string name = (file.extension() == ".gz" ? file.stem() : file).stem().string();
      names.stream() << fmt::format("{},{}\n", internal::csv_cell(name), importer.add(file));
    } catch (const InputError& error) {
      if (files.size() == 1) throw;
      console.warn(error.what());
      left_out.push_back(file.string());
    }
  }
  const std::size_t added = files.size() - left_out.size();
  if (added == 0) throw InputError("no MAP file could be used");
  if (Mesh& surface = database.surface; !surface.faces.empty()) {
    constexpr std::size_t most_faces = 700'000;
    surface =
        refine_mesh(surface, database.maplets, 4 * MapletFigures(database).cell_m, most_faces);
  }

  const std::string done = fmt::format("{} of {} MAP files", added, files.size());
  write_maplet_page(folder, database,
                    report::notice(report::Severity::note, "Imported " + done + "."));
  Result result = save_maplets(folder, database);
  names.commit();
  result.json["added"] = added;
  result.json["left_out"] = std::move(left_out);
  result.text = "Imported:       " + done + "; imported.csv has their ids\n" + result.text;
  return result;
}

}  // namespace

Command import_maplets_command() {
  return {.name = "import-maplets",
          .summary = "Take SPC MAP files into a maplet database",
          .example = "cometnav import-maplets MAPFILES --body 67p.yaml --out maplets",
          .parameters = {positional("MAP", "MAP files, or folders of them").repeated(),
                         option("--body", "YAML", "For a new database: a body file with a shape"),
                         option("--extend", "FITS", "Or a database to add them to").updated()},
          .writes = true,
          .run = run_import_maplets};
}

}  // namespace cometnav::cli
