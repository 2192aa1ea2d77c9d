// What is stated of a frame before anything is known of the body.
#pragma once

#include <filesystem>
#include <string>

#include <Eigen/Core>

#include "cometnav/astro/epoch.hpp"
#include "cometnav/imaging/camera.hpp"

namespace cometnav {
inline namespace landmarks {

/// Vectors are in J2000.
struct ArrivalFrame {
  std::filesystem::path file;
  std::string name;
  Epoch time;
  Camera camera;
  Eigen::Matrix3d camera_from_j2000;
  Eigen::Vector3d position_m;  ///< Rough.
  Eigen::Vector3d towards_sun;
};

}  // namespace landmarks
}  // namespace cometnav
