#include <cmath>

#include <Eigen/Geometry>
#include <gmock/gmock.h>

#include "cometnav/lander/gravity.hpp"
#include "cometnav/odcore/harmonic_field.hpp"
#include "cometnav/shape/mass_properties.hpp"

#include "lander/peanut.hpp"
#include "support/gravity.hpp"
#include "support/scratch.hpp"

namespace cometnav {
namespace {

using Eigen::Vector3d;

// Godard et al. 2015, eq. 10. The terms run 10, 11, 20, 21, 22.
TEST(MeshHarmonics, GiveTheCentroidAndTheInertia) {
  const Mesh mesh = test::peanut(3);
  const MassProperties mass = mass_properties(mesh);
  const auto about_origin = harmonics_of_mesh(mesh, 1, 1000).terms;
  EXPECT_TRUE(Vector3d(about_origin[1].c, about_origin[1].s, about_origin[0].c)
                  .isApprox(mass.centroid_m / 1000, 1e-12));

  const auto terms = harmonics_of_mesh(mesh, 2, 1000, true).terms;
  const Eigen::Matrix3d j = mass.inertia_m2 / 1e6;
  EXPECT_NEAR(terms[1].c, 0, 1e-13);
  EXPECT_NEAR(terms[2].c, (j(0, 0) + j(1, 1) - 2 * j(2, 2)) / 2, 1e-13);
  EXPECT_NEAR(terms[3].c, -j(0, 2), 1e-13);
  EXPECT_NEAR(terms[3].s, -j(1, 2), 1e-13);
  EXPECT_NEAR(terms[4].c, (j(1, 1) - j(0, 0)) / 4, 1e-13);
  EXPECT_NEAR(terms[4].s, -j(0, 1) / 2, 1e-13);
}

TEST(MeshHarmonics, ConvergeOnThePolyhedronAtTheHighestDegree) {
  const Mesh mesh = test::box({-300, 100, -200}, {900, 700, 500});
  const HarmonicField field(1, harmonics_of_mesh(mesh, highest_mesh_degree, 1000));
  for (const Vector3d& point : {Vector3d(1170, 910, 650), Vector3d(0, 0, 1620)}) {
    EXPECT_LT(test::gravity_error(field.at(point), PolyhedronField(mesh, 1).at(point)), 1e-12);
  }
  EXPECT_THAT(test::error_of([&] { harmonics_of_mesh(mesh, 101, 1000); }),
              testing::HasSubstr("found degree 101, expected 0 to 100"));
}

TEST(GravityModels, EachIsAsCloseToThePolyhedronAsItShouldBe) {
  const Mesh mesh = test::peanut(4);
  const Body body{.gm_m3_s2 = 666.5, .harmonics = harmonics_of_mesh(mesh, 3, 1000)};
  const Vector3d point(4000, 2000, -1000);
  const auto error_of_model = [&](const GravityOptions& options) {
    return test::gravity_error(make_gravity_field(body, mesh, options)->at(point),
                               PolyhedronField(mesh, 666.5).at(point));
  };
  using enum GravityModel;
  const std::array errors{
      error_of_model({.model = point_mass}),
      error_of_model({.model = harmonics, .degree = 2}),
      error_of_model({.model = harmonics}),
      error_of_model({.model = harmonics, .harmonics_from = HarmonicsSource::mesh}),
      error_of_model({.model = fast}),
      error_of_model({})};
  for (std::size_t k = 1; k < errors.size(); ++k) EXPECT_LT(errors[k], errors[k - 1]) << k;
  EXPECT_EQ(errors.back(), 0);
  EXPECT_GT(error_of_model({.recentre = true}), 1e-3);
}

// A point mass over flat ground makes both easy by hand.
TEST(SurfaceGravity, GivesSlopeAndEscapeSpeedWithRotation) {
  const auto facet_at = [](const Vector3d& centre, const Vector3d& normal, double spin) {
    const Vector3d u = normal.unitOrthogonal();
    const Vector3d v = normal.cross(u);
    const Mesh mesh{{centre + u, centre + v, centre - u - v}, {{0, 1, 2}}};
    return surface_gravity(mesh, HarmonicField(500), {0, 0, spin}).front();
  };
  const Vector3d equator(1000, 0, 0);
  EXPECT_NEAR(facet_at(equator, Vector3d::UnitX(), 0).escape_speed_m_s, 1, 1e-12);
  EXPECT_NEAR(facet_at(equator, Vector3d::UnitX(), 6e-4).escape_speed_m_s, 0.8, 1e-12);
  EXPECT_NEAR(facet_at(equator, Vector3d::UnitY(), 2e-4).escape_speed_m_s, 0.8, 1e-12);
  EXPECT_NEAR(facet_at(equator, -Vector3d::UnitY(), 2e-4).escape_speed_m_s, 1.2, 1e-12);
  EXPECT_EQ(facet_at(equator, Vector3d::UnitX(), 2e-3).escape_speed_m_s, 0);

  // At latitude 53 degrees the outward pull is 2.4e-5 m/s^2, and gravity 5e-4.
  EXPECT_NEAR(facet_at({600, 0, 800}, {0.6, 0, 0.8}, 2e-4).slope_rad,
              std::atan(0.8 * 2.4e-5 / (5e-4 - 0.6 * 2.4e-5)), 1e-12);
}

}  // namespace
}  // namespace cometnav
