#include "cometnav/jobs/info.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "cometnav/astro/body.hpp"
#include "cometnav/astro/error.hpp"
#include "cometnav/astro/gravity_file.hpp"
#include "cometnav/astro/horizons.hpp"
#include "cometnav/astro/kernel_files.hpp"
#include "cometnav/astro/table.hpp"
#include "cometnav/imaging/camera_model.hpp"
#include "cometnav/imaging/catalogue_files.hpp"
#include "cometnav/imaging/cleaning.hpp"
#include "cometnav/imaging/frame.hpp"
#include "cometnav/imaging/star_catalogue.hpp"
#include "cometnav/internal/foreign_formats.hpp"
#include "cometnav/internal/frame_reading.hpp"
#include "cometnav/internal/frame_size_error.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/internal/monitored.hpp"
#include "cometnav/internal/text.hpp"
#include "cometnav/internal/yaml.hpp"
#include "cometnav/jobs/summary.hpp"
#include "cometnav/landmarks/maplet.hpp"
#include "cometnav/photometry/light_curve.hpp"
#include "cometnav/photometry/photometry_model.hpp"

#include "files/extension.hpp"
#include "files/stated_shape.hpp"
#include "info/descriptions.hpp"
#include "maplets/database.hpp"
#include "poses/models.hpp"

namespace cometnav::jobs {
namespace {

Json describe_stars(const std::filesystem::path& file, Monitor& monitor) {
  const CatalogueSummary summary = read_catalogue(file, [](const Star&) {});
  for (const std::string& warning : summary.warnings) monitor.warn(warning);
  return describe_catalogue(summary);
}

/// For a file that may well be something else.
std::optional<Json> describe_if_stars(const std::filesystem::path& file, Monitor& monitor) {
  try {
    return describe_stars(file, monitor);
  } catch (const InputError&) {
    return std::nullopt;
  }
}

Json describe_table_of_any_kind(const std::filesystem::path& file, Monitor& monitor) {
  Json table = describe_table(Table::read(file));
  if (std::optional<Json> stars = describe_if_stars(file, monitor))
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

Json describe_frame_or_stars(const std::filesystem::path& file, const InfoJob& job,
                             Monitor& monitor) {
  const FrameSupply reader(job.reading);
  Frame frame;
  try {
    frame = reader.read_with_or_without_pixels(file);
  } catch (const imaging::FrameSizeError&) {
    throw;
  } catch (const InputError&) {
    // FITS holds tables too, and catalogues come with any ending.
    if (std::optional<Json> stars = describe_if_stars(file, monitor)) return *std::move(stars);
    if (std::optional<Json> table = describe_if_table(file)) return *std::move(table);
    throw;
  }
  Json description = describe_frame(frame);
  if (!frame.pixels.empty())
    description["cleaning"] =
        describe_cleaning(clean_frame(frame, cleaning_options(job.cleaning, job.reading)));
  warn_about(frame, monitor);
  return description;
}

Json describe_mesh_or_table(const std::filesystem::path& file, const InfoJob& job,
                            Monitor& monitor) {
  const ShapeFile shape = stated_shape(file, job.unit, job.longitudes);
  try {
    Json mesh = describe_mesh(shape, !job.unit.empty(), monitor);
    if (job.unit.empty()) {
      monitor.warn("a mesh does not state its unit: give `unit` m or km for its mass properties");
    }
    return mesh;
  } catch (const InputError&) {
    // Plate tables share these endings with light curves and all other tables.
    if (!job.unit.empty() || !has_extension(file, {".tab", ".txt"})) throw;
  }
  if (has_light_curve_signature(file)) return describe_light_curve(read_light_curve(file));
  return describe_table(Table::read(file));
}

Json describe_file(const std::filesystem::path& file, const InfoJob& job, Monitor& monitor) {
  if (has_kernel_signature(file)) return describe_kernel(file, job.reading.kernel, monitor);
  if (has_horizons_signature(file)) return describe_horizons(file, monitor);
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
    if (root.find("measurements") || has("measurements")) return describe_orbit_run(file, monitor);
    if (has("initial_state") || has("apriori") || has("targeting") || has("schedules"))
      return describe_planning_run(file, monitor);
    if (root.find("covariance")) return describe_saved_solution(file);
    if (root.find("body") || has("body")) return describe_scenario(file);
    return describe_body(read_body(file), monitor);
  }
  if (has_extension(file, {".json", ".alcdef"})) {
    return describe_light_curve(read_light_curve(file));
  }
  if (std::optional<Json> message = describe_if_message(file, monitor)) return *std::move(message);
  if (is_maplet_file(file)) {
    Json description{{"kind", "maplet database"}};
    description.update(describe_maplets(read_maplets(file)));
    return description;
  }
  if (has_extension(file, {".map"}) && job.reading.raw.empty() && !has_frame_signature(file))
    return describe_spc_map(read_spc_map(file));
  if (!job.unit.empty() || !job.longitudes.empty()) {
    try {
      return describe_mesh_or_table(file, job, monitor);
    } catch (const InputError& error) {
      if (!has_extension(file, {".csv", ".tsv", ".ecsv"}) && !has_catalogue_signature(file)) throw;
      monitor.warn(
          fmt::format("the options for a shape are ignored, since this is none: {}", error.what()));
    }
  }
  if (has_extension(file, {".gfc"}) || has_gravity_file_signature(file))
    return describe_gravity_file(file, monitor);
  if (has_catalogue_signature(file) || has_extension(file, {".ecsv"}))
    return describe_stars(file, monitor);
  if (has_extension(file, {".csv", ".tsv"})) return describe_table_of_any_kind(file, monitor);
  const bool stated_frame = !job.reading.raw.empty() || !job.reading.camera.empty();
  const bool may_be_mesh =
      has_extension(file, {".obj", ".ply", ".stl", ".off", ".plt", ".tab", ".txt", ".wrl", ".vtk",
                           ".icq", ".llr", ".node", ".face", ".ele"});
  if (may_be_mesh && !stated_frame && !has_frame_signature(file)) {
    return describe_mesh_or_table(file, job, monitor);
  }
  return describe_frame_or_stars(file, job, monitor);
}

// Much that is foreign would pass for a table of one column, or fail as a mesh.
Json describe_or_name_format(const std::filesystem::path& file, const InfoJob& job,
                             Monitor& monitor) {
  if (std::optional<Json> model = describe_if_model(file, job.unit, monitor))
    return *std::move(model);
  const std::optional<std::string> foreign =
      job.reading.raw.empty() ? internal::foreign_format_refusal(file) : std::nullopt;
  try {
    Json description = describe_file(file, job, monitor);
    if (!foreign || description["kind"] != "table") return description;
  } catch (const InputError&) {
    if (!foreign) throw;
  }
  throw InputError(file, foreign.value_or(""));
}

InfoResult inspect(const InfoJob& job, Monitor& monitor) {
  InfoResult result{.description = {{"file", job.file.string()}}};
  result.description.update(describe_or_name_format(job.file, job, monitor));
  return result;
}

}  // namespace

Declaration declare(InfoJob& job) {
  const Options own{Option("file", &job.file, "",
                           "A frame, mesh, gravity field, light curve, star catalogue, maplet "
                           "database, COLMAP model, SPC MAP, SUM or LMK file or table; a SPICE "
                           "kernel, tracking or calibration file, OEM, AEM, Horizons or IERS "
                           "table; or a body, camera, photometry, scenario, run or solution file")
                        .positional("FILE")
                        .required()};
  return {"info", "Say what a file holds",
          own + shape_file_options(job.unit, job.longitudes) + options_of(job.reading) +
              options_of(job.cleaning)};
}

InfoResult run(const InfoJob& job, Observer& observer) {
  return monitored(job, observer, inspect);
}

Summary summarise(const InfoResult& result, const std::filesystem::path& /*folder*/) {
  return {result.description, outline_by_parts(result.description)};
}

}  // namespace cometnav::jobs
