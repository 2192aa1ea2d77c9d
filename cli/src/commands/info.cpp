#include <algorithm>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/gravity_file.hpp"
#include "cometnav/astro/horizons.hpp"
#include "cometnav/astro/kernel_files.hpp"
#include "cometnav/internal/foreign_formats.hpp"
#include "cometnav/internal/frame_size_error.hpp"
#include "cometnav/internal/text.hpp"
#include "cometnav/internal/yaml.hpp"

#include "commands/commands.hpp"
#include "info/bodies.hpp"
#include "info/descriptions.hpp"
#include "info/kernels.hpp"
#include "info/messages.hpp"
#include "maplets/database.hpp"
#include "program/frame_options.hpp"

namespace cometnav::cli {
namespace {

bool has_extension(const std::filesystem::path& file,
                   std::initializer_list<std::string_view> known) {
  std::filesystem::path name = internal::lower_case(file.filename().string());
  if (name.extension() == ".gz") name = name.stem();
  return std::find(known.begin(), known.end(), name.extension().string()) != known.end();
}

ShapeFile stated_shape(const std::filesystem::path& file, const Arguments& arguments) {
  const auto chosen = [&](std::string_view name, const std::string& one, const std::string& other) {
    std::string word = internal::lower_case(arguments.text(name));
    if (arguments.has(name) && word != one && word != other)
      arguments.reject(name, one + " or " + other);
    return word;
  };
  ShapeFile shape{.file = file, .metres_per_unit = chosen("--unit", "m", "km") == "km" ? 1e3 : 1};
  if (const std::string way = chosen("--longitudes", "east", "west"); !way.empty())
    shape.longitudes = way == "east" ? LongitudeDirection::east : LongitudeDirection::west;
  return shape;
}

Json describe_stars(const std::filesystem::path& file, Console& console) {
  const CatalogueSummary summary = read_catalogue(file, [](const Star&) {});
  for (const std::string& warning : summary.warnings) console.warn(warning);
  return describe_catalogue(summary);
}

/// For a file that may well be something else.
std::optional<Json> describe_if_stars(const std::filesystem::path& file, Console& console) {
  try {
    return describe_stars(file, console);
  } catch (const InputError&) {
    return std::nullopt;
  }
}

Json describe_table_of_any_kind(const std::filesystem::path& file, Console& console) {
  Json table = describe_table(Table::read(file));
  if (std::optional<Json> stars = describe_if_stars(file, console))
    table["as_catalogue"] = *std::move(stars);
  return table;
}

/// For text that nothing says is a table, so that the table reader's refusal would mislead.
std::optional<Json> describe_if_table(const std::filesystem::path& file) {
  if (has_frame_signature(file) || !internal::starts_as_text(file)) return std::nullopt;
  try {
    const Table table = Table::read(file);
    if (table.column_names().size() < 2 || table.rows() == 0) return std::nullopt;
    return describe_table(table);
  } catch (const InputError&) {
    return std::nullopt;
  }
}

Json describe_frame_or_stars(const std::filesystem::path& file, const Arguments& arguments,
                             Console& console) {
  const FrameReader reader = frame_reader(arguments);
  Frame frame;
  try {
    frame = reader.read_with_or_without_pixels(file);
  } catch (const imaging::FrameSizeError&) {
    throw;
  } catch (const InputError&) {
    // FITS holds tables too, and catalogues come with any ending.
    if (std::optional<Json> stars = describe_if_stars(file, console)) return *std::move(stars);
    if (std::optional<Json> table = describe_if_table(file)) return *std::move(table);
    throw;
  }
  Json description = describe_frame(frame);
  if (!frame.pixels.empty())
    description["cleaning"] = describe_cleaning(clean_frame(frame, cleaning_options(arguments)));
  warn_about(frame, console);
  return description;
}

Json describe_mesh_or_table(const std::filesystem::path& file, const Arguments& arguments,
                            Console& console) {
  const ShapeFile shape = stated_shape(file, arguments);
  try {
    Json mesh = describe_mesh(shape, arguments.has("--unit"), console);
    if (!arguments.has("--unit")) {
      console.warn("a mesh does not state its unit: give --unit m or km for its mass properties");
    }
    return mesh;
  } catch (const InputError&) {
    // Plate tables share these endings with light curves and all other tables.
    if (arguments.has("--unit") || !has_extension(file, {".tab", ".txt"})) throw;
  }
  if (has_light_curve_signature(file)) return describe_light_curve(read_light_curve(file));
  return describe_table(Table::read(file));
}

Json describe_file(const std::filesystem::path& file, const Arguments& arguments,
                   Console& console) {
  if (has_kernel_signature(file))
    return describe_kernel(file, arguments.paths("--kernel"), console);
  if (has_horizons_signature(file)) return describe_horizons(file, console);
  if (has_extension(file, {".yaml", ".yml"})) {
    const internal::YamlNode root = internal::YamlNode::read(file);
    // A slip in the telling key must reach the reader that can point it out.
    const auto has = [keys = root.entries()](std::string_view wanted) {
      return std::ranges::any_of(keys, [&](const auto& entry) {
        return internal::nearest_word(entry.first, {&wanted, 1}).has_value();
      });
    };
    if (root.find("camera_version") || root.find("width") || root.find("base")) {
      return describe_camera_model(read_camera_file(file));
    }
    if (root.find("photometry_version") || root.find("reflectance") || root.find("exposure"))
      return describe_photometry(read_photometry(file));
    if (root.find("measurements") || has("measurements")) return describe_orbit_run(file, console);
    if (root.find("covariance")) return describe_saved_solution(file);
    if (root.find("body") || has("body")) return describe_scenario(file);
    return describe_body(read_body(file), console);
  }
  if (has_extension(file, {".json", ".alcdef"})) {
    return describe_light_curve(read_light_curve(file));
  }
  if (std::optional<Json> message = describe_if_message(file, console)) return *std::move(message);
  if (is_maplet_file(file)) {
    Json description{{"kind", "maplet database"}};
    description.update(describe_maplets(read_maplets(file)));
    return description;
  }
  if (has_extension(file, {".map"}) && !arguments.has("--raw") && !has_frame_signature(file))
    return describe_spc_map(read_spc_map(file));
  if (arguments.has("--unit") || arguments.has("--longitudes")) {
    try {
      return describe_mesh_or_table(file, arguments, console);
    } catch (const InputError& error) {
      if (!has_extension(file, {".csv", ".tsv", ".ecsv"}) && !has_catalogue_signature(file)) throw;
      console.warn(
          fmt::format("the options for a shape are ignored, since this is none: {}", error.what()));
    }
  }
  if (has_extension(file, {".gfc"}) || has_gravity_file_signature(file))
    return describe_gravity_file(file, console);
  if (has_catalogue_signature(file) || has_extension(file, {".ecsv"}))
    return describe_stars(file, console);
  if (has_extension(file, {".csv", ".tsv"})) return describe_table_of_any_kind(file, console);
  const bool stated_frame = arguments.has("--raw") || arguments.has("--camera");
  const bool may_be_mesh =
      has_extension(file, {".obj", ".ply", ".stl", ".off", ".plt", ".tab", ".txt", ".wrl", ".vtk",
                           ".icq", ".llr", ".node", ".face", ".ele"});
  if (may_be_mesh && !stated_frame && !has_frame_signature(file)) {
    return describe_mesh_or_table(file, arguments, console);
  }
  return describe_frame_or_stars(file, arguments, console);
}

// Much that is foreign would pass for a table of one column, or fail as a mesh.
Json describe_or_name_format(const std::filesystem::path& file, const Arguments& arguments,
                             Console& console) {
  const std::optional<std::string> foreign =
      arguments.has("--raw") ? std::nullopt : internal::foreign_format_refusal(file);
  try {
    Json description = describe_file(file, arguments, console);
    if (!foreign || description["kind"] != "table") return description;
  } catch (const InputError&) {
    if (!foreign) throw;
  }
  throw InputError(file, foreign.value_or(""));
}

Result run_info(const Arguments& arguments, Console& console) {
  Result result;
  result.json["file"] = arguments.text("FILE");
  result.json.update(describe_or_name_format(arguments.path("FILE"), arguments, console));
  result.text = outline_by_parts(result.json);
  return result;
}

}  // namespace

Command info_command() {
  const std::vector own{
      positional(
          "FILE",
          "A frame, mesh, gravity field, light curve, star catalogue, maplet database, SPC MAP "
          "file or table; a SPICE kernel, tracking or calibration file, OEM, AEM, Horizons or IERS "
          "table; or a body, camera, photometry, scenario, run or solution file"),
      option("--unit", "m|km", "The unit of a mesh's coordinates"),
      option("--longitudes", "east|west", "Which way they grow in a latitude-longitude grid")};
  return {.name = "info",
          .summary = "Say what a file holds",
          .example = "cometnav info ROS_CAM1_20141024T113435.LBL",
          .parameters = own + frame_parameters() + cleaning_parameters(),
          .run = run_info};
}

}  // namespace cometnav::cli
