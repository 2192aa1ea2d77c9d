#include <cmath>

#include <Eigen/Geometry>
#include <gtest/gtest.h>

#include "cometnav/internal/landing_trials.hpp"
#include "cometnav/lander/resting.hpp"
#include "cometnav/lander/rigid_body.hpp"

#include "lander/worlds.hpp"

namespace cometnav::test {
namespace {

constexpr double pull_m_s2 = UniformField::pull_m_s2;

RigidLander brick(const Eigen::Vector3d& sides_m, double restitution, double friction) {
  const Eigen::Array3d squares_m2 = sides_m.array().square();
  RigidLander lander{
      .mass_kg = 12, .inertia_kg_m2 = squares_m2.sum() - squares_m2, .friction = friction};
  for (const Eigen::Vector3d& corner_m : box(-sides_m / 2, sides_m / 2).vertices_m)
    lander.points.push_back({corner_m, restitution});
  return lander;
}

RigidState above_plain(double height_m,
                       const Eigen::Vector3d& velocity_m_s = Eigen::Vector3d::Zero()) {
  return {{flight_epoch, {0, 0, plain_height_m + height_m}, velocity_m_s}};
}

TEST(NearField, ItsHopsAreThoseOfTheIntegrator) {
  const Mesh mesh = generated_comet_model({.model_faces = 5000});
  const FlightModel model{RayCaster(mesh), spinning_about_z(1.4e-4),
                          std::make_shared<PolyhedronField>(mesh, 370)};
  const NearField field(model, flight_epoch);
  for (std::uint32_t face = 100; face < 4000; face += 400) {
    const Eigen::Vector3d up = mesh.area_vector_m2(face).normalized();
    const GroundState start{flight_epoch, mesh.face_centre_m(face),
                            0.17 * up + 0.08 * up.unitOrthogonal()};
    const Flight flown = fly(model, start, 1e5);
    const std::array times_s{flown.duration_s() / 2};
    std::array<Eigen::Vector3d, 1> middle_m;
    const HopEnd end = field.hop(start.position_m, start.velocity_m_s, 1e5, times_s, middle_m);
    const double length_m = start.velocity_m_s.norm() * flown.duration_s();
    EXPECT_LT((end.position_m - flown.end.position_m).norm(), 0.006 * length_m) << face;
    EXPECT_LT((middle_m[0] - flown.at(flight_epoch + times_s[0]).position_m).norm(),
              0.003 * length_m)
        << face;
    EXPECT_NEAR(end.duration_s / flown.duration_s(), 1, 0.01) << face;
    const HopEnd back = field.reversed().hop(end.position_m, -end.velocity_m_s, 1e5);
    EXPECT_LT((back.position_m - start.position_m).norm(), 0.003 * length_m) << face;
  }
}

TEST(RigidBody, DroppedFlatItBouncesByItsRestitutionAndRests) {
  const Tumbling flown = tumble(NearField(flat_world(), flight_epoch), brick({1, 1, 0.4}, 0.5, 0.6),
                                above_plain(25.2));
  ASSERT_EQ(flown.ending, RestingEnd::at_rest);
  ASSERT_GE(flown.contacts.size(), 3U);
  const double fall_s = std::sqrt(2 * 25 / pull_m_s2);
  EXPECT_NEAR(flown.contacts[0].arrival.time - flight_epoch, fall_s, 0.2);
  EXPECT_NEAR(flown.contacts[0].departure.velocity_m_s.z(), 0.5 * pull_m_s2 * fall_s, 2e-4);
  EXPECT_NEAR(flown.contacts[1].arrival.time - flight_epoch, 2 * fall_s, 2);
  EXPECT_NEAR(flown.end.centre.position_m.z(), plain_height_m + 0.2, 0.005);
}

TEST(RigidBody, SlidesAsFarAsItsFrictionAllows) {
  const Tumbling flown = tumble(NearField(flat_world(), flight_epoch), brick({2, 2, 0.2}, 0, 0.4),
                                above_plain(0.1, {0.05, 0, 0}));
  EXPECT_EQ(flown.ending, RestingEnd::at_rest);
  EXPECT_NEAR(flown.end.centre.position_m.x(), 0.05 * 0.05 / (2 * 0.4 * pull_m_s2), 0.1);
}

TEST(RigidBody, HoldsOnASlopeOnlyBelowTheAngleOfFriction) {
  for (const double slope_rad : {0.35, 0.6}) {
    const Eigen::AngleAxisd tilt(slope_rad, Eigen::Vector3d::UnitY());
    Mesh hill = plain();
    for (Eigen::Vector3d& vertex_m : hill.vertices_m) vertex_m = tilt * vertex_m;
    const RigidState start{{flight_epoch, tilt * above_plain(0.1).centre.position_m},
                           tilt.matrix()};
    const Tumbling flown = tumble(NearField(flat_world(hill), flight_epoch),
                                  brick({2, 2, 0.2}, 0, 0.5), start, {.longest_s = 1000});
    const double slid_m = std::max(
        0.0, pull_m_s2 * (std::sin(slope_rad) - 0.5 * std::cos(slope_rad)) * 1000 * 1000 / 2);
    EXPECT_NEAR((flown.end.centre.position_m - start.centre.position_m).norm(), slid_m,
                0.02 + 0.02 * slid_m);
    EXPECT_EQ(flown.ending == RestingEnd::at_rest, slid_m == 0);
  }
}

// With no friction the impulse is (1 + e) v / (1 / m + d^2 / I), for a lever d.
TEST(RigidBody, AnImpactOffCentreSpinsIt) {
  RigidLander lander{
      .mass_kg = 10, .inertia_kg_m2 = {2, 2, 3}, .points = {{{0.5, 0, -0.5}, 0.8}}, .friction = 0};
  const NearField field(flat_world(), flight_epoch);
  const Tumbling flown = tumble(field, lander, above_plain(1, {0, 0, -1}), {.longest_s = 0.55});
  const double impulse_n_s = 1.8 / (0.1 + 0.25 / 2);
  EXPECT_NEAR(flown.end.centre.velocity_m_s.z(), -1 + impulse_n_s / 10, 1e-3);
  EXPECT_NEAR(flown.end.angular_velocity_rad_s.y(), -0.5 * impulse_n_s / 2, 1e-2);
}

TEST(RigidBody, InFlightItKeepsItsMomentumAndItsFlywheelSpinsItUp) {
  RigidLander lander = brick({1, 0.7, 0.4}, 0, 0);
  RigidState start = above_plain(900);
  start.angular_velocity_rad_s = {0.01, 0.2, 0.02};  // about the axis that is unstable
  const double spin_rad_s = 1e-4;
  const RigidState end = tumble(NearField(flat_world(plain(), spin_rad_s), flight_epoch), lander,
                                start, {.longest_s = 2000})
                             .end;
  const auto momentum = [&](const RigidState& state) -> Eigen::Vector3d {
    return lander.inertia_kg_m2.cwiseProduct(state.angular_velocity_rad_s);
  };
  EXPECT_TRUE((Eigen::AngleAxisd(2000 * spin_rad_s, Eigen::Vector3d::UnitZ()) *
               end.body_from_lander * momentum(end))
                  .isApprox(momentum(start), 1e-9));
  EXPECT_NEAR(momentum(end).dot(end.angular_velocity_rad_s) /
                  momentum(start).dot(start.angular_velocity_rad_s),
              1, 1e-3);

  lander = brick({1, 1, 0.4}, 0.9, 0);
  lander.flywheel_n_m_s = 0.1;
  lander.run_down_s = 600;
  const NearField field(flat_world(), flight_epoch);
  for (const double after_s : {300.0, 900.0}) {
    const RigidState spun =
        tumble(field, lander, above_plain(0.21, {0, 0, -0.3}), {.longest_s = after_s}).end;
    EXPECT_NEAR(spun.angular_velocity_rad_s.z(), std::min(1.0, after_s / 600) * 0.1 / 2, 1e-4);
  }
}

TEST(RigidBody, NoContactAddsEnergyAndEveryLanderRests) {
  const NearField field(flat_world(), flight_epoch);
  const RigidLander lander = brick({1, 0.7, 0.4}, 0.6, 0.9);
  for (std::uint64_t seed = 1; seed <= 20; ++seed) {
    RigidLander arriving = lander;
    arriving.tilt_sigma_rad = 2;
    const GroundState touchdown{flight_epoch, {0, 0, plain_height_m}, {0.03, 0, -0.1}};
    const Tumbling flown = tumble(field, lander, about_to_land(field, arriving, touchdown, seed),
                                  {.roughness = 0.3, .seed = seed});
    ASSERT_EQ(flown.ending, RestingEnd::at_rest);
    for (const auto& [arrival, departure] : flown.contacts)
      EXPECT_LT(departure.velocity_m_s.squaredNorm() / 2 +
                    pull_m_s2 * (departure.position_m.z() - plain_height_m),
                touchdown.velocity_m_s.squaredNorm() / 2);
    EXPECT_GT((flown.end.body_from_lander.row(2).cwiseAbs()).maxCoeff(), 0.999)
        << "it lies on a face";
  }
}

TEST(Resting, APointBouncesAsFarAsTheSeriesSaysOrEscapes) {
  FlightScenario scenario;
  scenario.restitution = {{0.5, 0.8}};
  scenario.roughness = 0;
  const std::array touchdown{GroundState{flight_epoch, {0, 0, plain_height_m}, {0.05, 0, -0.2}}};
  const Resting rest =
      bounce_to_rest(NearField(flat_world(), flight_epoch), scenario, touchdown).front();
  EXPECT_EQ(rest.ending, RestingEnd::at_rest);
  EXPECT_NEAR(rest.from_touchdown_m, 2 * 0.2 * 0.05 / pull_m_s2 * 0.4 / (1 - 0.4), 2);

  const Mesh globe = ball(500, 3);
  const NearField field(
      {RayCaster(globe), spinning_about_z(0), std::make_shared<PolyhedronField>(globe, 30)},
      flight_epoch);
  for (const double share : {0.8, 1.1}) {
    const Eigen::Vector3d site_m = globe.face_centre_m(0);
    const std::array fall{GroundState{
        flight_epoch, site_m, -2 * share * std::sqrt(2 * 30 / 500.0) * site_m.normalized()}};
    EXPECT_EQ(bounce_to_rest(field, scenario, fall).front().ending,
              share > 1 ? RestingEnd::escaped : RestingEnd::at_rest);
  }
}

}  // namespace
}  // namespace cometnav::test
