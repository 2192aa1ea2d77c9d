// Checks, repairs, decimates, converts and compares shape models; docs/reference/shape.md has the
// methods. This one job is in the optional target cometnav::shape_job, which carries CGAL's GPL.
#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "cometnav/jobs/job.hpp"
#include "cometnav/shape/check.hpp"
#include "cometnav/shape/comparison.hpp"
#include "cometnav/shape/mesh.hpp"
#include "cometnav/shape/meshing.hpp"

namespace cometnav::jobs {

struct ShapeJob {
  std::filesystem::path file;  ///< A mesh, or a body file that names one.
  std::string unit;            ///< Of any mesh that is given without a body file.
  std::string longitudes;
  bool repair = false;
  std::optional<double> weld_distance_m;
  std::optional<int> most_hole_edges;
  std::optional<int> faces;
  std::filesystem::path compare;
  std::string compare_unit;  ///< By default, `unit`.
  std::string format;        ///< By default OBJ, and only if the shape is repaired or decimated.
  std::string out_unit = "m";
};

struct ShapeResult : JobResult {
  std::filesystem::path file;
  std::size_t given_faces = 0;
  MeshCheck given_check;
  std::optional<RepairedMesh> repairs;  ///< Without its mesh.

  /// These are of the shape after any repair and decimation.
  Mesh mesh;
  MeshCheck check;
  SelfIntersections intersections;
  std::optional<double> volume_m3;  ///< None unless it bounds a solid.

  std::optional<ShapeComparison> decimation;  ///< From the shape before it to the shape after.
  std::filesystem::path other_file;
  std::optional<ShapeComparison> comparison;  ///< From this shape to the other.

  std::string mesh_name;  ///< Of the file to write; empty if there is none.
  double metres_per_unit = 1;
};

Declaration declare(ShapeJob& job);
ShapeResult run(const ShapeJob& job, Observer& observer);
/// intersections.csv, and the new mesh if there is one.
void write(const ShapeResult& result, const std::filesystem::path& folder, Observer& observer);
void write_tables(const ShapeResult& result, TableSink& tables);
Summary summarise(const ShapeResult& result, const std::filesystem::path& folder);

}  // namespace cometnav::jobs
