#include <numbers>
#include <numeric>

#include <gtest/gtest.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/internal/rotation.hpp"
#include "cometnav/internal/two_body.hpp"
#include "cometnav/odcore/harmonic_field.hpp"
#include "cometnav/odcore/propagator.hpp"

#include "kernels/comet_motion.hpp"

namespace cometnav {
namespace {

const Epoch flight_start = Epoch() + 4.6e8;
const DynamicState at_10_km{{3830, 6603, -6245}, {-0.2046, -0.0354, -0.1611}};

DynamicState flown(const Dynamics& dynamics, const DynamicState& state, double interval_s) {
  Propagator propagator(dynamics, {});
  propagator.start(flight_start, flight_start + interval_s, state, nominal_coefficients(dynamics),
                   false);
  EXPECT_TRUE(propagator.advance_to(flight_start + interval_s));
  return propagator.state();
}

// Every force at once, on a comet near 1.4 au that tumbles.
Dynamics busy_model() {
  const Trajectory::State sun{{-1.2e11, 1.5e11, 0.8e11}, {-2.4e4, -1.9e4, -0.6e4}};
  const Epoch soon = flight_start + 7000;
  const Epoch later = flight_start + 16'000;
  return {.gm_m3_s2 = 666,
          .harmonics = {1000, {{2, 0, -0.55}, {2, 2, 0.2, -0.01}, {3, 1, -0.14, 0.11}}},
          .rotation = BodyRotation::from_elements({1.2, 1.1, 2, 1.4e-4}),
          .inertia_m2 = inertia_tensor({0.96e6, 1.76e6, 1.9e6, 2e4, -3e4, 1e4}),
          .body_torque_m2_s2 = {{1e-5, 2e-5, -1e-5}, {{soon, later, {3e-5, 0, 0}}}},
          .inertial_torque_m2_s2 = {{2e-4, -1e-4, 1e-4}},
          .sun = Trajectory([sun](const Epoch& time) {
            return TwoBodyArc(sun_gm_m3_s2, sun, time - flight_start).state();
          }),
          .comet_perturbers = planets_and_moon(),
          .outgassing_m_s2 = {{2e-7, -1e-7, 1e-7}, {{soon, later, {1e-7, 0, 0}}}},
          .outgassing_delay_s = 35 * day_s,
          .spacecraft = rosetta_spacecraft(),
          .third_bodies = {planets_and_moon()[5]},
          .shadow_radius_m = 1700,
          .coma = {{30, 600, 0.5, {{0.05, 1, 2, 1, 0.3, 4e4}}}, {10, 400}},
          .coma_series = ComaSeries{{soon, soon + 2000, soon + 3000}, {2e-11, 4e-11, 3e-11}}};
}

DynamicState first_state(const Dynamics& dynamics) {
  DynamicState state = at_10_km;
  take_comet_from_tables(dynamics, flight_start, state);
  return state;
}

// A step for each element of the state, then for each coefficient.
Eigen::VectorXd difference_steps(Eigen::Index coefficients) {
  Eigen::VectorXd steps = Eigen::VectorXd::Constant(state_index::size + coefficients, 1e-2);
  const auto three = [](double step) { return Eigen::Vector3d::Constant(step); };
  steps.head<42>() << three(0.1), three(1e-5), three(1e-3), three(1e-8), three(1e7), three(30), 0.1,
      three(1e-2), 1e-2, three(1e-9), three(200), three(200), three(1e-6), three(1e-6), three(1e-7),
      2e4;
  return steps;
}

// Each vector of the state by each input, to a share of its size or else the integrator's noise.
void expect_stretch_partials(const Dynamics& dynamics, const DynamicState& first,
                             double interval_s) {
  Eigen::VectorXd nominal = nominal_coefficients(dynamics);
  nominal.segment<7>(coefficient_index::srp_scale) << 1.1, 0.2, -0.1, 0.9, 2e-8, -3e-8, 4e-8;
  std::vector<Eigen::Index> varied(nominal.size());
  std::iota(varied.begin(), varied.end(), 0);
  Propagator propagator(dynamics, varied);
  const auto fly = [&](const Eigen::VectorXd& change, bool with_partials) {
    propagator.start(flight_start, flight_start + interval_s, first + change.head<18>(),
                     nominal + change.tail(nominal.size()), with_partials);
    EXPECT_TRUE(propagator.advance_to(flight_start + 0.97 * interval_s));
    return propagator.state();
  };
  const Eigen::VectorXd steps = difference_steps(nominal.size());
  fly(0 * steps, true);
  const StatePartials partials = propagator.partials();
  const std::array noise{1e-7, 1e-11, 1e-11, 1e-15, 2e-3, 2e-10};
  for (Eigen::Index column = 0; column < steps.size(); ++column) {
    const Eigen::VectorXd change = steps[column] * Eigen::VectorXd::Unit(steps.size(), column);
    const StateChange differenced = (fly(change, false) - fly(-change, false)) / 2;
    const StateChange miss = steps[column] * partials.col(column) - differenced;
    for (Eigen::Index row = 0; row < state_index::size; row += 3) {
      EXPECT_LE(miss.segment<3>(row).norm(),
                1e-5 * differenced.segment<3>(row).norm() + noise[row / 3])
          << "row " << row << ", column " << column << " of " << differenced.segment<3>(row).norm();
    }
  }
}

TEST(Propagator, PartialsMatchDifferencesWithEverythingIntegrated) {
  Dynamics dynamics = busy_model();
  dynamics.integrates_attitude = dynamics.integrates_comet_orbit = true;
  expect_stretch_partials(dynamics, first_state(dynamics), 21'600);
  dynamics.ties_degree_2_to_inertia = true;
  expect_stretch_partials(dynamics, first_state(dynamics), -21'600);
}

TEST(Propagator, PartialsMatchDifferencesWithTheCometFromTables) {
  Dynamics dynamics = busy_model();
  dynamics.ties_degree_2_to_inertia = true;
  expect_stretch_partials(dynamics, first_state(dynamics), 21'600);
}

TEST(Propagator, PartialsMatchDifferencesThroughAnEclipseInAnotherField) {
  Dynamics dynamics = busy_model();
  dynamics.integrates_attitude = true;
  dynamics.field =
      std::make_shared<HarmonicField>(5, HarmonicCoefficients{900, {{4, 3, 0.01, 0.02}}});
  DynamicState state = first_state(dynamics);
  const Eigen::Vector3d night = state.comet_position_m.normalized();
  const Eigen::Vector3d across = night.unitOrthogonal();
  state.position_m = 1e4 * night - 2500 * across + 900 * night.cross(across);
  state.velocity_m_s = 0.25 * across + 0.06 * night;
  expect_stretch_partials(dynamics, state, 21'600);
  const DynamicState shaded = flown(dynamics, state, 21'600);
  dynamics.shadow_radius_m = 0;
  EXPECT_GT((flown(dynamics, state, 21'600).position_m - shaded.position_m).norm(), 5);
}

TEST(Propagator, FollowsKeplersEllipse) {
  const double a = 9000;
  const double e = 0.4;
  const double rate = std::sqrt(666 / (a * a * a));
  const auto on_ellipse = [&](double anomaly) {
    const double b = a * std::sqrt(1 - e * e);
    const double anomaly_rate = rate / (1 - e * std::cos(anomaly));
    return DynamicState{
        {a * (std::cos(anomaly) - e), b * std::sin(anomaly), 0},
        anomaly_rate * Eigen::Vector3d(-a * std::sin(anomaly), b * std::cos(anomaly), 0)};
  };
  const DynamicState first = on_ellipse(0);
  for (const double anomaly : {0.0, 0.5, 11.0, -8.0}) {
    const double interval_s = (anomaly - e * std::sin(anomaly)) / rate;
    const Eigen::Vector3d truth_m = on_ellipse(anomaly).position_m;
    EXPECT_LT((flown({666}, first, interval_s).position_m - truth_m).norm(), 1e-6);
    const TwoBodyArc arc(666, {first.position_m, first.velocity_m_s}, interval_s);
    EXPECT_LT((arc.state().position_m - truth_m).norm(), 1e-8);
  }
  const DynamicState escaping{{5000, 0, 0}, {0.1, 0.9, 0}};
  const auto far = TwoBodyArc(666, {escaping.position_m, escaping.velocity_m_s}, 3e6).state();
  EXPECT_LT((flown({666}, escaping, 3e6).position_m - far.position_m).norm(), 1e-5);
  EXPECT_TRUE(flown({666}, escaping, 3e6).velocity_m_s.isApprox(far.velocity_m_s, 1e-10));
}

TEST(Propagator, KeepsJacobisIntegralInATurningField) {
  const Dynamics dynamics{666, busy_model().harmonics, nullptr, busy_model().rotation};
  const HarmonicField field(666, dynamics.harmonics);
  const auto jacobi = [&](const DynamicState& s) {
    return s.velocity_m_s.squaredNorm() / 2 -
           field.at(s.body_from_j2000 * s.position_m).potential_m2_s2 -
           s.spin_rad_s.dot(s.body_from_j2000 * s.position_m.cross(s.velocity_m_s));
  };
  const DynamicState first = first_state(dynamics);
  EXPECT_NEAR(jacobi(flown(dynamics, first, 5 * day_s)), jacobi(first), 1e-11);
}

TEST(Propagator, ASymmetricTopPrecesses) {
  const Dynamics dynamics{.integrates_attitude = true,
                          .inertia_m2 = inertia_tensor({1e6, 1e6, 1.5e6, 0, 0, 0})};
  DynamicState first = at_10_km;
  first.spin_rad_s = {2e-5, 0, 1.4e-4};
  const double t = 4 * day_s;
  const Eigen::Vector3d about_figure_axis(0, 0, 0.5 * 1.4e-4 * t);
  const Eigen::Vector3d about_momentum = dynamics.inertia_m2 * first.spin_rad_s / 1e6 * t;
  const DynamicState last = flown(dynamics, first, t);
  EXPECT_TRUE(
      last.spin_rad_s.isApprox(internal::rotation_by(about_figure_axis) * first.spin_rad_s, 1e-11));
  EXPECT_TRUE(last.body_from_j2000.transpose().isApprox(
      internal::rotation_by(about_momentum) * internal::rotation_by(-about_figure_axis), 1e-11));
}

TEST(Propagator, TorquesAddMomentumDuringTheirIntervals) {
  Dynamics dynamics{.integrates_attitude = true, .inertia_m2 = busy_model().inertia_m2};
  const PiecewiseVector torque{{0, 0, 1e-4},
                               {{flight_start + 1e4, flight_start + 3e4, {0, 0, 5e-4}}}};
  const Eigen::Vector3d impulse(0, 0, 1e-4 * 5e4 + 5e-4 * 2e4);
  const auto momentum = [&](const DynamicState& s) -> Eigen::Vector3d {
    return s.body_from_j2000.transpose() * dynamics.inertia_m2 * s.spin_rad_s;
  };
  dynamics.inertial_torque_m2_s2 = torque;
  const DynamicState tumbling = first_state(busy_model());
  EXPECT_TRUE(
      momentum(flown(dynamics, tumbling, 5e4)).isApprox(momentum(tumbling) + impulse, 1e-11));

  const Dynamics sphere{.integrates_attitude = true, .body_torque_m2_s2 = torque};
  EXPECT_TRUE(
      flown(sphere, tumbling, 5e4).spin_rad_s.isApprox(tumbling.spin_rad_s + impulse / 4e5, 1e-11));
}

// Equal masses in opposite pairs have no odd degrees, and degree 4 is a millionth of degree 2 here.
TEST(Propagator, TheTiedFieldIsThatOfPointMasses) {
  Dynamics dynamics{.gm_m3_s2 = 6, .harmonics = {7}, .ties_degree_2_to_inertia = true};
  dynamics.inertia_m2.setZero();
  const Eigen::Vector3d& r = at_10_km.position_m;
  const auto pull = [](const Eigen::Vector3d& d) -> Eigen::Vector3d {
    return d / std::pow(d.norm(), 3);
  };
  Eigen::Vector3d truth = Eigen::Vector3d::Zero();
  for (const Eigen::Vector3d& p : {Eigen::Vector3d(9, 2, 3), {-1, 5, 2}, {2, -3, 4}}) {
    dynamics.inertia_m2 += (p.squaredNorm() * Eigen::Matrix3d::Identity() - p * p.transpose()) / 3;
    truth += pull(p - r) + pull(-p - r);
  }
  Propagator propagator(dynamics, {});
  propagator.start(flight_start, flight_start, at_10_km, nominal_coefficients(dynamics), false);
  EXPECT_TRUE((propagator.rate().segment<3>(3) + 6 * pull(r)).isApprox(truth + 6 * pull(r), 1e-4));
}

TEST(Propagator, MercurysPerihelionAdvances43ArcsecondsACentury) {
  const double a = 0.387099 * astronomical_unit_m;
  const double e = 0.20563;
  DynamicState first = at_10_km;
  first.comet_position_m = {a * (1 - e), 0, 0};
  first.comet_velocity_m_s = {0, std::sqrt(sun_gm_m3_s2 * (1 + e) / (a * (1 - e))), 0};
  const double period_s = 2 * std::numbers::pi * std::sqrt(a * a * a / sun_gm_m3_s2);
  const DynamicState last = flown({.integrates_comet_orbit = true}, first, period_s);
  const Eigen::Vector3d& r = last.comet_position_m;
  const Eigen::Vector3d& v = last.comet_velocity_m_s;
  const Eigen::Vector3d apse = v.cross(r.cross(v)) / sun_gm_m3_s2 - r.normalized();
  EXPECT_NEAR(3600 * degrees(apse.y() / apse.x()) * 36'525 * day_s / period_s, 42.98, 0.01);
}

// The spacecraft's offset is the difference of two heliocentric orbits, of which one outgasses.
TEST(Propagator, TidesAndOutgassingPartTwoOrbitsAboutTheSun) {
  const Dynamics busy = busy_model();
  Dynamics dynamics{.sun = busy.sun,
                    .integrates_comet_orbit = true,
                    .comet_perturbers = {{"near", 1e18, Trajectory::fixed_at({1e11, -1e11, 0})}},
                    .outgassing_m_s2 = busy.outgassing_m_s2};
  dynamics.third_bodies = dynamics.comet_perturbers;
  DynamicState first = first_state(dynamics);
  first.position_m *= 100;
  const DynamicState last = flown(dynamics, first, 20 * day_s);
  first.comet_position_m += first.position_m;
  first.comet_velocity_m_s += first.velocity_m_s;
  dynamics.outgassing_m_s2 = {};
  const Eigen::Vector3d free_m = flown(dynamics, first, 20 * day_s).comet_position_m;
  EXPECT_LT((free_m - last.comet_position_m - last.position_m).norm(), 0.05);
}

TEST(Propagator, OutgassingIsItsSizeAtOneAuAndPeaksLate) {
  const Trajectory::State perihelion{{astronomical_unit_m, 0, 0}, {0, 38e3, 0}};
  const Eigen::Vector3d sizes(3, 2, 1);
  EXPECT_TRUE(Outgassing(perihelion, sizes, 0).acceleration_m_s2.isApprox(sizes, 1e-7));
  const auto size_at = [&](double days) {
    return Outgassing(TwoBodyArc(sun_gm_m3_s2, perihelion, days * day_s).state(), sizes, 35 * day_s)
        .acceleration_m_s2.norm();
  };
  EXPECT_NEAR(size_at(35), sizes.norm(), 1e-6);
  EXPECT_NEAR(size_at(-165) / size_at(235), 1, 1e-10);
}

TEST(Propagator, AMeasuredSeriesStandsInExceptInItsGaps) {
  Dynamics dynamics{.spacecraft = Spacecraft{1, 1}, .coma = {{4e-6 * std::numbers::pi, 1e12}}};
  const DynamicState far{{1e6, 0, 0}};
  const Eigen::Vector3d up(0, 0, 1e-9);
  dynamics.coma_series = {
      {flight_start + 100, flight_start + 300, flight_start + 5000, flight_start + 5100},
      {},
      {up, 3 * up, up, up}};
  const Eigen::Vector3d gain_m_s = flown(dynamics, far, 6000).velocity_m_s;
  EXPECT_NEAR(gain_m_s.z(), 500e-9, 1e-11);
  EXPECT_NEAR(gain_m_s.x(), 1e-6 * 5700, 1e-6);
}

TEST(Propagator, StepsDependNeitherOnTheTimesAskedNorOnPartials) {
  const Dynamics dynamics = busy_model();
  const DynamicState first = first_state(dynamics);
  const std::array<Eigen::Index, 2> varied{coefficient_index::gm,
                                           coefficient_index::harmonic(2, 2, true)};
  Propagator propagator(dynamics, varied);
  propagator.start(flight_start, flight_start, first, nominal_coefficients(dynamics), true);
  ASSERT_TRUE(propagator.advance_to(flight_start));
  EXPECT_TRUE((propagator.partials().topRows<6>().isIdentity(0)));
  EXPECT_TRUE((propagator.partials().bottomRows<12>().isZero(0)));

  propagator.start(flight_start, flight_start + day_s, first, nominal_coefficients(dynamics), true);
  for (int hour = 0; hour <= 24; ++hour) {
    ASSERT_TRUE(propagator.advance_to(flight_start + 3600.0 * hour));
    const DynamicState alone = flown(dynamics, first, 3600.0 * hour);
    EXPECT_LT((propagator.state().position_m - alone.position_m).norm(), 1e-5);
  }
  EXPECT_EQ(propagator.state().position_m, flown(dynamics, first, day_s).position_m);
  EXPECT_FALSE(propagator.advance_to(flight_start + day_s + 1));
}

TEST(Propagator, TheRateIsTheStatesChangeInASecond) {
  Dynamics dynamics = busy_model();
  dynamics.integrates_attitude = dynamics.integrates_comet_orbit = true;
  const DynamicState first = first_state(dynamics);
  Propagator propagator(dynamics, {});
  propagator.start(flight_start, flight_start + day_s, first, nominal_coefficients(dynamics),
                   false);
  const StateChange differenced = (flown(dynamics, first, 1) - flown(dynamics, first, -1)) / 2;
  for (Eigen::Index row = 0; row < state_index::size; row += 3)
    EXPECT_TRUE(propagator.rate().segment<3>(row).isApprox(differenced.segment<3>(row), 1e-6))
        << row;
}

TEST(Propagator, GivesUpOnAFallThroughTheCentre) {
  const Dynamics dynamics{666};
  Propagator propagator(dynamics, {});
  propagator.start(flight_start, flight_start + day_s, {{3000, 0, 0}},
                   nominal_coefficients(dynamics), true);
  EXPECT_FALSE(propagator.advance_to(flight_start + day_s));
}

}  // namespace
}  // namespace cometnav
