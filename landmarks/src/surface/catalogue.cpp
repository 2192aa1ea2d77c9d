#include "surface/catalogue.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <unordered_map>

#include <Eigen/Geometry>

#include "surface/point_grid.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

struct Spot {
  Eigen::Vector3d position_m;
  Eigen::Matrix3d relief;
  double score = 0;
};

// For a tensor of rank near two, about its second eigenvalue; zero for a ridge or a plane.
double two_way_relief(const Eigen::Matrix3d& relief) {
  const double trace = relief.trace();
  return trace > 0 ? (trace * trace - relief.squaredNorm()) / (2 * trace) : 0;
}

// The integral over a face of (grad n)^T (grad n), for the interpolated normal n.
Eigen::Matrix3d relief_of(const Terrain& terrain, std::size_t face) {
  const Mesh& mesh = terrain.mesh();
  const Mesh::Face& corners = mesh.faces[face];
  const Eigen::Vector3d area = mesh.area_vector_m2(face);
  Eigen::Matrix3d gradient = Eigen::Matrix3d::Zero();
  if (area.squaredNorm() == 0) return gradient;
  for (int k = 0; k < 3; ++k) {
    const Eigen::Vector3d opposite =
        mesh.vertices_m[corners[(k + 2) % 3]] - mesh.vertices_m[corners[(k + 1) % 3]];
    gradient += terrain.vertex_normals()[corners[k]] * area.cross(opposite).transpose();
  }
  gradient /= 2 * area.squaredNorm();
  return area.norm() * gradient.transpose() * gradient;
}

// One spot in each cube of side `cell_m` that the surface passes through.
std::vector<Spot> sample_surface(const Terrain& terrain, double cell_m) {
  const Mesh& mesh = terrain.mesh();
  std::vector<Spot> spots;
  std::unordered_map<std::uint64_t, std::size_t> spot_in_cell;
  for (std::size_t face = 0; face < mesh.faces.size(); ++face) {
    const Eigen::Vector3d& a = mesh.vertices_m[mesh.faces[face][0]];
    const Eigen::Vector3d ab = mesh.vertices_m[mesh.faces[face][1]] - a;
    const Eigen::Vector3d ac = mesh.vertices_m[mesh.faces[face][2]] - a;
    const int steps = std::max(1, static_cast<int>(std::max(ab.norm(), ac.norm()) / cell_m));
    const Eigen::Matrix3d share = relief_of(terrain, face) * (2.0 / (steps * (steps + 1)));
    for (int i = 0; i < steps; ++i) {
      for (int j = 0; i + j < steps; ++j) {
        const Eigen::Vector3d point = a + ((i + 1.0 / 3) * ab + (j + 1.0 / 3) * ac) / steps;
        const std::uint64_t cell = cube_key(cube_of(point - terrain.centre_m(), cell_m));
        const auto [entry, is_new] = spot_in_cell.try_emplace(cell, spots.size());
        if (is_new) spots.push_back({point, Eigen::Matrix3d::Zero()});
        spots[entry->second].relief += share;
      }
    }
  }
  return spots;
}

struct Thinned {
  std::vector<Spot> kept;
  std::vector<Spot> absorbed;
};

// Keeps the best spots no nearer each other than `spacing_m`; both lists are best first.
Thinned thin(std::vector<Spot> spots, double spacing_m) {
  for (Spot& spot : spots) spot.score = two_way_relief(spot.relief);
  std::ranges::stable_sort(spots, std::greater{}, &Spot::score);

  Thinned result;
  PointGrid kept(spacing_m);
  for (const Spot& spot : spots) {
    std::size_t nearest = spots.size();
    double nearest_m2 = spacing_m * spacing_m;
    kept.visit_near(spot.position_m, [&](std::size_t index, double apart_m2) {
      if (std::pair(apart_m2, index) < std::pair(nearest_m2, nearest)) {
        nearest_m2 = apart_m2;
        nearest = index;
      }
    });
    if (nearest < spots.size()) {
      result.kept[nearest].relief += spot.relief;
      result.absorbed.push_back(spot);
    } else {
      kept.add(spot.position_m, result.kept.size());
      result.kept.push_back(spot);
    }
  }
  return result;
}

}  // namespace

Catalogue choose_landmarks(const Terrain& terrain) {
  const double radius_m = terrain.radius_m();
  double spacing_m = std::clamp(1.2 * terrain.edge_m(), radius_m / 400, radius_m / 40);
  std::vector<Spot> spots = thin(sample_surface(terrain, spacing_m), spacing_m).kept;

  Catalogue catalogue;
  const auto add_worst_first = [&](const std::vector<Spot>& level) {
    for (std::size_t k = level.size(); k-- > 0;) {
      catalogue.landmarks.push_back({0, level[k].position_m});
      catalogue.spacing_m.push_back(spacing_m);
    }
  };
  for (; spacing_m < radius_m / 4; spacing_m *= std::numbers::sqrt2) {
    Thinned next = thin(std::move(spots), spacing_m * std::numbers::sqrt2);
    add_worst_first(next.absorbed);
    spots = std::move(next.kept);
  }
  add_worst_first(spots);

  std::ranges::reverse(catalogue.landmarks);
  std::ranges::reverse(catalogue.spacing_m);
  LandmarkId id = 0;
  for (Landmark& landmark : catalogue.landmarks) landmark.id = id++;
  return catalogue;
}

}  // namespace landmarks
}  // namespace cometnav
