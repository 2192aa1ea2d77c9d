#include "cometnav/jobs/shape.hpp"

#include <fmt/format.h>

#include "cometnav/astro/body.hpp"
#include "cometnav/astro/error.hpp"
#include "cometnav/imaging/image.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/internal/monitored.hpp"
#include "cometnav/shape/check.hpp"
#include "cometnav/shape/comparison.hpp"
#include "cometnav/shape/mass_properties.hpp"
#include "cometnav/shape/mesh.hpp"
#include "cometnav/shape/mesh_file.hpp"
#include "cometnav/shape/meshing.hpp"

#include "files/extension.hpp"
#include "files/stated_shape.hpp"

namespace cometnav::jobs {
namespace {

// A body file knows its mesh's unit; a mesh does not.
ShapeFile shape_named(const std::filesystem::path& file, const std::string& unit,
                      const ShapeJob& job) {
  if (has_extension(file, {".yaml", ".yml"})) return read_body(file).required_shape();
  if (has_extension(file, {".bds"})) return stated_shape(file, "km", job.longitudes);
  if (unit.empty()) throw InputError(file, "a mesh does not state its unit: give `unit` m or km");
  return stated_shape(file, unit, job.longitudes);
}

// Seams of repeated vertices are welded, as for every other job.
Mesh read_welded(const ShapeFile& shape, Monitor& monitor) {
  MeshFile read = read_mesh_file(shape);
  if (read.may_be_mirrored)
    throw InputError(shape.file, "does not state which way its longitudes grow; give `longitudes`");
  for (const std::string& note : read.notes) monitor.warn(shape.file.string() + ": " + note);
  if (!check_mesh(read.mesh).closed()) weld_vertices(read.mesh);
  return std::move(read.mesh);
}

bool bounds_solid(const MeshCheck& check) {
  return check.closed() && check.oriented();
}

void repair_shape(const ShapeJob& job, ShapeResult& result, Monitor& monitor) {
  RepairOptions options;
  options.weld_distance_m = job.weld_distance_m.value_or(options.weld_distance_m);
  if (job.most_hole_edges) options.most_hole_edges = *job.most_hole_edges;
  RepairedMesh& repaired = result.repairs.emplace(repair_mesh(std::move(result.mesh), options));
  result.mesh = std::exchange(repaired.mesh, {});
  result.check = repaired.check;
  if (repaired.open_holes > 0)
    monitor.warn(fmt::format(
        "{} hole(s) stay open: the rim is longer than `most_hole_edges`, or cannot be spanned",
        repaired.open_holes));
}

void decimate_shape(std::size_t most_faces, ShapeResult& result, Monitor& monitor) {
  if (const MeshCheck& check = result.check;
      check.non_manifold_edges.count + check.reversed_faces.count > 0)
    throw InputError(
        "`faces` needs a manifold mesh that is wound alike, so add `repair`; this one has " +
        check.describe());
  Mesh coarse = decimate_mesh(result.mesh, most_faces);
  result.decimation = compare_shapes(result.mesh, coarse);
  result.mesh = std::move(coarse);
  result.check = check_mesh(result.mesh);
  if (result.mesh.faces.size() > most_faces)
    monitor.warn(fmt::format("{} faces stay, since no more can go without folding the surface",
                             result.mesh.faces.size()));
}

void compare_with(const ShapeFile& shape, const Mesh& other, ShapeResult& result,
                  Monitor& monitor) {
  result.other_file = shape.file;
  result.comparison = compare_shapes(result.mesh, other);
  if (!bounds_solid(result.check) || !bounds_solid(check_mesh(other)))
    monitor.warn(
        "one of the two shapes is open or does not face outwards, so the signs of the distances "
        "may be wrong");
}

ShapeResult work_on_shape(const ShapeJob& job, Monitor& monitor) {
  if (!job.repair && (job.weld_distance_m || job.most_hole_edges))
    throw InputError("`weld_distance_m` and `most_hole_edges` need `repair`");
  if (job.compare.empty() && !job.compare_unit.empty())
    throw InputError("`compare_unit` needs `compare`");
  const ShapeFile shape = shape_named(job.file, job.unit, job);
  ShapeResult result{.file = shape.file, .mesh = read_welded(shape, monitor)};
  result.given_faces = result.mesh.faces.size();
  result.check = result.given_check = check_mesh(result.mesh);
  std::optional<std::pair<ShapeFile, Mesh>> other;
  if (!job.compare.empty()) {
    const ShapeFile second =
        shape_named(job.compare, job.compare_unit.empty() ? job.unit : job.compare_unit, job);
    other.emplace(second, read_welded(second, monitor));
  }

  Progress progress(monitor, "steps", 4);
  try {
    if (job.repair) repair_shape(job, result, monitor);
    progress.advance();
    if (job.faces) decimate_shape(*job.faces, result, monitor);
    progress.advance();
    result.intersections = find_self_intersections(result.mesh);
    progress.advance();
    if (other) compare_with(other->first, other->second, result, monitor);
  } catch (const InputError& error) {
    throw InputError(shape.file, error.what());
  }
  if (bounds_solid(result.check)) result.volume_m3 = mass_properties(result.mesh).volume_m3;

  if (job.repair || job.faces || !job.format.empty() || job.out_unit != ShapeJob().out_unit)
    result.mesh_name =
        fmt::format("shape_{}.{}", job.out_unit, job.format.empty() ? "obj" : job.format);
  result.metres_per_unit = job.out_unit == "km" ? 1e3 : 1;
  return result;
}

}  // namespace

Declaration declare(ShapeJob& job) {
  const RepairOptions usual;
  const Options file{
      Option("file", &job.file, "", "A mesh in any format that is read, or a body file")
          .positional("FILE")
          .required()};
  const Options own{
      {"repair", &job.repair, "Fill holes, and make the surface manifold and face outwards"},
      Option("weld_distance_m", &job.weld_distance_m, "M",
             "With `repair`: merge vertices this close (default {})")
          .by_default(usual.weld_distance_m)
          .at_least(0),
      Option("most_hole_edges", &job.most_hole_edges, "N",
             "With `repair`: a longer rim stays open (default {})")
          .by_default(static_cast<double>(usual.most_hole_edges))
          .at_least(0),
      Option("faces", &job.faces, "N", "Decimate to this many faces").at_least(4),
      {"compare", &job.compare, "FILE", "Another mesh or body file, to measure the distances to"},
      Option("compare_unit", &job.compare_unit, "m|km", "Of that mesh (default: the first one's)")
          .choice(),
      Option("format", &job.format, "obj|ply|stl|off|vtk|tab",
             "Write the shape as this (default: obj, if it is changed)")
          .choice(),
      Option("out_unit", &job.out_unit, "m|km", "Of the shape that is written (default {})")
          .choice()};
  return {"shape",
          "Check, repair, decimate, convert or compare shape models",
          file + shape_file_options(job.unit, job.longitudes) + own,
          {"shape_*m.*"}};
}

ShapeResult run(const ShapeJob& job, Observer& observer) {
  return monitored(job, observer, work_on_shape);
}

}  // namespace cometnav::jobs
