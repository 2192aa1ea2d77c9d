// What the ground would send up before the flight of world.h.
#pragma once

#include <span>
#include <vector>

#include "cometnav/onboard/flight_loop.hpp"

#include "world.h"

using RowMatrix = Eigen::Matrix<double, 3, 3, Eigen::RowMajor>;

/// From a database it would be cometnav::grid_of(maplet), for each of read_maplets(file).maplets.
inline std::vector<cometnav::MapletGrid> maplets_of(const World& world) {
  constexpr int n = world_cells;
  std::vector<cometnav::MapletGrid> grids;
  for (const WorldMaplet& maplet : world.maplets) {
    grids.push_back({.id = std::ssize(grids),
                     .origin_m = Eigen::Vector3d(maplet.origin_m),
                     .maplet_from_body = RowMatrix(maplet.maplet_from_body),
                     .cell_m = world_briefing.cell_m,
                     .heights_m = {maplet.heights_m, n + 1, n + 1, n + 1},
                     .albedo = {maplet.albedo, n, n, n}});
  }
  return grids;
}

inline cometnav::FlightSetup flight_setup(std::span<const cometnav::MapletGrid> maplets) {
  const WorldBriefing& told = world_briefing;
  const cometnav::Epoch start;
  return {
      .camera = {.width = world_side_px,
                 .height = world_side_px,
                 .principal_point_px = Eigen::Vector2d::Constant((world_side_px - 1) / 2.0),
                 .pixel_from_plane = told.focal_px * Eigen::Matrix2d::Identity()},
      .dynamics = {.gm_m3_s2 = told.gm_m3_s2,
                   .rotation = cometnav::steady_rotation(start, Eigen::Matrix3d::Identity(),
                                                         told.spin_rate_rad_s),
                   .sun = cometnav::steady_motion(start, {Eigen::Vector3d(told.sun_position_m)})},
      .radius_m = told.radius_m,
      .magnitude = cometnav::HgMagnitude{told.absolute_magnitude},
      .maplets = maplets,
      .time = start,
      .state = {Eigen::Vector3d(told.position_m), Eigen::Vector3d(told.velocity_m_s)},
      .position_sigma_m = told.position_sigma_m,
      .velocity_sigma_m_s = told.velocity_sigma_m_s};
}

/// The world's last exposure.
inline cometnav::FlightFrame frame_of(const World& world, double exposure_s) {
  return {.time = cometnav::Epoch() + world.time_s,
          .exposure_s = exposure_s,
          .camera_from_j2000 = RowMatrix(world.camera_from_j2000),
          .pixels = {world.pixels, world_side_px, world_side_px, world_side_px}};
}
