#include <algorithm>
#include <cmath>
#include <numbers>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/lander/gravity.hpp"
#include "cometnav/odcore/harmonic_field.hpp"

#include "gravity/cell_tree.hpp"
#include "gravity/mesh_harmonics.hpp"

namespace cometnav {
namespace {

// The sum over faces loses digits as the square of the distance, so far away the solid's own
// harmonics take over.
constexpr int distant_degree = 12;
constexpr double rounding_level = 1e-14;

// The distance, in bounding radii, beyond which those harmonics are within `tolerance`. With t its
// inverse and in units of GM / r^2, degree n adds at most (n + 1) t^n to an acceleration of at
// least (1 - t) / (1 + t)^3.
double distant_radii(double tolerance) {
  const auto error = [](double t) {
    return (distant_degree + 2) * std::pow(t, distant_degree + 1) * std::pow((1 + t) / (1 - t), 3);
  };
  double radii = 1.5;
  while (error(1 / radii) > std::max(tolerance, rounding_level)) radii *= 1.02;
  return radii;
}

// The quickest by measurement; the tolerance holds at any degree.
int cell_degree(double tolerance) {
  return std::min(3 + static_cast<int>(std::lround(-std::log10(tolerance))),
                  polyhedron::highest_cell_degree);
}

Eigen::Vector3d vector_of(const polyhedron::Point& point) {
  return {point[0], point[1], point[2]};
}

void check_polyhedron_inputs(double gm_m3_s2, double tolerance) {
  if (!(gm_m3_s2 > 0 && std::isfinite(gm_m3_s2))) {
    throw InputError(fmt::format("found a GM of {} m^3/s^2, expected one above 0", gm_m3_s2));
  }
  if (tolerance != 0 &&
      !(tolerance >= least_gravity_tolerance && tolerance <= greatest_gravity_tolerance)) {
    throw InputError(fmt::format("found a gravity tolerance of {}, expected {} to {}", tolerance,
                                 least_gravity_tolerance, greatest_gravity_tolerance));
  }
}

}  // namespace

struct PolyhedronField::Solid {
  Solid(const polyhedron::CentredSolid& solid, double gm_m3_s2, const PolyhedronOptions& options)
      : tolerance(options.tolerance),
        centroid_m(options.recentre ? Eigen::Vector3d::Zero() : solid.centroid_m),
        volume_m3(solid.volume_m3),
        radius_m(solid.radius_m),
        g_density_s2(gm_m3_s2 / volume_m3),
        distant_m(radius_m * distant_radii(tolerance)),
        distant(gm_m3_s2,
                solid_harmonics(solid, Eigen::Vector3d::Zero(), distant_degree, radius_m)) {
    if (tolerance == 0) {
      patches = polyhedron::make_patches(solid.mesh);
    } else {
      root = polyhedron::make_cell_tree(solid.mesh, cell_degree(tolerance));
    }
  }

  polyhedron::Sums exact_sums(const polyhedron::Point& point_m, bool with_gradient) const {
    polyhedron::Sums sums{.with_gradient = with_gradient};
    for (const polyhedron::Patch& patch : patches) add_patch(patch, point_m, sums);
    return sums;
  }

  // Guesses what error each cell may have, and sums again with less until the cells' bounds add up
  // to within the tolerance. Where the pull vanishes, that ends with every face summed exactly.
  polyhedron::Sums bounded_sums(const polyhedron::Point& point_m, bool with_gradient) const {
    constexpr int most_passes = 6;
    constexpr double cells_near_allowance = 25;
    const double pull_m = volume_m3 / (vector_of(point_m).squaredNorm() + radius_m * radius_m / 4);
    double allowance_m = tolerance * pull_m / cells_near_allowance;
    for (int pass = 1;; ++pass) {
      polyhedron::Sums sums{.with_gradient = with_gradient};
      add_cell(root, point_m, pass < most_passes ? allowance_m : 0, sums);
      const double excess =
          (1 + 1 / tolerance) *
          std::max(sums.acceleration_error_m / vector_of(sums.acceleration_m).norm(),
                   sums.potential_error_m2 / std::abs(sums.potential_m2));
      if (excess <= 1 || pass == most_passes) return sums;
      allowance_m /= 2 * excess;
    }
  }

  Gravity at(const Eigen::Vector3d& position_m, Eigen::Matrix3d* gradient_s2) const {
    const Eigen::Vector3d local_m = position_m - centroid_m;
    if (!(local_m.norm() < distant_m)) {
      return gradient_s2 ? distant.at(local_m, *gradient_s2) : distant.at(local_m);
    }
    const polyhedron::Point point_m{local_m.x(), local_m.y(), local_m.z()};
    const polyhedron::Sums sums = tolerance == 0 ? exact_sums(point_m, gradient_s2 != nullptr)
                                                 : bounded_sums(point_m, gradient_s2 != nullptr);
    if (gradient_s2) {
      Eigen::Matrix3d sum;
      for (int row = 0; row < 3; ++row) sum.row(row) = vector_of(sums.gradient[row]);
      *gradient_s2 = g_density_s2 / 2 * (sum + sum.transpose());
    }
    return {g_density_s2 * sums.potential_m2, g_density_s2 * vector_of(sums.acceleration_m)};
  }

  double tolerance;
  Eigen::Vector3d centroid_m;
  double volume_m3;
  double radius_m;
  double g_density_s2;
  double distant_m;
  HarmonicField distant;
  std::vector<polyhedron::Patch> patches;  // if the tolerance is zero
  polyhedron::Cell root;                   // if it is not
};

PolyhedronField::PolyhedronField(const Mesh& mesh, double gm_m3_s2,
                                 const PolyhedronOptions& options) {
  check_polyhedron_inputs(gm_m3_s2, options.tolerance);
  solid_ = std::make_shared<const Solid>(polyhedron::CentredSolid(mesh), gm_m3_s2, options);
}

double PolyhedronField::gm_m3_s2() const {
  return solid_->distant.gm_m3_s2();
}

Gravity PolyhedronField::at(const Eigen::Vector3d& position_m) const {
  return solid_->at(position_m, nullptr);
}

Gravity PolyhedronField::at(const Eigen::Vector3d& position_m, Eigen::Matrix3d& gradient_s2) const {
  return solid_->at(position_m, &gradient_s2);
}

// By Poisson's equation the gradient's trace is -4 pi G rho inside, and zero outside.
bool PolyhedronField::contains(const Eigen::Vector3d& position_m) const {
  if ((position_m - solid_->centroid_m).norm() > solid_->radius_m) return false;
  Eigen::Matrix3d gradient_s2;
  at(position_m, gradient_s2);
  return gradient_s2.trace() < -2 * std::numbers::pi * solid_->g_density_s2;
}

}  // namespace cometnav
