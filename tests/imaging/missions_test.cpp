// The keywords here are those of the archives' products that the tests name.
#include <set>

#include <Eigen/Geometry>

#include "cometnav/astro/kernels.hpp"
#include "cometnav/imaging/frame_reader.hpp"
#include "cometnav/imaging/pointing.hpp"

#include "imaging/samples.hpp"

namespace cometnav::test {
namespace {

using testing::Contains;
using testing::IsEmpty;

class Missions : public testing::Test {
 protected:
  std::filesystem::path write_label(const std::string& keys, int width, int height,
                                    const std::string& image = "") const {
    return scratch.write(
        "A.LBL",
        fmt::format("PDS_VERSION_ID=PDS3 ^IMAGE=\"A.IMG\" {} OBJECT=IMAGE LINES={} "
                    "LINE_SAMPLES={} SAMPLE_TYPE=SUN_INTEGER SAMPLE_BITS=8 {} END_OBJECT END",
                    keys, height, width, image));
  }

  Frame label(const std::string& keys, int side = 1024, const std::string& image = "",
              const FrameReaderOptions& options = {}) const {
    return FrameReader(options).read_with_or_without_pixels(write_label(keys, side, side, image));
  }

  Frame header(const std::vector<std::string>& cards, int side = 1024) const {
    return read_frame(scratch.write("a.fits", fits_image(side, side, cards)));
  }

  static std::string_view camera_name(const Frame& frame) {
    return frame.mission != nullptr ? frame.mission->name : "none";
  }

  Scratch scratch;
};

TEST_F(Missions, EachHasItsOwnNameAndASpacecraftThatSpiceKnows) {
  std::set<std::string_view> names;
  for (const MissionCamera* camera : mission_cameras()) {
    EXPECT_TRUE(names.insert(camera->name).second) << camera->name;
    EXPECT_EQ(find_mission_camera(camera->name), camera);
    const int spacecraft = present(Kernels().find_id(camera->spacecraft));
    EXPECT_TRUE(camera->spice_id == 0 || camera->spice_id / 1000 == spacecraft) << camera->name;
  }
  EXPECT_GE(names.size(), 18U);
}

TEST_F(Missions, AnotherNavcamGetsNothingOfRosettas) {
  const Frame frame = label(
      "INSTRUMENT_HOST_ID=SDU INSTRUMENT_ID=NAVCAM START_TIME=2004-01-02T19:20:00 "
      "EXPOSURE_DURATION=2 IMAGE_TIME=2004-01-02T19:20:09",
      32, "", {.geometry_table = scratch.write("g.csv", "frame,first_sample,first_line\nA,9,9\n")});
  EXPECT_EQ(camera_name(frame), "none");
  EXPECT_FALSE(frame.camera);
  EXPECT_EQ(utc_of(frame), "2004-01-02T19:20:01.000");
}

TEST_F(Missions, RosettasSecondNavcamHasItsOwnFrame) {
  const std::string keys = "INSTRUMENT_HOST_ID=RO INSTRUMENT_ID=NAVCAM CHANNEL_ID=CAM";
  EXPECT_EQ(label(keys + "1").mission->spice_frame, "ROS_NAVCAM-A");
  EXPECT_EQ(label(keys + "2").mission->spice_frame, "ROS_NAVCAM-B");
  EXPECT_EQ(header({"INSTRUME='ROSETTA-NAVCAM2'"}).instrument, "navcam-2");
}

// N20100710T154311261ID30F16, whose NORTH_AZIMUTH is 6 degrees from the quaternion's roll.
TEST_F(Missions, OsirisTakesItsRollFromAQuaternionInAnyOrder) {
  const Eigen::Vector3d sun(401054315.9, 68121698.1, 7034775.5);
  for (const char* parts :
       {"0.159533, 0.618620, -0.760546, 0.115883", "0.618620, -0.760546, 0.115883, 0.159533",
        "-0.760546, 0.115883, 0.159533, 0.618620", "1, 0, 0, 0"}) {
    const Frame frame =
        label(fmt::format("INSTRUMENT_ID=OSINAC RIGHT_ASCENSION=246.875886 DECLINATION=-10.586387 "
                          "NORTH_AZIMUTH=12.052934 SC_SUN_POSITION_VECTOR=({}, {}, {}) "
                          "GROUP=SC_COORDINATE_SYSTEM ORIGIN_ROTATION_QUATERNION=({}) END_GROUP",
                          sun.x(), sun.y(), sun.z(), parts),
              2048);
    // The solar arrays, along y, were square to the Sun: that is -y in a mirrored camera.
    const Eigen::Vector3d to_sun = present(frame.geometry.camera_from_j2000) * sun;
    const bool is_usable = parts[0] != '1';
    EXPECT_NEAR(std::abs(degrees(std::atan2(to_sun.x(), -to_sun.y()))), is_usable ? 0.2 : 6, 0.5);
    EXPECT_EQ(testing::Matches(Contains(HasSubstr("6 degrees off")))(frame.warnings), !is_usable);
  }
}

// FC21A0038582_15170161546F6F.
TEST_F(Missions, DawnStartsLateAndPointsByItsQuaternion) {
  const Frame frame = label(
      "INSTRUMENT_HOST_ID=DAWN INSTRUMENT_ID=FC2 FILTER_NUMBER=\"6\" "
      "START_TIME=2015-170T16:15:46.345 STOP_TIME=2015-170T16:15:48.337 "
      "EXPOSURE_DURATION=1800.000 <millisecond> RIGHT_ASCENSION=289.753 DECLINATION=64.400 "
      "QUATERNION=(0.5213655224, -0.1747575947, 0.1361764644, -0.8240714445)",
      1024, "FIRST_LINE=17 FIRST_LINE_SAMPLE=35");
  EXPECT_EQ(utc_of(frame), "2015-06-19T16:15:47.437");
  EXPECT_LT((pixel_of(frame, sky_direction(289.753, 64.4)).array() - 511.5).abs().maxCoeff(), 0.1);
  EXPECT_NEAR(degrees(pointing_of(present(frame.geometry.camera_from_j2000)).clock_rad),
              360 - 275.606, 0.002);
  // The kernel's field for this filter, 0.095476 rad, leaves out a distortion of 9.2e-6 r^2.
  const double edge = present(frame.camera).direction({1023.5, 511.5}).x();
  EXPECT_NEAR(2 * std::atan(edge * (1 + 9.2e-6 * 7.17 * 7.17)), 0.095476, 3e-6);
}

// N1702360370_1.
TEST_F(Missions, CassiniCountsMillisecondsAndItsBytesHaveNoSign) {
  scratch.write("A.IMG", fmt::format("{:<256}", "LBLSIZE=256") + std::string(65536, '\xC8'));
  const std::filesystem::path file = write_label(
      "RECORD_BYTES=256 INSTRUMENT_ID=ISSNA EXPOSURE_DURATION=4600.0 "
      "IMAGE_TIME=2011-346T05:02:24.373 IMAGE_MID_TIME=2011-346T05:02:22.073",
      256, 256);
  const Frame frame = read_frame(file);
  EXPECT_DOUBLE_EQ(present(frame.exposure_s), 4.6);
  EXPECT_EQ(utc_of(frame), "2011-12-12T05:02:22.073");
  EXPECT_EQ(frame.pixels(9, 9), 200);
  EXPECT_NEAR(present(frame.camera).pixel_angle_rad(), 4 * 5.99e-6, 1e-8);
  EXPECT_THAT(frame.warnings, IsEmpty());
}

TEST_F(Missions, OcamsAndOncTellTheirCamerasAndTimes) {
  const Frame mapper = header({"HOSTNAME='OREX'", "INSTRUME='OCAMS'", "CAMERAID=0",
                               "DATE_OBS='2019-03-03T10:59:40.279'", "EXPTIME=5.285275"});
  EXPECT_EQ(mapper.instrument, "ocams-mapcam");
  EXPECT_NEAR(present(mapper.exposure_s), 0.005285275, 1e-12);
  EXPECT_EQ(utc_of(mapper), "2019-03-03T10:59:40.282");
  EXPECT_NEAR(present(mapper.camera).pixel_angle_rad(), 68e-6, 2e-7);
  EXPECT_FALSE(header({"HOSTNAME='OREX'", "INSTRUME='OCAMS'", "CAMERAID=2"}).camera);

  const std::vector<std::string> onc{"NAIFNAME='HAYABUSA2_ONC-T'", "XPOSURE=8.0",
                                     "DATE-OBS='2018-07-10T06:00:04'"};
  EXPECT_EQ(utc_of(header(onc)), "2018-07-10T06:00:04.000");
  EXPECT_NEAR(present(header(onc).camera).pixel_angle_rad(), 107e-6, 1e-6);
  EXPECT_FALSE(header(onc, 512).camera) << "it may be a window, or binned";
}

// lor_0449855930: its SIP polynomial is the archive's own form of the same optics.
TEST_F(Missions, LorrisBuiltInOpticsAreThoseOfItsHeaders) {
  const Frame frame = header({"HOSTID='NH'", "INSTRU='lor'", "SPCTSCX=1000", "SPCTSCY=0",
                              "SPCTSCZ=0", "SPCTSOX=-1E+32", "SPCTSOY=-1E+32", "SPCTSOZ=-1E+32"},
                             256);
  EXPECT_EQ(frame.instrument, "lor");
  EXPECT_EQ(present(frame.geometry.position_m).x(), 1e6);
  EXPECT_FALSE(frame.geometry.sun_position_m);
  constexpr double u = 120;
  constexpr double v = -100;
  const double undistorted =
      u + 1.4853e-6 * u * u + 9.796e-7 * u * v - 7.3094e-8 * u * u * u - 7.2811e-8 * u * v * v;
  const Camera camera = present(frame.camera);
  EXPECT_NEAR(camera.direction({127.5 + u, 127.5 + v}).x() / camera.pixel_angle_rad(), undistorted,
              0.002);
}

TEST_F(Missions, AWcsIsAPlateSolutionUnlessItRepeatsTheBoresightOrIsReplaced) {
  std::vector<std::string> cards{"CTYPE1='RA---TAN'", "CTYPE2='DEC--TAN'", "CRPIX1=128.5",
                                 "CRPIX2=128.5",      "CRVAL1=217.3209",   "CRVAL2=-62.6884",
                                 "CD1_1=-0.001",      "CD2_2=0.001"};
  EXPECT_TRUE(header(cards, 256).has_plate_solution);
  const auto table = scratch.write("g.csv", "frame,ra_deg,dec_deg,clock_deg\na,217,-62,0\n");
  EXPECT_FALSE(FrameReader({.geometry_table = table}).read(scratch / "a.fits").has_plate_solution);

  cards.insert(cards.end(),
               {"HOSTID='NH'", "INSTRU='lor'", "SPCBRDEC=-62.6884", "SPCBRRA=217.3525"});
  EXPECT_TRUE(header(cards, 256).has_plate_solution);
  cards.back() = "SPCBRRA=217.3209";
  EXPECT_FALSE(header(cards, 256).has_plate_solution);
}

TEST_F(Missions, DracoFlagsItsCodedPixels) {
  std::string bytes =
      fits_image(2, 2,
                 {"HOSTNAME='DART'", "INSTRUME='DRACO'", "EXPTIME='1.0E-01'",
                  "COR_UTC='2022-09-26T23:14:09.737'", "PXOUTWIN='7'", "SATPXVAL='8'"});
  bytes.replace(bytes.size() - 4, 4, bytes_of({7, 8, 3, 1}));
  const Frame frame = read_frame(scratch.write("d.fits", bytes));
  EXPECT_EQ(utc_of(frame), "2022-09-26T23:14:09.737");
  EXPECT_THAT(values_of(frame), ElementsAre(0, 3, 3, 1));
  EXPECT_EQ(frame.mask(0, 0), pixel_flag::missing);
  EXPECT_EQ(frame.mask(1, 0), pixel_flag::saturated);
}

// M0126888978F7_2P, whose FITS header has no date.
TEST_F(Missions, NearsFitsFileTakesItsTimeFromTheLabelBesideIt) {
  scratch.write("M.FIT", fits_image(537, 244, {}));
  scratch.write("M.LBL",
                "PDS_VERSION_ID=PDS3 RECORD_BYTES=2880 ^IMAGE=(\"M.FIT\",2) INSTRUMENT_ID=MSI "
                "INSTRUMENT_HOST_NAME=\"NEAR EARTH ASTEROID RENDEZVOUS\" EXPOSURE_DURATION=766 "
                "START_TIME=2000-02-25T11:39:11.972 OBJECT=IMAGE LINES=244 LINE_SAMPLES=537 "
                "SAMPLE_TYPE=UNSIGNED_INTEGER SAMPLE_BITS=8 END_OBJECT END");
  const Frame frame = read_frame(scratch / "M.FIT");
  EXPECT_EQ(utc_of(frame), "2000-02-25T11:39:12.355");
  // The corner of the instrument kernel's field.
  const Eigen::Vector3d corner = present(frame.camera).direction({536.5, 243.5});
  EXPECT_NEAR(corner.x(), 0.025754, 2e-5);
  EXPECT_NEAR(corner.y(), 0.019745, 2e-5);
}

TEST_F(Missions, AnExposureThatContradictsItsTimesIsPutRightOrLeftOut) {
  const auto exposed = [this](const char* exposure) {
    return label(
        fmt::format("START_TIME=2010-100T01:00:00.100 STOP_TIME=2010-100T01:00:06.103 "
                    "EXPOSURE_DURATION={}",
                    exposure));
  };
  EXPECT_EQ(exposed("6").warnings.size(), 1U) << "only that its pixels are missing";
  EXPECT_EQ(exposed("5.8").exposure_s, 5.8);
  for (const char* slip : {"6000", "6000 <s>", "6E6", "0.1"}) {
    EXPECT_NEAR(present(exposed(slip).exposure_s), 6, 1e-9) << slip;
    EXPECT_THAT(exposed(slip).warnings, Contains(HasSubstr("is taken to be in")));
  }
  EXPECT_FALSE(exposed("50").exposure_s);
  EXPECT_EQ(utc_of(exposed("50")), "2010-04-10T01:00:03.102");
  EXPECT_THAT(exposed("2").warnings, Contains(HasSubstr("its time may be 2 s off")));
}

TEST_F(Missions, ALabelAloneIsNoFrameButCanBeDescribed) {
  const Frame frame = label("LINE_DISPLAY_DIRECTION=UP SAMPLE_DISPLAY_DIRECTION=LEFT", 16384);
  EXPECT_TRUE(frame.pixels.empty());
  EXPECT_EQ(frame.width(), 16384);
  EXPECT_TRUE(frame.display.first_line_at_bottom && frame.display.first_sample_at_right);
  EXPECT_THAT(read_error(scratch / "A.LBL"), HasSubstr("\"A.IMG\", which is not beside it"));
}

TEST_F(Missions, AHeadersRightAscensionIsARoughBoresight) {
  for (const auto& cards :
       std::vector<std::vector<std::string>>{{"RA='12:10:00.0'", "DEC='-00:30:00'"},
                                             {"OBJCTRA='12 10 00'", "OBJCTDEC='-00 30 00'"},
                                             {"RA=182.5", "DEC=-0.5"},
                                             {"RA='12.1666666667' / [hours]", "DEC=-0.5"}}) {
    EXPECT_TRUE(
        present(header(cards, 4).rough_boresight).isApprox(sky_direction(182.5, -0.5), 1e-9))
        << cards[0];
  }
  EXPECT_FALSE(header({"RA=-999", "DEC=-999"}, 4).rough_boresight);
}

TEST_F(Missions, AnInstrumentKernelGivesTheCameraInAnyOfItsUsualUnits) {
  const auto from_kernel = [this](const std::string& keys, const std::string& axes = "+x,+z,-y") {
    std::string text = "KPL/IK\n\\begindata\n@PIXEL_SAMPLES=200\n@PIXEL_LINES=200\n" + keys + "\n";
    for (std::size_t at = text.find('@'); at != text.npos; at = text.find('@'))
      text.replace(at, 1, "INS-7100_");
    return label("", 200, "",
                 {.camera = scratch.write("c.ti", text).string(),
                  .kernels = {.camera_axes = axes, .instrument = "-7100"}});
  };
  const std::string field = "@BORESIGHT=(0,0,1)\n@FOV_BOUNDARY_CORNERS=(0.01,0.01,1)\n";
  for (const char* units :
       {"@FOCAL_LENGTH=120\n@PIXEL_SIZE=12\n@CCD_CENTER=(99.5,99.5)",
        "@FOCAL_LENGTH=120\n@PIXEL_SIZE=(0.012,0.012)\n@CCD_CENTER=(100.5,100.5)",
        "@FOCAL_LENGTH=0.12\n@PIXEL_SIZE=0.000012"}) {
    const Camera camera = present(from_kernel(field + units).camera);
    EXPECT_TRUE(camera.direction({199.5, 199.5}).isApprox(Eigen::Vector3d(0.01, -0.01, 1), 1e-12));
  }
  const Frame bent =
      from_kernel("@FOCAL_LENGTH=120\n@PIXEL_SIZE=12\n@RAD_DIST_COEFF=1E-2", "+x,+z");
  // 1.2 mm from the axis grows by 1e-2 * 1.2^2.
  EXPECT_NEAR(present(present(bent.camera).project({0.01, 0, 1})).x(), 99.5 + 101.44, 1e-9);
  EXPECT_THAT(bent.warnings, Contains(HasSubstr("handedness")));
  EXPECT_THAT(error_of([&] { from_kernel(field + "@FOCAL_LENGTH=12\n@PIXEL_SIZE=12"); }),
              HasSubstr("INS-7100_FOCAL_LENGTH"));
}

}  // namespace
}  // namespace cometnav::test
