#include "gravity/mesh_harmonics.hpp"

#include <cmath>

#include <Eigen/Geometry>
#include <fmt/format.h>
#include <tbb/blocked_range.h>
#include <tbb/parallel_reduce.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/lander/gravity.hpp"
#include "cometnav/shape/check.hpp"
#include "cometnav/shape/mass_properties.hpp"

#include "gravity/moments.hpp"

namespace cometnav {
inline namespace lander {
namespace polyhedron {
namespace {

// Over the volume, about the origin, with lengths in `unit_m`.
Moments volume_moments(const Mesh& mesh, int degree, double unit_m) {
  using Range = tbb::blocked_range<std::size_t>;
  const auto add_faces = [&](const Range& range, Moments sum) {
    CornerProducts products(degree);
    for (std::size_t face = range.begin(); face < range.end(); ++face) {
      const auto corner = [&](int k) -> Eigen::Vector3d {
        return mesh.vertices_m[mesh.faces[face][k]] / unit_m;
      };
      const std::array corners{corner(0), corner(1), corner(2)};
      const auto& [a, b, c] = corners;
      products.set(corners);
      products.add_to(sum, a.dot((b - a).cross(c - a)));
    }
    return sum;
  };
  const auto join = [](Moments first, const Moments& second) {
    for (std::size_t k = 0; k < first.size(); ++k) first[k] += second[k];
    return first;
  };
  Moments moments = tbb::parallel_deterministic_reduce(Range(0, mesh.faces.size(), 512),
                                                       zero_moments(degree), add_faces, join);
  finish_moments(moments, degree, 3);
  return moments;
}

}  // namespace

CentredSolid::CentredSolid(const Mesh& original) : mesh(original) {
  const MeshCheck check = check_mesh(original);
  if (!check.closed() || !check.oriented()) {
    throw InputError("gravity needs a closed mesh that faces outwards; found: " + check.describe());
  }
  const MassProperties mass = mass_properties(original);
  centroid_m = mass.centroid_m;
  volume_m3 = mass.volume_m3;
  if (!(volume_m3 > 0 && std::isfinite(volume_m3))) {
    throw InputError(fmt::format("gravity needs a mesh with a volume; found {} m^3", volume_m3));
  }
  for (Eigen::Vector3d& vertex_m : mesh.vertices_m) vertex_m -= centroid_m;
  radius_m = bounding_radius_m(mesh);
}

// C_nm + i S_nm = (2 - [m = 0]) (n - m)! / R^n times the mean of R_nm over the volume.
HarmonicCoefficients solid_harmonics(const CentredSolid& solid, const Eigen::Vector3d& centroid_m,
                                     int degree, double reference_radius_m) {
  const double unit_m = solid.radius_m + centroid_m.norm();
  Moments moments = zero_moments(degree);
  add_shifted(volume_moments(solid.mesh, degree, unit_m), degree, centroid_m / unit_m, moments);

  HarmonicCoefficients coefficients{.reference_radius_m = reference_radius_m};
  for (int n = 1; n <= degree; ++n) {
    const double scale = std::pow(unit_m / reference_radius_m, n) / moments[0].real();
    for (int m = 0; m <= n; ++m) {
      const std::complex<double> value =
          moments[series_index(n, m)] * std::tgamma(n - m + 1) * scale * (m == 0 ? 1.0 : 2.0);
      coefficients.terms.push_back({n, m, value.real(), m == 0 ? 0 : value.imag()});
    }
  }
  return coefficients;
}

}  // namespace polyhedron
}  // namespace lander
}  // namespace cometnav

namespace cometnav {

HarmonicCoefficients harmonics_of_mesh(const Mesh& mesh, int degree, double reference_radius_m,
                                       bool recentre) {
  if (degree < 0 || degree > highest_mesh_degree) {
    throw InputError(fmt::format("harmonics of a mesh: found degree {}, expected 0 to {}", degree,
                                 highest_mesh_degree));
  }
  const polyhedron::CentredSolid solid(mesh);
  if (!(reference_radius_m > 0 && std::isfinite(reference_radius_m))) {
    throw InputError(
        fmt::format("harmonics of a mesh: found a reference radius of {} m, expected one above 0",
                    reference_radius_m));
  }
  return polyhedron::solid_harmonics(solid, recentre ? Eigen::Vector3d::Zero() : solid.centroid_m,
                                     degree, reference_radius_m);
}

}  // namespace cometnav
