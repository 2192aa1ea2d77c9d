#include <cmath>
#include <sstream>

#include "cometnav/astro/aem.hpp"
#include "cometnav/astro/oem.hpp"
#include "cometnav/internal/ccsds.hpp"

#include "tracking_files/common.hpp"

namespace cometnav::test {
namespace {

using testing::HasSubstr;

Trajectory::State on_circle(double t) {
  const double angle = t / 1e4;
  return {3e4 * Eigen::Vector3d(std::cos(angle), std::sin(angle), 0),
          3 * Eigen::Vector3d(-std::sin(angle), std::cos(angle), 0)};
}

OemMessage circle_message(const CcsdsInterpolation& interpolation) {
  OemSegment segment{
      .object_name = "Rosetta", .centre_name = "67P", .interpolation = interpolation};
  for (int k = 0; k <= 20; ++k) segment.states.push_back({Epoch() + 1e3 * k, on_circle(1e3 * k)});
  segment.covariances = {{Epoch(), Eigen::Matrix<double, 6, 6>::Constant(4), "RTN"}};
  return {.segments = {segment}};
}

Track track_through(const OemMessage& message, CcsdsSyntax syntax = CcsdsSyntax::kvn) {
  std::ostringstream text;
  write_oem(message, text, syntax);
  const Scratch scratch;
  const auto file = scratch.write("a", text.str());
  EXPECT_EQ(read_oem(file).segments.at(0).covariances.at(0).frame, "RTN");
  EXPECT_DOUBLE_EQ(read_oem(file).segments[0].covariances[0].matrix(1, 4), 4);
  return read_track(file);
}

TEST(OemTrack, IsInterpolatedAsTheMessageStates) {
  for (const CcsdsSyntax syntax : {CcsdsSyntax::kvn, CcsdsSyntax::xml}) {
    const auto miss_m = [syntax](const CcsdsInterpolation& how, double t) {
      const Trajectory::State state =
          track_through(circle_message(how), syntax).spacecraft.value().at(Epoch() + t);
      const double miss = (state.position_m - on_circle(t).position_m).norm();
      EXPECT_LT((state.velocity_m_s - on_circle(t).velocity_m_s).norm(), miss / 100 + 1e-12);
      return miss;
    };
    // The remainders at the middle of a step of 0.1 rad: r h^2 / 8 and r h^4 / 384.
    EXPECT_NEAR(miss_m({"LINEAR"}, 10'500), 37.5, 0.1);
    EXPECT_NEAR(miss_m({"HERMITE", 3}, 10'500), 3.0 / 384, 1e-4);
    EXPECT_NEAR(miss_m({"LAGRANGE", 3}, 10'500), 9.0 / 128, 1e-3);
    EXPECT_LT(miss_m({"HERMITE", 7}, 19'700), 1e-7);
    EXPECT_LT(miss_m({"LAGRANGE", 9}, 300), 1e-7);
  }
}

TEST(OemTrack, KeepsToItsSegmentsAndUseableTimes) {
  OemMessage message = circle_message({"HERMITE", 7, Epoch() + 500, Epoch() + 9e3});
  message.segments.push_back(circle_message({"HERMITE", 7, Epoch() + 1e4}).segments[0]);
  for (TimedState& knot : message.segments[1].states) knot.state.position_m.z() = 7;
  const Track track = track_through(message);
  EXPECT_EQ(track.first, Epoch() + 500);
  EXPECT_EQ(track.spacecraft.value().at(Epoch() + 8999).position_m.z(), 0);
  EXPECT_NEAR(track.spacecraft.value().at(Epoch() + 10'001).position_m.z(), 7, 1e-12);
  EXPECT_THAT(error_of([&] { track.spacecraft->at(Epoch() + 9500); }),
              HasSubstr("nearest segment"));
}

TEST(OemTrack, ChecksTheCentreAndTheFrame) {
  OemMessage message = circle_message({});
  message.segments[0].centre_name = "Sun";
  EXPECT_DOUBLE_EQ(track_through(message).sun.value().at(Epoch()).position_m.x(), -3e4);
  EXPECT_FALSE(track_through(message).spacecraft);
  message.segments[0].frame = "TEME";
  EXPECT_THAT(error_of([&] { track_through(message); }), HasSubstr("REF_FRAME = \"TEME\""));
  message.segments[0].centre_name = "Earth";
  EXPECT_THAT(error_of([&] { track_through(message); }), HasSubstr("CENTER_NAME = \"EARTH\""));
}

TEST(Oem, XmlHasNoEmptyComment) {
  OemMessage message = circle_message({});
  message.comments = {"", "kept"};
  message.segments[0].comments = {" "};
  std::ostringstream text;
  write_oem(message, text, CcsdsSyntax::xml);
  const std::string xml = text.str();
  EXPECT_EQ(xml.find("<COMMENT"), xml.find("<COMMENT>kept<"));
  EXPECT_EQ(xml.rfind("<COMMENT"), xml.find("<COMMENT"));
  EXPECT_THAT(xml, testing::HasSubstr("kept"));
}

// Each message is also turned into XML, and must then give the same.
BodyRotation aem_of(const std::string& keys, const std::string& data, const char* version = "1.0") {
  const Scratch scratch;
  const auto kvn = scratch.write(
      "a", fmt::format("CCSDS_AEM_VERS = {}\nCREATION_DATE = 2020-001T00:00:00\nMETA_START\n"
                       "OBJECT_NAME = 67P\nTIME_SYSTEM = TAI\nREF_FRAME_A = EME2000\n"
                       "REF_FRAME_B = BODY\n{}META_STOP\nDATA_START\n{}DATA_STOP\n",
                       version, keys, data));
  internal::CcsdsMessage message = internal::read_ccsds(kvn, internal::CcsdsKind::aem);
  message.xml = true;
  BodyRotation twin = BodyRotation::from_table(scratch.write("b", internal::ccsds_text(message)));
  EXPECT_TRUE(twin.body_from_j2000(Epoch()).isApprox(
      BodyRotation::from_table(kvn).body_from_j2000(Epoch()), 1e-14));
  return twin;
}

TEST(Aem, EverySpellingOfAnAttitudeMeansTheSame) {
  Eigen::Matrix3d expected;  // the body's x, y and z lie along J2000's y, z and x
  expected << 0, 1, 0, 0, 0, 1, 1, 0, 0;
  const auto check = [&](const std::string& keys, const std::string& values,
                         const char* version = "1.0") {
    const BodyRotation rotation = aem_of(keys, "2000-01-01T12:00:00 " + values + '\n', version);
    EXPECT_TRUE(rotation.body_from_j2000(Epoch()).isApprox(expected, 1e-14)) << keys;
  };
  const std::string forward = "ATTITUDE_DIR = A2B\nATTITUDE_TYPE = ";
  const std::string backward = "ATTITUDE_DIR = B2A\nATTITUDE_TYPE = ";
  check(forward + "QUATERNION\nQUATERNION_TYPE = LAST\n", ".5 .5 .5 .5");
  check(backward + "QUATERNION\nQUATERNION_TYPE = FIRST\n", "-.5 .5 .5 .5");
  check(forward + "EULER_ANGLE\nEULER_ROT_SEQ = 312\n", "90 90 0");
  check("ATTITUDE_TYPE = EULER_ANGLE/ANGVEL\nEULER_ROT_SEQ = XYZ\n", "90 90 0 0 0 1", "2.0");
  check(forward + "SPIN\n", "0 0 0 1");
  EXPECT_THAT(error_of([&] { check(forward + "QUATERNION\n", "0 0 0 1"); }),
              HasSubstr("no QUATERNION_TYPE"));
  EXPECT_THAT(error_of([&] { check("ATTITUDE_TYPE = QUATERNION\n", "0 0 1 1", "2.0"); }),
              HasSubstr("length"));
}

TEST(Aem, FollowsAPrecessingBodyWithOrWithoutRates) {
  const BodyRotation truth = BodyRotation::from_elements({1.2, 1.1, 2, 1.4e-4, 1e-7, -2e-8});
  for (const bool rates : {false, true}) {
    AemSegment segment{.frame_b = "67P", .interpolation = {"LAGRANGE", 7}};
    for (int k = -20; k <= 20; ++k) {
      const Epoch time = Epoch() + 1800 * k;
      const auto [matrix, rate] = truth.at(time);
      segment.attitudes.push_back({time, matrix, rates ? std::optional(rate) : std::nullopt});
    }
    std::ostringstream text;
    write_aem({.segments = {segment}}, text, rates ? CcsdsSyntax::xml : CcsdsSyntax::kvn);
    const Scratch scratch;
    const auto file = scratch.write("a.aem", text.str());
    EXPECT_EQ(read_aem(file).segments[0].attitudes[0].angular_velocity_rad_s.has_value(), rates);
    const BodyRotation::State state = BodyRotation::from_table(file).at(Epoch() + 700);
    EXPECT_LT((state.body_from_j2000 - truth.body_from_j2000(Epoch() + 700)).norm(), 1e-9);
    EXPECT_LT(
        (state.angular_velocity_rad_s - truth.at(Epoch() + 700).angular_velocity_rad_s).norm(),
        1e-12);
  }
}

TEST(Aem, ARateTellsTheWholeTurns) {
  const BodyRotation rotation =
      aem_of("ATTITUDE_TYPE = SPIN\n",
             "2000-01-01T12:00:00 -90 90 0 1\n2000-01-01T12:12:10 -90 90 10 1\n", "2.0");
  EXPECT_NEAR(rotation.body_from_j2000(Epoch() + 90)(0, 1), 1, 1e-12);
}

}  // namespace
}  // namespace cometnav::test
