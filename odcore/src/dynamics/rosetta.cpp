#include <numbers>

#include "cometnav/odcore/dynamics.hpp"

namespace cometnav {

// The mass is not the thesis's 2895 kg but what these surfaces need to match the solar pressure in
// ESA's orbit. The dish follows the Earth, which is never far from the Sun, and stands as a ball.
Spacecraft rosetta_spacecraft() {
  constexpr double dish_radius_m = 1.1;
  Spacecraft craft{.mass_kg = 1480,
                   .area_m2 = std::numbers::pi * dish_radius_m * dish_radius_m,
                   .radiation_coefficient = 1 + 0.01 + 2 * 0.06 / 3,
                   .name = "Rosetta"};
  const Eigen::Vector3d faces_m2(4.2, 5.6, 5.88);
  for (const double side : {1, -1}) {
    for (int axis = 0; axis < 3; ++axis)
      craft.plates.push_back({faces_m2[axis], side * Eigen::Vector3d::Unit(axis), 0, 0.07});
  }
  craft.arrays.push_back({2 * 32.0, Eigen::Vector3d::UnitY(), 0.141, 0.016});
  return craft;
}

}  // namespace cometnav
