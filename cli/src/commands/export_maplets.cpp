#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/significant.hpp"
#include "cometnav/internal/text.hpp"

#include "commands/commands.hpp"
#include "maplets/database.hpp"
#include "maplets/page.hpp"

namespace cometnav::cli {
namespace {

/// The first of the two unless the option names the second.
std::string either_of(const Arguments& arguments, std::string_view name, const std::string& usual,
                      const std::string& other) {
  std::string given = arguments.has(name) ? internal::lower_case(arguments.text(name)) : usual;
  if (given != usual && given != other) arguments.reject(name, usual + " or " + other);
  return given;
}

/// SPC's names have six characters. This one depends on the id alone.
std::string spc_name(LandmarkId id) {
  const LandmarkId number = id - first_maplet_id;
  if (number >= 2'600'000) throw InputError(fmt::format("maplet {} is beyond the name Z99999", id));
  return fmt::format("{:c}{:05}", static_cast<char>('A' + number / 100'000), number % 100'000);
}

std::size_t export_spc_maps(const std::vector<Maplet>& maplets, const std::filesystem::path& folder,
                            Console& console) {
  internal::AtomicFile names(folder / "map_names.csv");
  names.stream() << "# cometnav map names version 1\nname,id\n";
  Progress progress(console, "MAP files", maplets.size());
  std::size_t written = 0;
  for (const Maplet& maplet : maplets) {
    progress.advance();
    if (maplet.changed) continue;
    const std::string name = spc_name(maplet.id);
    write_spc_map(folder / "MAPFILES" / (name + ".MAP"), maplet);
    names.stream() << fmt::format("{},{}\n", name, maplet.id);
    ++written;
  }
  names.commit();
  return written;
}

Result run_export_maplets(const Arguments& arguments, Console& console) {
  const std::string format = either_of(arguments, "--format", "ply", "obj");
  const std::string unit = either_of(arguments, "--unit", "m", "km");
  const std::optional<double> edge_m = arguments.number("--edge-m", 1e-3);
  MapletDatabase database = read_finished_maplets(arguments.path("DATABASE"));
  const std::filesystem::path folder = arguments.out_folder();
  Result result;
  if (Mesh& mesh = database.surface; !mesh.faces.empty()) {
    if (edge_m) mesh = refine_mesh(mesh, database.maplets, *edge_m);
    const std::filesystem::path file = folder / fmt::format("surface_{}.{}", unit, format);
    const double metres_per_unit = unit == "km" ? 1000 : 1;
    format == "ply" ? write_ply(file, mesh, metres_per_unit)
                    : write_obj(file, mesh, metres_per_unit);
    const double median_m = median_edge_length_m(mesh);
    if (edge_m && median_m > 2 * *edge_m) {
      console.warn(fmt::format("the edges stay at {} m, for the limit on faces",
                               internal::significant(median_m, 3)));
    }
    result.json["mesh"] = {{"file", file.string()},
                           {"unit", unit},
                           {"faces", mesh.faces.size()},
                           {"median_edge_m", median_m}};
    result.text =
        fmt::format("Mesh:           {}, in {}: {} faces with edges of {} m\n", file.string(), unit,
                    mesh.faces.size(), internal::significant(median_m, 3));
  } else if (!arguments.has("--spc")) {
    return {.no_result_reason = "the database holds no surface; --spc exports its maplets"};
  }
  if (arguments.has("--spc")) {
    const std::size_t written = export_spc_maps(database.maplets, folder, console);
    result.json["map_files"] = written;
    result.text += fmt::format("MAP files:      {} in {}, listed in map_names.csv\n", written,
                               (folder / "MAPFILES").string());
  }
  // Beside a database, the report of its build says more.
  if (!std::filesystem::exists(arguments.published_folder() / "maplets.fits") ||
      !std::filesystem::exists(arguments.published_folder() / "report.html")) {
    write_maplet_page(folder, database, report::notice(report::Severity::note, result.text));
  }
  result.json["out"] = folder.string();
  result.text += fmt::format("Report:         {}\n", (folder / "report.html").string());
  return result;
}

}  // namespace

Command export_maplets_command() {
  return {
      .name = "export-maplets",
      .summary = "Write the mesh that the maplets refine, and SPC MAP files",
      .example = "cometnav export-maplets maplets/maplets.fits --edge-m 6 --spc --out export",
      .parameters = {positional("DATABASE", "A maplets.fits"),
                     option("--edge-m", "M", "Divide the mesh until its edges are about this long"),
                     option("--format", "ply|obj", "Of the mesh (default ply)"),
                     option("--unit", "m|km", "Of the mesh (default m)"),
                     flag("--spc", "Also write a MAP file for each maplet that is not flagged")},
      .writes = true,
      .may_write = {"surface_*m.ply", "surface_*m.obj", "map_names.csv", "MAPFILES/*.MAP"},
      .run = run_export_maplets};
}

}  // namespace cometnav::cli
