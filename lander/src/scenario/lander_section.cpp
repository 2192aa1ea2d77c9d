// The section `lander`: a rigid body.
#include <fmt/format.h>

#include "cometnav/astro/units.hpp"

#include "scenario/scenario_file.hpp"

namespace cometnav {
inline namespace lander {
namespace {

using internal::YamlNode;

constexpr std::size_t most_contact_points = 200;
constexpr double usual_tilt_sigma_deg = 5;

Eigen::Vector3d positive_vector(const YamlNode& node) {
  Eigen::Vector3d vector = node.vector3();
  if (!(vector.minCoeff() > 1e-9 && vector.maxCoeff() < 1e9))
    node.reject("expected three numbers above zero");
  return vector;
}

void read_contact_points(const YamlNode& node, RigidLander& lander) {
  const double of_hull = number_within(node, "restitution", ContactPoint().restitution, 1);
  const double of_feet = number_within(node, "feet_restitution", of_hull, 1);
  for (const YamlNode& foot : items_of(node, "feet_m"))
    lander.points.push_back({foot.vector3(), of_feet});
  for (const YamlNode& corner : items_of(node, "hull_m"))
    lander.points.push_back({corner.vector3(), of_hull});
  if (const auto box = node.find("box_m")) {
    for (int corner = 0; corner < 8; ++corner) {
      const Eigen::Array3i sides(corner & 1, corner >> 1 & 1, corner >> 2);
      lander.points.push_back(
          {positive_vector(*box).array() * (sides.cast<double>() - 0.5), of_hull});
    }
  }
  if (lander.points.size() < 3 || lander.points.size() > most_contact_points ||
      !(lander.radius_m() > 1e-3 && lander.radius_m() < 1e3))
    node.reject(
        fmt::format("expected 3 to {} points from feet_m, hull_m and box_m, reaching 1 mm to 1 km",
                    most_contact_points));
}

}  // namespace

RigidLander read_rigid_lander(const YamlNode& node) {
  node.allow_keys({"mass_kg", "inertia_kg_m2", "feet_m", "hull_m", "box_m", "restitution",
                   "feet_restitution", "friction", "flywheel_n_m_s", "run_down_s", "tilt_sigma_deg",
                   "spin_deg_s"});
  RigidLander lander{.mass_kg = node["mass_kg"].positive_number()};
  if (const auto box = node.find("box_m"); box && !node.find("inertia_kg_m2")) {
    const Eigen::Array3d squares_m2 = positive_vector(*box).array().square();
    lander.inertia_kg_m2 = lander.mass_kg / 12 * (squares_m2.sum() - squares_m2);
  } else {
    lander.inertia_kg_m2 = positive_vector(node["inertia_kg_m2"]);
    if (2 * lander.inertia_kg_m2.maxCoeff() > 1.001 * lander.inertia_kg_m2.sum())
      node["inertia_kg_m2"].reject("no principal moment can exceed the sum of the other two");
  }
  read_contact_points(node, lander);
  lander.friction = number_within(node, "friction", lander.friction, 10);
  lander.flywheel_n_m_s = node.number_or("flywheel_n_m_s", 0);
  lander.run_down_s =
      optional_value(node, "run_down_s", &YamlNode::positive_number).value_or(lander.run_down_s);
  lander.tilt_sigma_rad = radians(number_within(node, "tilt_sigma_deg", usual_tilt_sigma_deg, 360));
  lander.spin_rad_s = radians(node.number_or("spin_deg_s", 0));
  if (std::abs(lander.spin_rad_s) +
          std::abs(lander.flywheel_n_m_s) / lander.inertia_kg_m2.minCoeff() >
      100)
    node.reject("the spin and the flywheel would turn it by more than 100 rad/s");
  return lander;
}

}  // namespace lander
}  // namespace cometnav
