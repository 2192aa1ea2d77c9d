#include <algorithm>

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include "cometnav/astro/body.hpp"
#include "cometnav/astro/epoch.hpp"
#include "cometnav/astro/error.hpp"
#include "cometnav/astro/table.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/frame_reading.hpp"
#include "cometnav/internal/load_mesh.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/internal/monitored.hpp"
#include "cometnav/internal/stated_gravity.hpp"
#include "cometnav/jobs/gravity.hpp"
#include "cometnav/lander/gravity.hpp"
#include "cometnav/odcore/gravity_field.hpp"
#include "cometnav/odcore/harmonic_field.hpp"
#include "cometnav/shape/mesh.hpp"

#include "gravity/of_shape.hpp"

namespace cometnav::jobs {
namespace {

std::vector<Eigen::Vector3d> field_points(const Table& table) {
  if (table.rows() == 0) throw InputError(table.file(), "found no rows, expected x_m,y_m,z_m");
  std::vector<Eigen::Vector3d> points_m(table.rows());
  for (std::size_t row = 0; row < table.rows(); ++row) points_m[row] = table.vector(row, "", "_m");
  return points_m;
}

// A rotation table needs a date, as the spin changes along it; IAU elements hold at any.
Eigen::Vector3d spin_for_maps(const GravityJob& job, const Body& body) {
  if (job.period_h && job.time) throw InputError("found `time` and `period_h`, expected one");
  if (job.period_h) return {0, 0, radians(360) / (*job.period_h * 3600)};
  if (job.time) return body.required_rotation().at(*job.time).angular_velocity_rad_s;
  try {
    return body.required_rotation().at(Epoch{}).angular_velocity_rad_s;
  } catch (const InputError& error) {
    throw InputError(fmt::format("the maps need the spin: give {}`period_h` ({})",
                                 body.rotation ? "`time` or " : "", error.what()));
  }
}

void warn_of_series_range(const GravityResult& result, Monitor& monitor) {
  if (result.options.uses_polyhedron()) return;
  if (result.maps) {
    monitor.warn("this model does not hold on the surface: map with fast or polyhedron");
  }
  if (!result.points || result.options.model != GravityModel::harmonics) return;
  const double radius_m = result.shape ? bounding_radius_m(result.shape->mesh)
                                       : result.body.harmonics->reference_radius_m;
  const auto count = std::ranges::count_if(
      result.points->positions_m, [&](const auto& point_m) { return point_m.norm() < radius_m; });
  if (count == 0) return;
  monitor.warn(fmt::format(
      "{} of {} points are inside the {} sphere ({:.6g} m), where harmonics may be far off", count,
      result.points->positions_m.size(), result.shape ? "bounding" : "reference", radius_m));
}

void evaluate_in_steps(const GravityField& field, PointGravity& points, Monitor& monitor) {
  constexpr std::size_t points_a_step = 1024;
  const std::size_t count = points.positions_m.size();
  const std::span gradients_s2(points.gradients_s2);
  Progress progress(monitor, "points", count);
  points.values.reserve(count);
  for (std::size_t first = 0; first < count; first += points_a_step) {
    const std::size_t size = std::min(points_a_step, count - first);
    const std::vector<Gravity> values =
        gravity_at(field, std::span(points.positions_m).subspan(first, size),
                   gradients_s2.empty() ? gradients_s2 : gradients_s2.subspan(first, size));
    points.values.insert(points.values.end(), values.begin(), values.end());
    progress.advance(size);
  }
}

void evaluate_points(const GravityResult& result, const GravityField& field, const Table& table,
                     PointGravity& points, Monitor& monitor) {
  evaluate_in_steps(field, points, monitor);
  for (std::size_t row = 0; row < points.values.size(); ++row) {
    if (!points.values[row].acceleration_m_s2.allFinite()) {
      table.reject(row, fmt::format("the {} model has no finite value at this point",
                                    name_of(result.options.model)));
    }
  }
  if (!result.shape) return;
  const PolyhedronField solid(result.shape->mesh, 1, {.tolerance = 1e-3});
  points.inside.resize(points.values.size());
  tbb::parallel_for(std::size_t{0}, points.inside.size(), [&](std::size_t k) {
    points.inside[k] = static_cast<char>(solid.contains(points.positions_m[k]));
  });
}

GravityResult evaluate_gravity(const GravityJob& job, Monitor& monitor) {
  const bool with_maps = job.maps || job.points.empty();
  if (!with_maps && (job.time || job.period_h))
    throw InputError("`time` and `period_h` are for the maps: add `maps`");
  if (job.gradient && job.points.empty()) throw InputError("`gradient` needs `points`");
  GravityResult result{.body = read_body(job.body),
                       .options = gravity_options(
                           job.gravity, with_maps ? GravityModel::fast : GravityModel::polyhedron)};
  const Body& body = result.body;
  for (const std::string& warning : body.warnings) monitor.warn(warning);
  std::optional<Table> table;
  if (!job.points.empty()) {
    table = Table::read(job.points);
    result.points = {.positions_m = field_points(*table)};
    if (job.gradient) result.points->gradients_s2.resize(table->rows());
  }
  const Eigen::Vector3d spin_rad_s = with_maps ? spin_for_maps(job, body) : Eigen::Vector3d::Zero();
  if (body.shape || with_maps || result.options.uses_mesh()) {
    const int measured = body.harmonics ? highest_degree(*body.harmonics) : 0;
    result.shape = gravity_shape(body, load_mesh(body, monitor), result.options.recentre,
                                 job.list_degree.value_or(std::clamp(measured, 4, 16)));
  }

  const Mesh no_mesh;
  const Mesh& mesh = result.shape ? result.shape->mesh : no_mesh;
  const auto field = make_gravity_field(body, mesh, result.options);
  if (table) evaluate_points(result, *field, *table, *result.points, monitor);
  if (with_maps) result.maps = surface_maps(mesh, *field, spin_rad_s);
  warn_of_series_range(result, monitor);
  return result;
}

}  // namespace

Declaration declare(GravityJob& job) {
  const Options own{
      body_option(job.body, "The body file, with its shape and GM"),
      {"points", &job.points, "CSV", "x_m,y_m,z_m in the body frame; without it, the maps"},
      {"gradient", &job.gradient, "Also write the gravity gradient at the points"},
      {"maps", &job.maps, "Map slope and escape speed as well as the points"},
      {"time", &job.time, "UTC", "The date of the maps, if the rotation is a table"},
      Option("period_h", &job.period_h, "H", "Or the period of a spin about z").at_least(1e-6),
      Option("list_degree", &job.list_degree, "N",
             "Of harmonics.csv (default: the file's, 4 to 16)")
          .within(1, highest_mesh_degree)};
  return {"gravity",
          "Compute a body's gravity at points, or map its slopes and escape speeds",
          own + options_of(job.gravity, "polyhedron; with maps, fast"),
          {"gravity.csv", "surface.csv", "harmonics.csv", "slope.ply", "escape_speed.ply"}};
}

GravityResult run(const GravityJob& job, Observer& observer) {
  return monitored(job, observer, evaluate_gravity);
}

}  // namespace cometnav::jobs
