#include "cometnav/lander/mesh_services.hpp"

#include <utility>

#include "cometnav/astro/error.hpp"
#include "cometnav/lander/gravity.hpp"
#include "cometnav/shape/check.hpp"
#include "cometnav/shape/contact.hpp"
#include "cometnav/shape/mass_properties.hpp"

namespace cometnav {
namespace {

using MeshWarning = std::function<void(const std::string&)>;

class MeshSurface final : public ShapeSurface {
 public:
  explicit MeshSurface(RayCaster rays) : rays_(std::move(rays)) {}

  std::optional<Hit> first_hit(const Eigen::Vector3d& origin_m,
                               const Eigen::Vector3d& direction) const override {
    const RayHit hit = rays_.first_hit(origin_m, direction);
    if (!hit) return std::nullopt;
    return Hit{origin_m + hit.distance_m * direction,
               rays_.mesh().area_vector_m2(hit.face).normalized()};
  }

  Eigen::Vector3d nearest_point_m(const Eigen::Vector3d& point_m) const override {
    return nearest_surface(rays_, point_m).position_m;
  }

 private:
  RayCaster rays_;
};

Mesh repaired_mesh_of(const Body& body, const LoadShapeOptions& options, const MeshWarning& warn) {
  LoadedShape shape = load_shape(body, options);
  if (const std::string repairs = shape.repairs(); warn && !repairs.empty())
    warn(body.required_shape().file.string() + ": " + repairs);
  return std::move(shape.mesh);
}

double mean_radius_of_mesh_m(const Body& body, const MeshWarning& warn) {
  const LoadedShape shape = load_shape(body, {.allow_open = true});
  if (shape.check.closed()) return equal_volume_radius_m(shape.mesh);
  if (warn) warn("the shape is open and has no size: give \"shadow_radius_m\" for a shadow");
  return 0;
}

std::vector<double> heights_above_mesh_m(const Body& body,
                                         std::span<const Eigen::Vector3d> points_m) try {
  const RayCaster surface(load_shape(body).mesh);
  std::vector<double> heights_m;
  for (const Eigen::Vector3d& point_m : points_m)
    heights_m.push_back(height_above_m(surface, point_m));
  return heights_m;
} catch (const InputError&) {
  return {};  // whatever else needs the shape will refuse it
}

}  // namespace

std::shared_ptr<const ShapeSurface> surface_of(RayCaster mesh) {
  return std::make_shared<MeshSurface>(std::move(mesh));
}

ShapeServices mesh_services(const std::function<void(const std::string&)>& warn) {
  // An orbit is about the centre of mass, so a uniform shape is moved to have its own there.
  const auto field = [warn](const Body& body, const std::string& model) {
    return make_gravity_field(
        body, repaired_mesh_of(body, {}, warn),
        {.model = model == "fast" ? GravityModel::fast : GravityModel::polyhedron,
         .recentre = true});
  };
  const auto surface = [warn](const Body& body) {
    return surface_of(RayCaster(repaired_mesh_of(body, {.allow_open = true}, warn)));
  };
  return {field, [warn](const Body& body) { return mean_radius_of_mesh_m(body, warn); },
          heights_above_mesh_m, surface};
}

}  // namespace cometnav
