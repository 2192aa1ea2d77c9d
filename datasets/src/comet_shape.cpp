#include "comet_shape.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>
#include <unordered_map>
#include <vector>

#include <Eigen/Geometry>
#include <tbb/parallel_for.h>

#include "noise.hpp"

namespace cometnav {
inline namespace datasets {
namespace {

constexpr double surface_area_m2 = 28e6;
constexpr double longest_hill_m = 700;
constexpr int pit_count = 120;

// An ellipsoid along x, pinched to a neck, its smaller lobe raised.
Eigen::Vector3d two_lobes(const Eigen::Vector3d& unit) {
  const double neck = std::exp(-std::pow((unit.x() - 0.2) / 0.26, 2));
  const double girth = 1 - 0.5 * neck - 0.12 * unit.x();
  return {2100 * unit.x(), 1450 * girth * unit.y(),
          1150 * girth * unit.z() + 350 * unit.x() * unit.x() - 150 * neck - 50};
}

struct Pit {
  Eigen::Vector3d centre_m;
  double radius_m = 0;
};

class Relief {
 public:
  Relief(std::uint64_t seed, double model_edge_m) : seed_(seed), model_edge_m_(model_edge_m) {
    Random random(derive_seed(seed, 100));
    for (int k = 0; k < pit_count; ++k) {
      const Eigen::Vector3d centre_m = two_lobes(random.normal_vector().normalized());
      pits_.push_back({centre_m, 3 * model_edge_m + 260 * std::pow(random.uniform(), 4)});
    }
  }

  double modelled_m(const Eigen::Vector3d& point_m) const {
    const double terraces = std::tanh(5 * smooth_noise(derive_seed(seed_, 101), point_m / 500));
    return hills_m(point_m, longest_hill_m, 2 * model_edge_m_, 0.16) + 22 * terraces +
           pits_m(point_m);
  }

  double unmodelled_m(const Eigen::Vector3d& point_m, double slope) const {
    return hills_m(point_m, 2 * model_edge_m_, 0.4 * model_edge_m_, slope) + boulders_m(point_m);
  }

 private:
  // Octaves of noise with wavelengths in (shortest, longest], all about as steep.
  double hills_m(const Eigen::Vector3d& point_m, double longest_m, double shortest_m,
                 double slope) const {
    double height_m = 0;
    for (int octave = 0; std::ldexp(longest_hill_m, -octave) > shortest_m; ++octave) {
      const double length_m = std::ldexp(longest_hill_m, -octave);
      if (length_m > longest_m) continue;
      const Eigen::Vector3d place = (point_m / length_m).array() + 0.37 * octave;
      height_m += slope * length_m * smooth_noise(derive_seed(seed_, octave), place);
    }
    return height_m;
  }

  double pits_m(const Eigen::Vector3d& point_m) const {
    double height_m = 0;
    for (const Pit& pit : pits_) {
      const double reach2 = (point_m - pit.centre_m).squaredNorm() / (pit.radius_m * pit.radius_m);
      if (reach2 < 1) height_m -= 0.2 * pit.radius_m * std::pow(1 - reach2 * reach2, 2);
    }
    return height_m;
  }

  // Space is cut into cubes, each with one ball; a boulder stands where the surface meets one.
  double boulders_m(const Eigen::Vector3d& point_m) const {
    const double cube_m = 2 * model_edge_m_;
    const Eigen::Array3d cube = (point_m / cube_m).array().floor();
    Random random(derive_seed(derive_seed(seed_, 102), cube.cast<int>()));
    Eigen::Array3d centre = cube;
    for (double& value : centre) value += random.uniform(0.25, 0.75);
    const double radius_m = cube_m * random.uniform(0.05, 0.2);
    const double inside_m2 =
        radius_m * radius_m - (point_m - cube_m * centre.matrix()).squaredNorm();
    return 0.6 * std::sqrt(std::max(0.0, inside_m2));
  }

  std::uint64_t seed_;
  double model_edge_m_;
  std::vector<Pit> pits_;
};

// With a roughness it is the truth, and without one the model.
Mesh comet_mesh(std::uint64_t seed, int model_faces, std::optional<double> roughness) {
  const int cells = std::max(4, static_cast<int>(std::lround(std::sqrt(model_faces / 12.0))));
  const Relief relief(seed, std::sqrt(surface_area_m2 / 6) / cells);
  Mesh mesh = cube_sphere(roughness ? 3 * cells : cells);
  // Raised along the sphere's normal, not the comet's own, which would fold the surface in the
  // neck.
  tbb::parallel_for(std::size_t{0}, mesh.vertices_m.size(), [&](std::size_t k) {
    const Eigen::Vector3d up = mesh.vertices_m[k];
    const Eigen::Vector3d base_m = two_lobes(up);
    mesh.vertices_m[k] = base_m + up * (relief.modelled_m(base_m) +
                                        (roughness ? relief.unmodelled_m(base_m, *roughness) : 0));
  });
  return mesh;
}

}  // namespace

Mesh cube_sphere(int cells) {
  Mesh sphere;
  std::unordered_map<std::int64_t, std::uint32_t> indices;
  const auto vertex = [&](const Eigen::Array3i& node) {
    const std::int64_t key =
        (std::int64_t{node.x()} * (cells + 1) + node.y()) * (cells + 1) + node.z();
    const auto [entry, is_new] = indices.try_emplace(key, sphere.vertices_m.size());
    if (is_new) {
      const Eigen::Array3d angles = (node.cast<double>() / cells - 0.5) * (std::numbers::pi / 2);
      sphere.vertices_m.emplace_back(angles.tan().matrix().normalized());
    }
    return entry->second;
  };
  for (int side = 0; side < 6; ++side) {
    const int axis = side / 2;
    const bool high = side % 2 == 1;
    const auto corner = [&](int i, int j) {
      Eigen::Array3i node;
      node(axis) = high ? cells : 0;
      node((axis + 1) % 3) = high ? i : j;
      node((axis + 2) % 3) = high ? j : i;
      return vertex(node);
    };
    for (int i = 0; i < cells; ++i) {
      for (int j = 0; j < cells; ++j) {
        sphere.faces.push_back({corner(i, j), corner(i + 1, j), corner(i + 1, j + 1)});
        sphere.faces.push_back({corner(i, j), corner(i + 1, j + 1), corner(i, j + 1)});
      }
    }
  }
  return sphere;
}

Mesh model_shape(std::uint64_t seed, int faces) {
  return comet_mesh(seed, faces, std::nullopt);
}

Mesh true_shape(std::uint64_t seed, int model_faces, double roughness) {
  return comet_mesh(seed, model_faces, roughness);
}

}  // namespace datasets
}  // namespace cometnav
