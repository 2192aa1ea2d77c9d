#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gmock/gmock.h>

#include "cometnav/internal/rotation.hpp"
#include "cometnav/odcore/harmonic_field.hpp"
#include "cometnav/odcore/propagator.hpp"

#include "run/dynamics_file.hpp"
#include "support/scratch.hpp"

namespace cometnav {
namespace {

using testing::HasSubstr;

struct DynamicsFile : testing::Test {
  Dynamics read(const std::string& text) {
    const ShapeServices shapes{[](const Body& of, const std::string&) {
                                 return std::make_shared<HarmonicField>(of.required_gm_m3_s2());
                               },
                               [](const Body&) { return 1650.0; }};
    warnings.clear();
    Dynamics dynamics = read_dynamics(internal::YamlNode::read(scratch.write("run.yaml", text)),
                                      body, shapes, warnings);
    validate(dynamics);
    return dynamics;
  }

  std::string error(const std::string& text) {
    return test::error_of([&] { read(text); });
  }

  // From a comet on a circle of 2 au.
  static Trajectory::State sun_after(double days) {
    const double radius_m = 2 * astronomical_unit_m;
    const double rate = std::sqrt(sun_gm_m3_s2 / std::pow(radius_m, 3));
    const Eigen::Vector3d out = internal::direction_at(rate * days * day_s, 0);
    return {radius_m * out, rate * radius_m * Eigen::Vector3d::UnitZ().cross(out)};
  }

  const std::string sun = "sun: {position_m: [3e11, 0, 0]}\n";
  const Epoch start = Epoch::parse("2014-10-01T00:00:00", TimeScale::utc);
  Body body{
      .shape = ShapeFile(),
      .rotation = BodyRotation::from_elements({1.2, 1.1, 2, 1.4e-4}),
      .gm_m3_s2 = 666,
      .harmonics = {{1000, {{2, 0, -0.55}, {2, 1, 0.01, 0.02}, {2, 2, 0.2, -0.01}, {3, 0, -0.4}}}}};
  test::Scratch scratch;
  std::vector<std::string> warnings;
};

TEST_F(DynamicsFile, SaysWhatItLeavesOut) {
  EXPECT_EQ(highest_degree(read("{}").harmonics), 3);
  EXPECT_THAT(warnings, testing::ElementsAre(HasSubstr("no \"sun\"")));
  EXPECT_FALSE(has_solar_pressure(read(sun)));
  EXPECT_THAT(warnings, testing::ElementsAre(HasSubstr("no \"spacecraft\"")));

  const Dynamics full = read(sun + "spacecraft: {like: Rosetta, mass_kg: 1380}");
  EXPECT_THAT(warnings, testing::IsEmpty());
  EXPECT_TRUE(has_solar_pressure(full) && full.solar_tide && !has_drag(full));
  EXPECT_EQ(full.shadow_radius_m, 1650);
  EXPECT_EQ(full.spacecraft.value_or(Spacecraft()).mass_kg, 1380);
  EXPECT_EQ(full.spacecraft.value_or(Spacecraft()).plates.size(), 6);
}

TEST_F(DynamicsFile, ChoosesTheGravity) {
  EXPECT_EQ(highest_degree(read("gravity: {degree: 2}").harmonics), 2);
  EXPECT_TRUE(read("gravity: {model: point}").harmonics.terms.empty());
  body.gm_m3_s2.reset();
  const Dynamics shaped = read("gravity: {model: fast}");
  EXPECT_TRUE(shaped.field && shaped.harmonics.terms.empty() && shaped.gm_m3_s2 == 0);
  const Dynamics pulled = read(sun + "third_bodies: [Jupiter, moon]");
  EXPECT_FALSE(pulled.solar_tide);
  EXPECT_EQ(pulled.third_bodies.size(), 2);
}

TEST_F(DynamicsFile, TheInertiaFromDegree2GivesDegree2Back) {
  const Dynamics tied = read(R"(comet_attitude:
  moment_zz_m2: 1.9e6
  ties_degree_2: true
  torques: [{body_m2_s2: [0, 0, 1]}, {inertial_m2_s2: [2, 0, 0], from_utc: 2014-10-01, to_utc: 2014-10-02}])");
  EXPECT_TRUE(tied.integrates_attitude);
  EXPECT_EQ(tied.inertia_m2(2, 2), 1.9e6);
  EXPECT_TRUE(
      nominal_coefficients(tied).tail(15).isApprox(nominal_coefficients(read("{}")).tail(15)));
  EXPECT_EQ(tied.body_torque_m2_s2.constant.z(), 1);
  ASSERT_EQ(tied.inertial_torque_m2_s2.intervals.size(), 1);
  EXPECT_EQ(tied.inertial_torque_m2_s2.intervals[0].to - start, day_s);
}

TEST_F(DynamicsFile, TwoRowsOfTheSunGoOnAlongTheirConic) {
  scratch.write("sun.csv",
                fmt::format("time_utc,sun_x_m,sun_y_m,sun_z_m\n2014-10-01,{}\n2014-10-09,{}\n",
                            fmt::join(sun_after(0).position_m, ","),
                            fmt::join(sun_after(8).position_m, ",")));
  const Trajectory found = read("sun: {table: sun.csv, extrapolate_days: 20}")
                               .sun.value_or(Trajectory::fixed_at({0, 0, 0}));
  for (const double days : {-20, 0, 8, 28})
    EXPECT_LT((found.at(start + days * day_s).position_m - sun_after(days).position_m).norm(), 1);
  EXPECT_THAT(test::error_of([&] { found.at(start + 29 * day_s); }),
              HasSubstr("extrapolate_days is 20"));
}

TEST_F(DynamicsFile, TheSunComesFromAStateAtAnyDateNearIt) {
  const Eigen::Vector3d position_m = -sun_after(0).position_m;
  const Eigen::Vector3d velocity_m_s = -sun_after(0).velocity_m_s;
  const std::string state = fmt::format(
      "state: {{time_utc: 2014-10-01, position_m: [{}], velocity_m_s: [{}], span_days: 50}}",
      fmt::join(position_m, ","), fmt::join(velocity_m_s, ","));
  const auto miss_m = [&](const std::string& keys, double days) {
    DynamicState now;
    const Epoch time = start + days * day_s;
    take_comet_from_tables(read("comet_orbit: {" + keys + state + "}"), time, now);
    const double tdb_s =
        time.seconds_since_j2000(TimeScale::tdb) - start.seconds_since_j2000(TimeScale::tdb);
    return (now.comet_position_m + sun_after(tdb_s / day_s).position_m).norm();
  };
  const std::string bare = "planets: [], relativity: false, ";
  EXPECT_LT(miss_m(bare, -49.1), 0.25);
  EXPECT_LT(miss_m(bare, 33.3), 0.25);
  EXPECT_GT(miss_m("", 33.3), 1e4);
  // g is 0.1085 at 2 au.
  EXPECT_NEAR(miss_m(bare + "outgassing: {a_au_day2: [1e-9, 0, 0]}, ", 2) / astronomical_unit_m,
              0.1085e-9 * 2, 1e-12);
}

TEST_F(DynamicsFile, ReadsAnAttitudeTableAndAComa) {
  scratch.write("q.csv",
                "time_utc,qx,qy,qz,qw\n2014-10-01,0,0,0,1\n2014-10-02,0,0,0.70711,-0.70711\n");
  scratch.write("gauge.csv",
                "time_utc,density_kg_m3\n2014-10-01T00:00,1e-12\n2014-10-01T00:30,2e-12\n");
  const Dynamics dynamics = read(sun + R"(spacecraft:
  mass_kg: 500
  plates: [{area_m2: 2, normal: [0, 3, 4], specular: 0.2}]
  attitude: {table: q.csv}
coma:
  species: [{production_kg_s: 3, speed_m_s: 700, terms: [{amplitude: 0.2, degree: 2, order: 1}]}]
  series: {table: gauge.csv, speed_m_s: 650})");
  const Spacecraft craft = dynamics.spacecraft.value_or(Spacecraft());
  EXPECT_TRUE(craft.plates.at(0).direction.isApprox(Eigen::Vector3d(0, 0.6, 0.8)));
  const Eigen::Vector3d x_axis = craft.attitude.value_or(BodyRotation::from_elements({}))
                                     .body_from_j2000(start + day_s / 3)
                                     .row(0);
  EXPECT_TRUE(x_axis.isApprox(internal::direction_at(radians(30), 0)));
  EXPECT_EQ(dynamics.coma.at(0).terms.at(0).order, 1);
  EXPECT_THAT(dynamics.coma_series.value_or(ComaSeries()).densities_kg_m3,
              testing::ElementsAre(1e-12, 2e-12));
}

TEST_F(DynamicsFile, RefusesWhatContradictsItself) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"spacecraft: rosetta", "need the Sun"},
      {"spacecraft: philae", "line 1, spacecraft: found \"philae\""},
      {"spacecraft: {mass_kg: 5}", "no surface"},
      {"sun: {position_m: [3e8, 0, 0]}", "check the unit"},
      {"gravity: {degree: 9}", "expected 0 to 3"},
      {"gravity: {model: fast, degree: 2}", "only the model"},
      {sun + "third_bodies: [planets, mars]", "twice"},
      {sun + "third_bodies: [vulcan]", "third_bodies[0]"},
      {sun + "coma: {production_kg_s: 3, speed_m_s: 700}", "add \"spacecraft\""},
      {"comet_orbit: {}", "needs a first value"},
      {"comet_orbit: {state: {time_utc: 2014-10-01, position_m: [3, 0, 0], velocity_m_s: [0, 0, "
       "0]}}",
       "falls into the Sun"},
      {"comet_attitude: {ties_degree_2: true}", "moment_zz_m2"},
      {"comet_attitude: {moment_zz_m2: 5e5}", "three moments above zero"},
      {"comet_attitude: {torques: [{body_m2_s2: [1, 0, 0], from_utc: 2014-10-01}]}",
       "\"to_utc\" is missing"}};
  for (const auto& [text, cause] : cases) EXPECT_THAT(error(text), HasSubstr(cause)) << text;
  body.rotation.reset();
  EXPECT_THAT(error("{}"), HasSubstr("add \"rotation\""));
}

}  // namespace
}  // namespace cometnav
