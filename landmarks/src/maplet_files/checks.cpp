#include "maplet_files/checks.hpp"

#include <algorithm>
#include <cmath>

#include <Eigen/LU>
#include <fmt/format.h>

#include "cometnav/astro/error.hpp"

#include "maplet_files/table_column.hpp"

namespace cometnav::maplet_files {
namespace {

/// Rules on one part of a file.
struct Rules {
  const std::filesystem::path& file;
  std::string place;

  void expect(bool holds, std::string_view what) const {
    if (holds) return;
    const std::string cause = fmt::format("expected {}", what);
    throw place.empty() ? InputError(file, cause) : InputError(file, place, cause);
  }
};

constexpr double farthest_m = 1e13;
constexpr std::size_t longest_name = longest_text_cell / 4;

bool is_rotation(const Eigen::Matrix3d& matrix) {
  return matrix.allFinite() && matrix.determinant() > 0 &&
         (matrix * matrix.transpose() - Eigen::Matrix3d::Identity()).norm() < 1e-6;
}

bool is_place(const Eigen::Vector3d& point_m) {
  return point_m.norm() < farthest_m;
}

bool is_covariance(const auto& matrix) {
  return matrix.allFinite() && matrix.diagonal().minCoeff() >= 0;
}

bool all_within(const Image<float>& grid, float low, float high) {
  int inside = 0;  // counted, since a loop without an exit is vectorised
  for (const float value : grid.pixels()) inside += (value >= low) & (value <= high);
  return inside == std::ssize(grid.pixels());
}

void check_frame(const Rules& rules, const MapletFrame& frame) {
  const Camera& camera = frame.view.camera;
  rules.expect(frame.name.size() <= longest_name, "a name of at most 512 bytes");
  rules.expect(
      std::min(camera.width, camera.height) > 0 && std::max(camera.width, camera.height) <= 1 << 20,
      "from 1 to 1048576 pixels on each side");
  rules.expect(camera.principal_point_px.allFinite() && camera.pixel_from_plane.allFinite() &&
                   camera.pixel_from_plane.determinant() != 0,
               "a finite camera that can be inverted");
  const Distortion& distortion = camera.distortion;
  rules.expect(distortion.degree >= 0 && distortion.degree <= Distortion::max_degree,
               "a distortion of degree 0 to 7");
  for (const Distortion::Coefficients* axis : {&distortion.x, &distortion.y}) {
    for (const auto& terms : *axis) {
      for (const double term : terms) rules.expect(std::isfinite(term), "a finite distortion");
    }
  }
  for (const Pose* pose : {&frame.view.pose, &frame.first_pose}) {
    rules.expect(is_rotation(pose->camera_from_body), "a rotation matrix");
    rules.expect(is_place(pose->position_m), "a finite position");
  }
  rules.expect(std::abs(frame.view.towards_sun.norm() - 1) < 1e-6, "a unit vector to the Sun");
  rules.expect(frame.gamma >= 0.2 && frame.gamma <= 5, "a gamma from 0.2 to 5");
  rules.expect(camera.focal_length_relative_sigma >= 0 && camera.focal_length_relative_sigma < 1,
               "a focal length's sigma from 0 to 1");
  rules.expect(is_covariance(frame.first_covariance), "a finite covariance, not negative");
}

void check_mesh(const Rules& rules, const Mesh& mesh) {
  rules.expect(std::ranges::all_of(mesh.vertices_m, is_place), "finite vertices");
  for (const Mesh::Face& face : mesh.faces) {
    rules.expect(std::ranges::max(face) < mesh.vertices_m.size(), "faces of vertices that exist");
  }
}

void check_sightings(const Rules& rules, const Maplet& maplet, std::size_t frames) {
  for (const MapletSighting& sighting : maplet.sightings) {
    rules.expect(sighting.frame < frames, "sightings in frames that exist");
    rules.expect(sighting.pixel.allFinite() && std::isfinite(sighting.correlation) &&
                     is_covariance(sighting.covariance_px2),
                 "finite sightings, with covariances that are not negative");
  }
}

Rules rules_of(const std::filesystem::path& file, const Maplet& maplet) {
  return {file, maplet.id == 0 ? "" : fmt::format("maplet {}", maplet.id)};
}

}  // namespace

void check_maplet(const std::filesystem::path& file, const Maplet& maplet) {
  const Rules rules = rules_of(file, maplet);
  const int cells = maplet.cells();
  rules.expect(cells >= 2 && cells <= most_cells && cells % 2 == 0,
               "an even number of cells on a side, from 2 to 4096");
  rules.expect(maplet.albedo.height() == cells && maplet.heights_m.width() == cells + 1 &&
                   maplet.heights_m.height() == cells + 1,
               "square grids, with one more height than albedos on a side");
  rules.expect(maplet.cell_m >= 1e-6 && maplet.cell_m <= 1e7, "cells of 1e-6 to 1e7 m");
  rules.expect(is_place(maplet.origin_m), "a finite origin");
  rules.expect(is_rotation(maplet.maplet_from_body), "axes that form a rotation matrix");
  rules.expect(is_covariance(maplet.covariance_m2), "a finite covariance, not negative");
  rules.expect(all_within(maplet.heights_m, -1e12F, 1e12F), "finite heights");
  rules.expect(all_within(maplet.albedo, 0, 1e12F), "finite albedos, not negative");
  rules.expect(std::isfinite(maplet.correlation) && std::isfinite(maplet.residual_px),
               "a finite correlation and residual");
}

void check_database(const std::filesystem::path& file, const MapletDatabase& database) {
  const Rules rules{file, ""};
  const MapletDatabase::Progress& progress = database.progress;
  rules.expect(database.body.size() <= longest_name, "a body's name of at most 512 bytes");
  rules.expect(database.next_id >= first_maplet_id && database.next_id < LandmarkId{1} << 53,
               "a next id from 10000000 to 2^53");
  rules.expect(progress.rounds_left >= 0 && progress.rounds_left <= 1000 &&
                   progress.first_new_frame <= database.frames.size() &&
                   progress.first_new_id >= first_maplet_id &&
                   progress.first_new_id <= database.next_id && progress.cell_m >= 0 &&
                   std::isfinite(progress.cell_m),
               "progress that agrees with the frames and ids");
  rules.expect(database.shape_sigma_m >= 0 && std::isfinite(database.shape_sigma_m),
               "a shape's sigma that is finite and not negative");
  for (std::size_t k = 0; k < database.frames.size(); ++k) {
    check_frame({file, fmt::format("frame {}", k)}, database.frames[k]);
  }
  LandmarkId last_id = first_maplet_id - 1;
  for (const Maplet& maplet : database.maplets) {
    const Rules own = rules_of(file, maplet);
    own.expect(maplet.id > last_id && maplet.id < database.next_id,
               "ids that rise from 10000000 and stay below the next id");
    last_id = maplet.id;
    check_maplet(file, maplet);
    check_sightings(own, maplet, database.frames.size());
  }
  check_mesh({file, "surface"}, database.surface);
  check_mesh({file, "datum"}, database.datum);
}

}  // namespace cometnav::maplet_files
