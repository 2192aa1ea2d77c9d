#include <Eigen/Geometry>
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "cometnav/astro/body.hpp"
#include "cometnav/astro/units.hpp"

#include "support/scratch.hpp"

namespace cometnav {
namespace {

using testing::HasSubstr;

Epoch tdb_day(double days) {
  return Epoch::from_julian_date(2451545, days, TimeScale::tdb);
}

// A spin that speeds up evenly, which a cubic holds exactly, under a pole that crosses ra = 0.
double spun_deg(double days) {
  return 10 + 700 * days + 0.5 * days * days;
}

BodyRotation spin_up_table(const test::Scratch& scratch, bool wrapped) {
  std::string text = "jd_tdb,pole_ra_deg,pole_dec_deg,w_deg,wdot_deg_per_day\n";
  for (const double days : {0, 10, 30}) {
    text +=
        fmt::format("{},{},{},{},{}\n", 2451545 + days, std::fmod(355 + days, 360), 60 - days / 2,
                    wrapped ? std::fmod(spun_deg(days), 360) : spun_deg(days), 700 + days);
  }
  return BodyRotation::from_table(scratch.write("spin.csv", text));
}

void expect_orientation(const Eigen::Matrix3d& body_from_j2000, double ra_deg, double dec_deg,
                        double w_deg) {
  const double ra = radians(ra_deg);
  const double dec = radians(dec_deg);
  const Eigen::Vector3d pole(std::cos(dec) * std::cos(ra), std::cos(dec) * std::sin(ra),
                             std::sin(dec));
  const Eigen::Vector3d node = Eigen::Vector3d::UnitZ().cross(pole).normalized();
  const Eigen::Vector3d meridian =
      std::cos(radians(w_deg)) * node + std::sin(radians(w_deg)) * pole.cross(node);
  EXPECT_LT((body_from_j2000 * pole - Eigen::Vector3d::UnitZ()).norm(), 1e-10);
  EXPECT_LT((body_from_j2000 * meridian - Eigen::Vector3d::UnitX()).norm(), 1e-10);
}

TEST(Rotation, ATableFollowsItsClosedForm) {
  const test::Scratch scratch;
  for (const bool wrapped : {false, true}) {
    const BodyRotation rotation = spin_up_table(scratch, wrapped);
    for (const double days : {0.0, 3.3, 10.0, 21.7, 30.0}) {
      expect_orientation(rotation.body_from_j2000(tdb_day(days)), 355 + days, 60 - days / 2,
                         spun_deg(days));
    }
  }
}

TEST(Rotation, AngularVelocityMatchesFiniteDifferences) {
  const BodyRotation rotation = spin_up_table(test::Scratch(), false);
  const Epoch time = tdb_day(13.1);
  const Eigen::AngleAxisd turn(rotation.body_from_j2000(time - 1) *
                               rotation.body_from_j2000(time + 1).transpose());
  EXPECT_LT((turn.axis() * turn.angle() / 2 - rotation.at(time).angular_velocity_rad_s).norm(),
            1e-12);
}

TEST(Rotation, CoversItsEndsAfterATripThroughUtcAndNoMore) {
  const BodyRotation rotation = spin_up_table(test::Scratch(), false);
  for (const double days : {0, 30}) {
    EXPECT_NO_THROW(rotation.at(Epoch::parse(tdb_day(days).iso(TimeScale::utc), TimeScale::utc)));
  }
  EXPECT_THAT(test::error_of([&] { rotation.at(tdb_day(0) - 1); }),
              HasSubstr("covers 2000-01-01T11:58:55.816 to 2000-01-31T11:58:55.815 UTC"));
}

TEST(Rotation, RefusesAnInconsistentTable) {
  const test::Scratch scratch;
  const auto error = [&](const std::string& row) {
    const std::string head =
        "jd_tdb,pole_ra_deg,pole_dec_deg,w_deg,wdot_deg_per_day\n2451545,0,0,0,700\n";
    return test::error_of([&] { BodyRotation::from_table(scratch.write("r.csv", head + row)); });
  };
  EXPECT_THAT(error(""), HasSubstr("two or more"));
  EXPECT_THAT(error("2451545,0,0,0,700"), HasSubstr("line 3: the time"));
  EXPECT_THAT(error("2451546,0,0,7000,700"), HasSubstr("expected about 700"));
}

TEST(Body, ReadsEveryKey) {
  const test::Scratch scratch;
  const Body body = read_body(scratch.write("b.yaml", R"(version: 1
name: 67P
shape: {file: shape\a.obj, unit: KM}
gm_m3_s2: 666.5
rotation: {pole_ra_deg: 69.54, pole_dec_deg: 64.11, w_deg: 114.69, wdot_deg_per_day: 696.5,
           pole_dec_deg_per_century: 36.525}
harmonics: {reference_radius_m: 1000, coefficients: {C22: 0.2, S22: -0.01, C10_2: 3}}
)"));
  EXPECT_EQ(body.name, "67P");
  EXPECT_EQ(body.required_shape().file, scratch / "shape/a.obj");
  EXPECT_EQ(body.required_shape().metres_per_unit, 1000);
  EXPECT_EQ(body.required_gm_m3_s2(), 666.5);
  expect_orientation(body.required_rotation().body_from_j2000(tdb_day(10)), 69.54, 64.12,
                     114.69 + 6965);
  EXPECT_THAT(
      body.harmonics.value_or(HarmonicCoefficients{}).terms,
      testing::ElementsAre(testing::FieldsAre(2, 2, 0.2, -0.01), testing::FieldsAre(10, 2, 3, 0)));
}

TEST(Body, NamesWhatIsWrong) {
  const test::Scratch scratch;
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"name: a", "gives no shape"},
      {"shape: {file: a.obj}", "unit: km"},
      {"shape: a.obj", "its unit"},
      {"shape: {file: a.obj, unit: ft}", "expected m or km"},
      {"name: a\nrotaton: {}", R"(line 2, rotaton: unknown key; did you mean "rotation"?)"},
      {"version: 2\nnew_key: 1", "found 2, but this release reads version 1"},
      {"gm_m3_s2: -1", "above zero"},
      {"gm_m3_s2: 666,5", "expected a number"},
      {"name: a\nName: b", "twice"},
      {"name: a\n---\nname: b", "second YAML document"},
      {"shape:\n\tunit: m", "tab"},
      {"rotation: {table: a.csv, w_deg: 1}", "both"},
      {"name: [", "not valid YAML"},
      {"harmonics: {reference_radius_m: 1, coefficients: {C23: 1}}", "order"},
      {std::string(5000, '['), "nested more than 32 deep"}};
  for (const auto& each : cases) {
    EXPECT_THAT(
        test::error_of([&] { read_body(scratch.write("b.yaml", each.first)).required_shape(); }),
        HasSubstr(each.second));
  }
}

}  // namespace
}  // namespace cometnav
