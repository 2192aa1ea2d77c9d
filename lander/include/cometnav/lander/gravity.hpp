// The gravity of a shape at constant density, and the choice among a body's gravity models.
// docs/reference/gravity.md has the methods and measured errors. Bad input throws InputError.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include <Eigen/Core>

#include "cometnav/astro/body.hpp"
#include "cometnav/odcore/gravity_field.hpp"
#include "cometnav/shape/mesh.hpp"

namespace cometnav {

inline constexpr double least_gravity_tolerance = 1e-10;
inline constexpr double greatest_gravity_tolerance = 1e-2;
inline constexpr int highest_mesh_degree = 100;

struct PolyhedronOptions {
  /// Zero sums every face. Otherwise far faces are summed by expansion, and the potential and the
  /// acceleration are each within this share of the exact ones, at every point.
  double tolerance = 0;
  /// Moves the mass so that its centroid is at the origin, the body's centre of mass.
  bool recentre = false;
};

/// Werner's field of a closed mesh that faces outwards. It holds inside, on and outside the body.
/// The true gradient jumps across a face and is unbounded at an edge; there it is merely finite.
/// Copies share their data, and the mesh is not needed afterwards.
class PolyhedronField final : public GravityField {
 public:
  PolyhedronField(const Mesh& mesh, double gm_m3_s2, const PolyhedronOptions& options = {});

  double gm_m3_s2() const override;
  Gravity at(const Eigen::Vector3d& position_m) const override;
  Gravity at(const Eigen::Vector3d& position_m, Eigen::Matrix3d& gradient_s2) const override;

  /// Whether a point is within the mass. On the surface, rounding decides.
  bool contains(const Eigen::Vector3d& position_m) const;

 private:
  struct Solid;
  std::shared_ptr<const Solid> solid_;
};

/// The exact coefficients of a closed mesh at constant density, from degree 1 up: about the origin,
/// or with `recentre` about the centroid.
HarmonicCoefficients harmonics_of_mesh(const Mesh& mesh, int degree, double reference_radius_m,
                                       bool recentre = false);

enum class GravityModel { point_mass, harmonics, polyhedron, fast };
enum class HarmonicsSource { body_file, mesh };

/// "point-mass", "harmonics", "polyhedron" or "fast".
std::string_view name_of(GravityModel model);

struct GravityOptions {
  GravityModel model = GravityModel::polyhedron;
  double tolerance = 1e-5;  ///< Of `fast`; see PolyhedronOptions.
  bool recentre = false;    ///< Of the models that come from the mesh.
  /// Of `harmonics`. By default, all that the body file has, or 8 from the mesh.
  std::optional<int> degree;
  HarmonicsSource harmonics_from = HarmonicsSource::body_file;

  bool uses_polyhedron() const {
    return model == GravityModel::polyhedron || model == GravityModel::fast;
  }
  bool uses_mesh() const {
    return uses_polyhedron() ||
           (model == GravityModel::harmonics && harmonics_from == HarmonicsSource::mesh);
  }
};

/// The mesh may be empty for a model that does not use it.
std::shared_ptr<const GravityField> make_gravity_field(const Body& body, const Mesh& mesh,
                                                       const GravityOptions& options = {});

/// A field at many points, on all threads. `gradients_s2` is empty or as long as the points.
std::vector<Gravity> gravity_at(const GravityField& field,
                                std::span<const Eigen::Vector3d> points_m,
                                std::span<Eigen::Matrix3d> gradients_s2 = {});

/// What a thing at rest on the centre of a facet feels.
struct FacetGravity {
  Eigen::Vector3d centre_m;
  double potential_m2_s2 = 0;              ///< Of gravity alone.
  Eigen::Vector3d effective_gravity_m_s2;  ///< With the centrifugal term.
  /// Between the normal and the local vertical; above pi / 2 on an overhang.
  double slope_rad = 0;
  /// The speed over the ground, along the normal, at which the orbital energy reaches zero.
  double escape_speed_m_s = 0;
};

/// An entry a face, on all threads, for a body that spins about its origin. A face with no area has
/// no normal, and NaN for its slope and escape speed.
std::vector<FacetGravity> surface_gravity(const Mesh& mesh, const GravityField& field,
                                          const Eigen::Vector3d& angular_velocity_rad_s);

}  // namespace cometnav
