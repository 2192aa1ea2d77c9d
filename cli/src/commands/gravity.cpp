#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/table.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/odcore/harmonic_field.hpp"

#include "commands/commands.hpp"
#include "gravity/job.hpp"
#include "lander/gravity_options.hpp"
#include "program/shapes.hpp"

namespace cometnav::cli {
namespace {

std::vector<Eigen::Vector3d> field_points(const Table& table) {
  if (table.rows() == 0) throw InputError(table.file(), "found no rows, expected x_m,y_m,z_m");
  std::vector<Eigen::Vector3d> points_m(table.rows());
  for (std::size_t row = 0; row < table.rows(); ++row) points_m[row] = table.vector(row, "", "_m");
  return points_m;
}

// A rotation table needs a date, as the spin changes along it; IAU elements hold at any.
Eigen::Vector3d spin_for_maps(const Arguments& arguments, const Body& body) {
  if (const auto hours = arguments.number("--period-h", 1e-6)) {
    if (arguments.has("--time")) throw InputError("found --time and --period-h, expected one");
    return {0, 0, radians(360) / (*hours * 3600)};
  }
  if (arguments.has("--time")) {
    const Epoch time = Epoch::parse(arguments.text("--time"), TimeScale::utc);
    return body.required_rotation().at(time).angular_velocity_rad_s;
  }
  try {
    return body.required_rotation().at(Epoch{}).angular_velocity_rad_s;
  } catch (const InputError& error) {
    throw InputError(fmt::format("the maps need the spin: give {}--period-h ({})",
                                 body.rotation ? "--time or " : "", error.what()));
  }
}

GravityShape load_gravity_shape(const Arguments& arguments, const GravityJob& job,
                                Console& console) {
  const int measured = job.body.harmonics ? highest_degree(*job.body.harmonics) : 0;
  const auto degree = arguments.integer("--list-degree", 1, highest_mesh_degree)
                          .value_or(std::clamp(measured, 4, 16));
  return gravity_shape(job.body, load_mesh(job.body, console), job.options.recentre,
                       static_cast<int>(degree));
}

void warn_of_series_range(const GravityJob& job, Console& console) {
  if (job.options.uses_polyhedron()) return;
  if (job.maps) {
    console.warn("this model does not hold on the surface: map with fast or polyhedron");
  }
  if (!job.points || job.options.model != GravityModel::harmonics) return;
  const double radius_m =
      job.shape ? bounding_radius_m(job.shape->mesh) : job.body.harmonics->reference_radius_m;
  const auto count = std::ranges::count_if(
      job.points->positions_m, [&](const auto& point_m) { return point_m.norm() < radius_m; });
  if (count == 0) return;
  console.warn(fmt::format(
      "{} of {} points are inside the {} sphere ({:.6g} m), where harmonics may be far off", count,
      job.points->positions_m.size(), job.shape ? "bounding" : "reference", radius_m));
}

void evaluate_points(const GravityJob& job, const GravityField& field, const Table& table,
                     PointGravity& points) {
  points.values = gravity_at(field, points.positions_m, points.gradients_s2);
  for (std::size_t row = 0; row < points.values.size(); ++row) {
    if (!points.values[row].acceleration_m_s2.allFinite()) {
      table.reject(row, fmt::format("the {} model has no finite value at this point",
                                    name_of(job.options.model)));
    }
  }
  if (!job.shape) return;
  const PolyhedronField solid(job.shape->mesh, 1, {.tolerance = 1e-3});
  points.inside.resize(points.values.size());
  tbb::parallel_for(std::size_t{0}, points.inside.size(), [&](std::size_t k) {
    points.inside[k] = static_cast<char>(solid.contains(points.positions_m[k]));
  });
}

Result run_gravity(const Arguments& arguments, Console& console) {
  const bool with_maps = arguments.has("--maps") || !arguments.has("--points");
  if (!with_maps && (arguments.has("--time") || arguments.has("--period-h"))) {
    throw InputError("--time and --period-h are for the maps: add --maps");
  }
  if (arguments.has("--gradient") && !arguments.has("--points")) {
    throw InputError("--gradient needs --points");
  }
  GravityJob job{
      .body = read_body(arguments.path("--body")),
      .options = gravity_options(
          arguments, {.model = with_maps ? GravityModel::fast : GravityModel::polyhedron})};
  for (const std::string& warning : job.body.warnings) console.warn(warning);
  std::optional<Table> table;
  if (arguments.has("--points")) {
    table = Table::read(arguments.path("--points"));
    job.points = {.positions_m = field_points(*table)};
    if (arguments.has("--gradient")) job.points->gradients_s2.resize(table->rows());
  }
  const Eigen::Vector3d spin_rad_s =
      with_maps ? spin_for_maps(arguments, job.body) : Eigen::Vector3d::Zero();
  if (job.body.shape || with_maps || job.options.uses_mesh()) {
    job.shape = load_gravity_shape(arguments, job, console);
  }
  const Mesh no_mesh;
  const auto field =
      make_gravity_field(job.body, job.shape ? job.shape->mesh : no_mesh, job.options);
  const std::filesystem::path folder = arguments.out_folder();

  if (table) evaluate_points(job, *field, *table, *job.points);
  if (with_maps) job.maps = surface_maps(job.shape->mesh, *field, spin_rad_s);
  warn_of_series_range(job, console);

  Result result{.json = gravity_summary(job)};
  result.json["files"] = write_gravity_files(job, folder);
  write_gravity_page(job, console.warnings(), folder / "report.html");
  result.json["report"] = (folder / "report.html").string();
  return result;
}

}  // namespace

Command gravity_command() {
  return {
      .name = "gravity",
      .summary = "Compute a body's gravity at points, or map its slopes and escape speeds",
      .example = "cometnav gravity --body 67p.yaml --points points.csv --model fast",
      .parameters =
          std::vector{
              option("--body", "YAML", "The body file, with its shape and GM").required(),
              option("--points", "CSV", "x_m,y_m,z_m in the body frame; without it, the maps"),
              flag("--gradient", "Also write the gravity gradient at the points"),
              flag("--maps", "Map slope and escape speed as well as the points"),
              option("--time", "UTC", "The date of the maps, if the rotation is a table"),
              option("--period-h", "H", "Or the period of a spin about z"),
              option("--list-degree", "N", "Of harmonics.csv (default: the file's, 4 to 16)")} +
          gravity_parameters("polyhedron; with maps, fast"),
      .writes = true,
      .may_write = {"gravity.csv", "surface.csv", "harmonics.csv", "slope.ply", "escape_speed.ply"},
      .run = run_gravity};
}

}  // namespace cometnav::cli
