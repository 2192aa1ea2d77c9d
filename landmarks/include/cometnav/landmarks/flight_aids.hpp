// What the ground makes from a shape for the flight loop, besides maplets: a coarse copy of it, and
// an index of its looks. The types are part of cometnav::landmarks_kernels, and the functions that
// make them of cometnav::landmarks. docs/reference/embedding.md has the methods.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include <Eigen/Core>

#include "cometnav/photometry/reflectance.hpp"

namespace cometnav {

/// A few thousand triangles in the frame of the maplets, in memory that someone else owns.
struct CoarseShape {
  using Face = std::array<std::uint32_t, 3>;  ///< Anticlockwise from outside.

  std::span<const Eigen::Vector3f> vertices_m;
  std::span<const Face> faces;
  double sigma_m = 0;  ///< Of the true ground's height above it.
};

/// How the whole body looks from one direction, under one Sun. Vectors are in the body frame.
struct IndexedView {
  static constexpr int rings = 12;
  static constexpr int spokes = 48;

  Eigen::Vector3f towards_sun;
  Eigen::Matrix3f camera_from_body;
  Eigen::Vector3f pivot_m;  ///< The ground at the centroid of the lit part.
  float spread_m = 0;       ///< The rms radius of the lit part, at the pivot's range.
  /// In polar coordinates about the centroid, spoke after spoke.
  std::array<std::int8_t, std::size_t{rings} * spokes> picture{};
};

class Terrain;

struct CoarseMesh {
  std::vector<Eigen::Vector3f> vertices_m;
  std::vector<CoarseShape::Face> faces;
  double sigma_m = 0;

  CoarseShape shape() const { return {vertices_m, faces, sigma_m}; }
};

CoarseMesh coarse_mesh_of(const Terrain& terrain, int about_faces = 2000);

/// For every hour of the body's day, while the Sun is within some degrees of that latitude.
std::vector<IndexedView> view_index_of(const Terrain& terrain, const Reflectance& reflectance,
                                       double sun_latitude_rad);

}  // namespace cometnav
