#include <cmath>

#include <gmock/gmock.h>

#include "cometnav/odcore/harmonic_field.hpp"

#include "support/gravity.hpp"
#include "support/scratch.hpp"

namespace cometnav {
namespace {

using Eigen::Vector3d;

// Godard et al. 2015, table 5.
HarmonicCoefficients harmonics_of_67p() {
  return {1000,
          {{2, 0, -0.554, 0},
           {2, 2, 0.203, -0.00818},
           {3, 0, -0.38, 0},
           {3, 1, -0.142, 0.11},
           {3, 2, 0.061, -0.027},
           {3, 3, 0.008, -0.050}}};
}

// Their eq. 9, term by term.
double spherical_potential(double gm, const HarmonicCoefficients& harmonics, const Vector3d& at) {
  const double longitude = std::atan2(at.y(), at.x());
  double sum = 1;
  for (const auto& [n, m, c, s] : harmonics.terms) {
    sum += std::pow(harmonics.reference_radius_m / at.norm(), n) *
           std::assoc_legendre(n, m, at.z() / at.norm()) *
           (c * std::cos(m * longitude) + s * std::sin(m * longitude));
  }
  return gm / at.norm() * sum;
}

Gravity point_mass_gravity(double gm, const Vector3d& from_mass) {
  return {gm / from_mass.norm(), -gm * from_mass / std::pow(from_mass.norm(), 3)};
}

TEST(HarmonicField, WithNoTermsIsAPointMass) {
  const HarmonicField field(666.5);
  const Vector3d point(3000, -4000, 12'000);
  EXPECT_LT(test::gravity_error(field.at(point), point_mass_gravity(666.5, point)), 1e-15);
  EXPECT_LT(test::derivative_error(field, point, 0.1), 1e-9);
}

TEST(HarmonicField, FollowsTheSeriesAndItsDerivativesEvenAtThePoles) {
  const HarmonicField field(666.5, harmonics_of_67p());
  for (const Vector3d& point : {Vector3d(2500, -1200, 900), Vector3d(-100, 3000, -2000),
                                Vector3d(0, 0, 3000), Vector3d(0, 0, -3000)}) {
    EXPECT_NEAR(field.at(point).potential_m2_s2,
                spherical_potential(666.5, harmonics_of_67p(), point), 1e-15);
    EXPECT_LT(test::derivative_error(field, point, 0.02), 1e-9);
  }
}

TEST(HarmonicField, SumsADisplacedMassToDegree140) {
  const Vector3d mass(0.5, 0.6, -0.6);
  HarmonicCoefficients harmonics{.reference_radius_m = 1};
  const long double longitude = std::atan2(mass.y(), mass.x());
  for (int n = 1; n <= 140; ++n) {
    for (int m = 0; m <= n; ++m) {
      const long double size = (m == 0 ? 1 : 2) * std::pow(mass.norm(), n) *
                               std::tgammal(n - m + 1) / std::tgammal(n + m + 1) *
                               std::assoc_legendrel(n, m, mass.z() / mass.norm());
      harmonics.terms.push_back({n, m, static_cast<double>(size * std::cos(m * longitude)),
                                 static_cast<double>(size * std::sin(m * longitude))});
    }
  }
  const HarmonicField field(1, harmonics);
  for (const Vector3d& point : {Vector3d(1.25 * mass), Vector3d(0, 0, -1.25)}) {
    EXPECT_LT(test::gravity_error(field.at(point), point_mass_gravity(1, point - mass)), 1e-11);
  }
}

TEST(HarmonicField, IsStableAtDegree360) {
  HarmonicCoefficients harmonics{.reference_radius_m = 1};
  for (int n = 1; n <= 360; ++n) harmonics.terms.push_back({n, 0, 1, 0});  // a mass at the pole
  const HarmonicField field(1, harmonics);
  for (const Vector3d& point : {Vector3d(0, 0, 1.1), Vector3d(0.7, 0.8, 0.3)}) {
    EXPECT_LT(
        test::gravity_error(field.at(point), point_mass_gravity(1, point - Vector3d::UnitZ())),
        1e-11);
  }
}

TEST(HarmonicField, GivesThePartialByACoefficientAsAField) {
  HarmonicCoefficients changed = harmonics_of_67p();
  changed.terms[3].s += 1;
  const Vector3d point(2500, -1200, 900);
  const Vector3d difference = HarmonicField(1, changed).at(point).acceleration_m_s2 -
                              HarmonicField(1, harmonics_of_67p()).at(point).acceleration_m_s2;
  const HarmonicField partial(1, {1000, {{0, 0, 0, 0}, {3, 1, 0, 1}}});
  EXPECT_TRUE(partial.at(point).acceleration_m_s2.isApprox(difference, 1e-12));
}

TEST(HarmonicField, RefusesADegreePastTheFiles) {
  Body body{.file = "67p.yaml"};
  EXPECT_THAT(test::error_of([&] { harmonics_to_degree(body, 2); }),
              testing::HasSubstr("67p.yaml: gives no harmonics"));
  body.harmonics = harmonics_of_67p();
  EXPECT_EQ(harmonics_to_degree(body, 2).terms.size(), 2);
  EXPECT_THAT(test::error_of([&] { harmonics_to_degree(body, 4); }),
              testing::HasSubstr("67p.yaml: harmonics: degree 4 was asked for, expected 0 to 3"));
}

}  // namespace
}  // namespace cometnav
