// A body's gravity at points, and maps of its surface; docs/reference/gravity.md has the models.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "cometnav/astro/body.hpp"
#include "cometnav/astro/epoch.hpp"
#include "cometnav/jobs/colour_scale.hpp"
#include "cometnav/jobs/job.hpp"
#include "cometnav/lander/gravity.hpp"
#include "cometnav/odcore/gravity_field.hpp"
#include "cometnav/shape/mass_properties.hpp"
#include "cometnav/shape/mesh.hpp"

namespace cometnav::jobs {

/// The options of every job that needs a body's gravity. One that the model would ignore is an
/// error.
struct StatedGravity {
  std::string model;
  std::optional<double> tolerance;
  bool recentre = false;
  std::optional<int> degree;
  std::string harmonics_from;
};

/// For people, such as "fast, to 1e-05, recentred".
std::string describe(const GravityOptions& options);

struct GravityJob {
  std::filesystem::path body;
  std::filesystem::path points;  ///< Without points, the maps are made.
  bool gradient = false;
  bool maps = false;
  std::optional<Epoch> time;
  std::optional<double> period_h;
  std::optional<int> list_degree;
  StatedGravity gravity;
};

struct PointGravity {
  std::vector<Eigen::Vector3d> positions_m;
  std::vector<Gravity> values;
  std::vector<Eigen::Matrix3d> gradients_s2;  ///< Empty unless asked for.
  std::vector<char> inside;                   ///< Empty without a shape.
};

/// A value for each face; NaN for one with no area.
struct SurfaceMap {
  std::string name;  ///< With its unit, as in the table.
  std::vector<double> values;
  ColourScale scale;
  double least = 0;
  double mean = 0;  ///< Weighted by area.
  double most = 0;
};

struct SurfaceMaps {
  double period_h = 0;  ///< Infinite for a body that does not spin.
  std::vector<FacetGravity> facets;
  SurfaceMap slope;
  SurfaceMap escape_speed;
};

struct ComparedCoefficient {
  std::string name;
  std::optional<double> measured;
  double of_mesh = 0;
  double of_recentred_mesh = 0;
};

struct GravityShape {
  Mesh mesh;            ///< Moved, if it is recentred.
  MassProperties mass;  ///< As the file has it.
  double reference_radius_m = 0;
  std::vector<ComparedCoefficient> coefficients;
};

struct GravityResult : JobResult {
  Body body;
  GravityOptions options;
  std::optional<GravityShape> shape;
  std::optional<PointGravity> points;
  std::optional<SurfaceMaps> maps;

  /// Needs the shape.
  double density_kg_m3() const;
};

Declaration declare(GravityJob& job);
GravityResult run(const GravityJob& job, Observer& observer);
/// Those of gravity.csv, surface.csv, harmonics.csv and two coloured meshes that it has.
void write(const GravityResult& result, const std::filesystem::path& folder, Observer& observer);
void write_tables(const GravityResult& result, TableSink& tables);
Summary summarise(const GravityResult& result, const std::filesystem::path& folder);

}  // namespace cometnav::jobs
