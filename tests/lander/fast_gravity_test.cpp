#include <gtest/gtest.h>
#include <tbb/global_control.h>

#include "cometnav/lander/gravity.hpp"

#include "lander/peanut.hpp"
#include "support/gravity.hpp"

namespace cometnav {
namespace {

using Eigen::Vector3d;

// Vertices and the middles of edges and faces, and the same from deep inside to far away.
std::vector<Vector3d> probes_of(const Mesh& mesh) {
  std::vector<Vector3d> points;
  for (std::size_t face = 0; face < mesh.faces.size(); face += 131) {
    const auto corner = [&](int k) { return mesh.vertices_m[mesh.faces[face][k]]; };
    points.push_back(corner(0));
    points.emplace_back((corner(0) + corner(1)) / 2);
    for (const double scale : {0.05, 0.6, 1.0, 1.01, 1.4, 2.5, 4.0, 6.0, 9.0, 1e6}) {
      points.emplace_back(scale * (corner(0) + corner(1) + corner(2)) / 3);
    }
  }
  return points;
}

TEST(FastGravity, KeepsItsToleranceEverywhere) {
  const Mesh mesh = test::peanut(5);
  const std::vector<Vector3d> points = probes_of(mesh);
  const std::vector<Gravity> exact = gravity_at(PolyhedronField(mesh, 666.5), points);
  for (const double tolerance : {1e-2, 1e-3, 1e-5, 1e-8, 1e-10}) {
    const std::vector<Gravity> fast = gravity_at(PolyhedronField(mesh, 666.5, {tolerance}), points);
    double worst = 0;
    for (std::size_t k = 0; k < points.size(); ++k) {
      worst = std::max(worst, test::gravity_error(fast[k], exact[k]));
    }
    EXPECT_LT(worst, tolerance);
  }
}

TEST(FastGravity, KeepsItsToleranceWhereThePullAlmostVanishes) {
  const Mesh mesh = test::peanut(5);
  const PolyhedronField exact(mesh, 666.5);
  const PolyhedronField fast(mesh, 666.5, {1e-3});
  Vector3d point(-500, 0, 0);
  Eigen::Matrix3d gradient;
  while (exact.at(point, gradient).acceleration_m_s2.norm() > 1e-12) {
    point += exact.at(point).acceleration_m_s2 / -gradient.trace();
    EXPECT_LT(test::gravity_error(fast.at(point), exact.at(point)), 1e-3);
  }
}

TEST(FastGravity, GivesTheGradientAndTheSameInside) {
  const Mesh mesh = test::peanut(5);
  const PolyhedronField exact(mesh, 666.5);
  const PolyhedronField fast(mesh, 666.5, {1e-5});
  for (const Vector3d& probe : probes_of(mesh)) {
    const Vector3d point = 1.0001 * probe;
    Eigen::Matrix3d truth;
    Eigen::Matrix3d found;
    exact.at(point, truth);
    EXPECT_LT(test::gravity_error(fast.at(point, found), fast.at(point)), 1e-14);
    EXPECT_LT((found - truth).norm(), 1e-4 * truth.norm());
    EXPECT_EQ(fast.contains(point), exact.contains(point));
  }
}

TEST(FastGravity, IsTheSameOnOneThread) {
  const Mesh mesh = test::peanut(5);
  const std::vector<Vector3d> points = probes_of(mesh);
  for (const double tolerance : {0.0, 1e-5}) {
    const auto many = gravity_at(PolyhedronField(mesh, 666.5, {tolerance}), points);
    const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, 1);
    const auto one = gravity_at(PolyhedronField(mesh, 666.5, {tolerance}), points);
    for (std::size_t k = 0; k < points.size(); ++k) {
      ASSERT_EQ(test::gravity_error(one[k], many[k]), 0);
    }
  }
}

}  // namespace
}  // namespace cometnav
