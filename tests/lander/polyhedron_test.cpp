#include <cmath>
#include <numbers>

#include <gmock/gmock.h>
#include <hwy/targets.h>

#include "cometnav/lander/gravity.hpp"
#include "cometnav/shape/mass_properties.hpp"

#include "lander/peanut.hpp"
#include "lander/plain_polyhedron.hpp"
#include "support/gravity.hpp"
#include "support/scratch.hpp"

namespace cometnav {
namespace {

using Eigen::Vector3d;

Mesh unit_cube() {
  return test::box({1, 1, 1}, {2, 2, 2});
}

// The prism's closed form (Nagy) for that cube at G rho = 1, with its limits where a factor is 0.
Gravity unit_cube_gravity(const Vector3d& point) {
  long double potential = 0;
  Eigen::Matrix<long double, 3, 1> pull = Eigen::Matrix<long double, 3, 1>::Zero();
  for (int corner = 0; corner < 8; ++corner) {
    const Eigen::Vector3i high(corner & 1, corner >> 1 & 1, corner >> 2);
    const long double sign = high.sum() % 2 == 1 ? 1 : -1;
    const Eigen::Matrix<long double, 3, 1> d =
        (high.array() + 1).matrix().cast<long double>() - point.cast<long double>();
    const long double r = d.norm();
    const auto times_log = [&](long double factor, long double v) {
      return factor == 0 ? 0 : factor * std::log(v + r);
    };
    for (int axis = 0; axis < 3; ++axis) {
      const long double x = d[axis];
      const long double y = d[(axis + 1) % 3];
      const long double z = d[(axis + 2) % 3];
      const long double turn = x == 0 ? 0 : x * std::atan(y * z / (x * r));
      potential += sign * (times_log(y * z, x) - x * turn / 2);
      pull[axis] -= sign * (times_log(y, z) + times_log(z, y) - turn);
    }
  }
  return {static_cast<double>(potential), pull.cast<double>()};
}

TEST(Polyhedron, PullsTowardsTheCube) {
  const Gravity gravity = PolyhedronField(unit_cube(), 1).at(Vector3d::Zero());
  EXPECT_NEAR(gravity.potential_m2_s2, 1 / std::sqrt(6.75), 1e-3);
  for (const double pull : gravity.acceleration_m_s2) EXPECT_NEAR(pull, 0.0855, 1e-3);
}

// The grid has points inside, outside, on faces, edges and vertices, and in line with them.
TEST(Polyhedron, MatchesTheCubesClosedFormEverywhere) {
  const PolyhedronField field(unit_cube(), 1);
  const std::array grid{-3.0, 0.0, 1.0, 1.25, 1.7, 2.0, 2.001};
  for (const double x : grid) {
    for (const double y : grid) {
      for (const double z : grid) {
        Eigen::Matrix3d gradient;
        EXPECT_LT(test::gravity_error(field.at({x, y, z}, gradient), unit_cube_gravity({x, y, z})),
                  1e-12)
            << x << ' ' << y << ' ' << z;
        EXPECT_TRUE(gradient.allFinite());
      }
    }
  }
}

TEST(Polyhedron, StaysCloseJustOffAnEdge) {
  const PolyhedronField field(unit_cube(), 1);
  for (int digits = 2; digits <= 9; ++digits) {
    const Vector3d point(1.3, 2 + std::pow(10, -digits), 2 + std::pow(10, -digits));
    EXPECT_LT(test::gravity_error(field.at(point), unit_cube_gravity(point)), 1e-7) << digits;
  }
}

// A cube's first term after the point mass is of degree 4.
TEST(Polyhedron, HoldsOutToAnyDistance) {
  const PolyhedronField field(unit_cube(), 1);
  const Vector3d direction = Vector3d(3, -1, 2).normalized();
  for (int distance = 4; distance < 40; ++distance) {
    const Vector3d point = Vector3d::Constant(1.5) + distance * direction;
    EXPECT_LT(test::gravity_error(field.at(point), unit_cube_gravity(point)), 1e-11) << distance;
  }
  for (const double r : {1e4, 1e7, 1e10}) {
    EXPECT_LT(test::gravity_error(field.at(Vector3d::Constant(1.5) + r * direction),
                                  {1 / r, -direction / (r * r)}),
              1e-14);
  }
}

TEST(Polyhedron, AcceptsAMeshFarFromTheOrigin) {
  const Vector3d shift(1e9, -3e9, 2e9);
  const Mesh mesh = test::box(shift.array() + 1, shift.array() + 2);
  const Vector3d point(0.25, 1.5, 3);
  EXPECT_LT(
      test::gravity_error(PolyhedronField(mesh, 1).at(shift + point), unit_cube_gravity(point)),
      1e-12);
}

TEST(Polyhedron, RecentresTheMass) {
  const PolyhedronField field(unit_cube(), 1, {.recentre = true});
  EXPECT_LT(test::gravity_error(field.at({1, 0, 2}), unit_cube_gravity({2.5, 1.5, 3.5})), 1e-13);
}

TEST(Polyhedron, IsUnharmedByFacesWithLittleOrNoArea) {
  for (const double share : {0.0, 1e-14, 1e-9}) {
    Mesh mesh = unit_cube();
    const auto [a, b, c] = mesh.faces[0];
    const auto added = static_cast<std::uint32_t>(mesh.vertices_m.size());
    const Vector3d on_side = 0.3 * mesh.vertices_m[a] + 0.7 * mesh.vertices_m[b];
    mesh.vertices_m.emplace_back(on_side + share * (mesh.vertices_m[c] - on_side));
    mesh.faces[0] = {a, b, added};
    mesh.faces.insert(mesh.faces.end(), {{b, c, added}, {c, a, added}});
    const Eigen::Matrix3d turn(Eigen::AngleAxisd(1, Vector3d(1, 2, 2) / 3));
    for (Vector3d& vertex : mesh.vertices_m) vertex = turn * vertex;
    Gravity found = PolyhedronField(mesh, 1).at(turn * Vector3d(0.5, 1.2, 0.9));
    found.acceleration_m_s2 = turn.transpose() * found.acceleration_m_s2;
    EXPECT_LT(test::gravity_error(found, unit_cube_gravity({0.5, 1.2, 0.9})), 1e-13) << share;
  }
}

TEST(Polyhedron, HasNoPullWithinAHollowOfTheSameShape) {
  const Mesh shell = test::joined(test::ball(2, 4), test::inside_out(test::ball(1, 4)));
  const PolyhedronField field(shell, 1);
  EXPECT_LT(field.at({0.3, 0.2, -0.1}).acceleration_m_s2.norm(), 1e-4);
  EXPECT_FALSE(field.contains({0.3, 0.2, -0.1}));
  EXPECT_TRUE(field.contains({1.3, 0.2, -0.1}));
}

TEST(Polyhedron, GradientFollowsDifferencesAndPoissonsEquation) {
  const Mesh mesh = test::peanut(4);
  const PolyhedronField field(mesh, 666.5);
  const double g_density = 666.5 / mass_properties(mesh).volume_m3;
  for (const auto& [point, inside] : {std::pair{Vector3d(-900, 300, 200), true},
                                      {Vector3d(400, 900, 100), false},
                                      {Vector3d(5e4, 1e3, 2e4), false}}) {
    EXPECT_LT(test::derivative_error(field, point, 1e-5 * point.norm()), 1e-7);
    Eigen::Matrix3d gradient;
    field.at(point, gradient);
    EXPECT_NEAR(gradient.trace() / g_density, inside ? -4 * std::numbers::pi : 0, 1e-10);
    EXPECT_EQ(field.contains(point), inside);
  }
}

TEST(Polyhedron, MatchesThePlainLoopOnEveryInstructionSet) {
  const Mesh mesh = test::peanut(5);
  const double volume = mass_properties(mesh).volume_m3;
  const PolyhedronField exact(mesh, volume);
  const PolyhedronField fast(mesh, volume, {.tolerance = 1e-7});
  for (const std::int64_t target : {HWY_AVX3, HWY_AVX2, HWY_SSE4, HWY_EMU128 | HWY_SCALAR}) {
    hwy::DisableTargets(~(target | HWY_EMU128 | HWY_SCALAR));
    for (const Vector3d& point : {Vector3d(-900, 300, 200), Vector3d(400, 900, 100),
                                  Vector3d(1.001 * mesh.vertices_m[99]), Vector3d(4e3, 1e3, 2e3)}) {
      const Gravity plain = test::plain_polyhedron(mesh, 1, point);
      EXPECT_LT(test::gravity_error(exact.at(point), plain), 1e-11) << target;
      EXPECT_LT(test::gravity_error(fast.at(point), plain), 1e-7) << target;
    }
  }
  hwy::DisableTargets(0);
}

TEST(Polyhedron, RefusesWhatIsNotASolid) {
  const auto error_with = [](const Mesh& mesh, double gm = 1, double tolerance = 0) {
    return test::error_of([&] { PolyhedronField(mesh, gm, {tolerance}); });
  };
  Mesh open = unit_cube();
  open.faces.pop_back();
  Mesh reversed = unit_cube();
  std::swap(reversed.faces[3][0], reversed.faces[3][1]);
  for (const Mesh& mesh : {open, reversed, test::inside_out(unit_cube()), Mesh{}}) {
    EXPECT_THAT(error_with(mesh), testing::StartsWith("gravity needs a"));
  }
  EXPECT_THAT(error_with(unit_cube(), -1), testing::HasSubstr("GM of -1"));
  EXPECT_THAT(error_with(unit_cube(), 1, 0.5), testing::HasSubstr("tolerance of 0.5"));
}

}  // namespace
}  // namespace cometnav
