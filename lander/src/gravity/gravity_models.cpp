#include <stdexcept>

#include <tbb/parallel_for.h>

#include "cometnav/lander/gravity.hpp"
#include "cometnav/odcore/harmonic_field.hpp"

namespace cometnav {
namespace {

constexpr int default_mesh_degree = 8;

HarmonicCoefficients chosen_harmonics(const Body& body, const Mesh& mesh,
                                      const GravityOptions& options) {
  if (options.harmonics_from == HarmonicsSource::mesh) {
    return harmonics_of_mesh(mesh, options.degree.value_or(default_mesh_degree),
                             bounding_radius_m(mesh), options.recentre);
  }
  const int highest = body.harmonics ? highest_degree(*body.harmonics) : 0;
  return harmonics_to_degree(body, options.degree.value_or(highest));
}

}  // namespace

std::string_view name_of(GravityModel model) {
  constexpr std::array names{"point-mass", "harmonics", "polyhedron", "fast"};
  return names.at(static_cast<std::size_t>(model));
}

std::shared_ptr<const GravityField> make_gravity_field(const Body& body, const Mesh& mesh,
                                                       const GravityOptions& options) {
  const double gm_m3_s2 = body.required_gm_m3_s2();
  if (options.model == GravityModel::point_mass) return std::make_shared<HarmonicField>(gm_m3_s2);
  if (options.model == GravityModel::harmonics) {
    return std::make_shared<HarmonicField>(gm_m3_s2, chosen_harmonics(body, mesh, options));
  }
  const double tolerance = options.model == GravityModel::fast ? options.tolerance : 0;
  return std::make_shared<PolyhedronField>(mesh, gm_m3_s2,
                                           PolyhedronOptions{tolerance, options.recentre});
}

std::vector<Gravity> gravity_at(const GravityField& field,
                                std::span<const Eigen::Vector3d> points_m,
                                std::span<Eigen::Matrix3d> gradients_s2) {
  if (!gradients_s2.empty() && gradients_s2.size() != points_m.size()) {
    throw std::invalid_argument("gravity_at needs room for a gradient at every point, or none");
  }
  std::vector<Gravity> values(points_m.size());
  tbb::parallel_for(std::size_t{0}, points_m.size(), [&](std::size_t k) {
    values[k] =
        gradients_s2.empty() ? field.at(points_m[k]) : field.at(points_m[k], gradients_s2[k]);
  });
  return values;
}

}  // namespace cometnav
