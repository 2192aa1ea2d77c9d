// What the gravity command works out, and the ways it is written.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "cometnav/lander/gravity.hpp"
#include "cometnav/shape/mass_properties.hpp"

#include "lander/colour_scale.hpp"
#include "program/result.hpp"

namespace cometnav::cli {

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

struct GravityJob {
  Body body;
  GravityOptions options;
  std::optional<GravityShape> shape;
  std::optional<PointGravity> points;
  std::optional<SurfaceMaps> maps;

  /// Needs the shape.
  double density_kg_m3() const;
};

GravityShape gravity_shape(const Body& body, Mesh mesh, bool recentre, int degree);
SurfaceMaps surface_maps(const Mesh& mesh, const GravityField& field,
                         const Eigen::Vector3d& angular_velocity_rad_s);

/// Returns the names of the files.
std::vector<std::string> write_gravity_files(const GravityJob& job,
                                             const std::filesystem::path& folder);
void write_gravity_page(const GravityJob& job, const std::vector<std::string>& warnings,
                        const std::filesystem::path& file);
Json gravity_summary(const GravityJob& job);

}  // namespace cometnav::cli
