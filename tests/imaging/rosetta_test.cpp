// The angles and vectors here are those of ESA's archive products that the tests name.
#include "cometnav/imaging/pointing.hpp"
#include "cometnav/internal/navcam_product.hpp"

#include "imaging/samples.hpp"

namespace cometnav::test {
namespace {

Frame read_rosetta_label(const std::string& keys, int side, const std::string& image = "") {
  const Scratch scratch;
  scratch.write("A.IMG", std::string(static_cast<std::size_t>(side) * side, '\1'));
  return read_frame(scratch.write(
      "A.LBL",
      fmt::format(
          "PDS_VERSION_ID=PDS3 ^IMAGE=\"A.IMG\" MISSION_ID=ROSETTA {0} OBJECT=IMAGE LINES={1} "
          "LINE_SAMPLES={1} SAMPLE_TYPE=UNSIGNED_INTEGER SAMPLE_BITS=8 {2} END_OBJECT END",
          keys, side, image)));
}

// ROS_CAM1_20141024T113435.
const std::string navcam_keys = R"(INSTRUMENT_ID = NAVCAM IMAGE_TIME = 2014-10-24T11:34:35.924
  RIGHT_ASCENSION = 15.28692 <deg> DECLINATION = 34.790662 CELESTIAL_NORTH_CLOCK_ANGLE = 238.084951
  SC_TARGET_POSITION_VECTOR = (7.928 <km>, 1.457 <km>, 5.621 <km>)
  SC_TARGET_VELOCITY_VECTOR = (0.1, 0.156, -0.182) SC_SUN_POSITION_VECTOR = (-2e8, 3e8, 2e8) )";

TEST(Navcam, LabelAndFitsHeaderGiveOneCameraFrame) {
  const Scratch scratch;
  const Frame fits =
      read_frame(scratch.write("a.fit", fits_image(1024, 1024,
                                                   {"INSTRUME='ROSETTA-NAVCAM1'",
                                                    "IMG-TIME='2014-10-24T11:34:35.924'",
                                                    "CTYPE1='RA---TAN'",
                                                    "CTYPE2='DEC--TAN'",
                                                    "CRVAL1=15.28692",
                                                    "CRVAL2=34.790662",
                                                    "CRPIX1=512.5",
                                                    "CRPIX2=512.5",
                                                    "CD1_1=0.002581354017628267",
                                                    "CD1_2=-0.00414469170697057",
                                                    "CD2_1=-0.00414469170697057",
                                                    "CD2_2=-0.00258135401762826",
                                                    "SC-COM_X=7.928",
                                                    "SC-COM_Y=1.457",
                                                    "SC-COM_Z=5.621",
                                                    "SC-SUN_X=-2E8",
                                                    "SC-SUN_Y=3E8",
                                                    "SC-SUN_Z=2E8",
                                                    "SC-COMVX=0.1",
                                                    "SC-COMVY=0.156",
                                                    "SC-COMVZ=-0.182"})));
  const Frame label = read_rosetta_label(navcam_keys, 1024);
  EXPECT_TRUE(present(fits.geometry.camera_from_j2000)
                  .isApprox(present(label.geometry.camera_from_j2000), 1e-8));
  EXPECT_TRUE(
      present(fits.camera).pixel_from_plane.isApprox(present(label.camera).pixel_from_plane, 1e-9));
  for (const Frame* frame : {&fits, &label}) {
    EXPECT_LT((pixel_of(*frame, sky_direction(15.28692, 34.790662)) - Eigen::Vector2d(511.5, 511.5))
                  .norm(),
              1e-8);
    EXPECT_TRUE(present(frame->camera).mirrored());
    // Pincushion: the pinhole's corner lies 7.1 px farther out.
    const double edge = 511.5 * radians(5.0 / 1024);
    EXPECT_NEAR(
        (present(present(frame->camera).project({edge, edge, 1})) - Eigen::Vector2d(511.5, 511.5))
            .norm(),
        511.5 * std::sqrt(2) + 7.15, 0.1);
    EXPECT_EQ(utc_of(*frame), "2014-10-24T11:34:35.924");
    EXPECT_TRUE(present(frame->geometry.position_m).isApprox(Eigen::Vector3d(-7928, -1457, -5621)));
    EXPECT_EQ(present(frame->geometry.velocity_m_s).z(), 0.182);
    EXPECT_NEAR(present(frame->geometry.sun_position_m).x(), -2e11 - 7928, 1e-3);
    EXPECT_EQ(frame->detector.bias_dn, 229);
  }
}

TEST(Navcam, HeedsGainLevelAndUnits) {
  EXPECT_EQ(read_rosetta_label(navcam_keys + "ROSETTA:CAM_GAIN = LOW", 4).detector.bias_dn, 181);
  EXPECT_FALSE(read_rosetta_label(navcam_keys + "PROCESSING_LEVEL_ID = \"3\"", 4).detector.bias_dn);
  EXPECT_FALSE(
      read_rosetta_label(replaced(navcam_keys, "7.928", "\"N/A\""), 4).geometry.position_m);
  EXPECT_THAT(error_of([] { read_rosetta_label(replaced(navcam_keys, "<km>", "<mi>"), 4); }),
              HasSubstr("SC_TARGET_POSITION_VECTOR: found the unit"));
}

TEST(Navcam, PlacesAWindowByItsCentre) {
  const std::string place =
      "ROSETTA:CAM_WINDOW_POS_ALONG_ROW = 536 ROSETTA:CAM_WINDOW_POS_ALONG_COL = 95";
  const Frame frame = read_rosetta_label(navcam_keys + place, 11);
  EXPECT_EQ(frame.readout, (Readout{531, 90}));
  EXPECT_EQ(present(frame.camera).principal_point_px, Eigen::Vector2d(-19.5, 421.5));
  EXPECT_FALSE(read_rosetta_label(navcam_keys + place, 201).camera);
}

TEST(Navcam, ReadsBackTheProductItWrites) {
  const Scratch scratch;
  Frame frame{.pixels = Image<float>(32, 4, 300.6F),
              .time = Epoch::parse("2015-01-02T03:04:05.678", TimeScale::utc),
              .exposure_s = 1.5,
              .readout = Readout{7, 900}};
  frame.geometry = {camera_from_j2000({5, -1, 2}), Eigen::Vector3d(1234.567, -2e4, 3e3),
                    Eigen::Vector3d(0.1, 0.2, 0.3), Eigen::Vector3d(1e11, 2e11, -3e11)};
  frame.pixels(1, 0) = 1e6;
  std::fill_n(frame.pixels.view().row(2), 32, -5);
  write_navcam_product(frame, scratch / "X.LBL");

  const Frame read = read_frame(scratch / "X.IMG");
  EXPECT_EQ(read.pixels(0, 0), 301);
  EXPECT_EQ(read.mask(1, 0), pixel_flag::saturated);
  EXPECT_EQ(read.mask(31, 2), pixel_flag::missing);
  EXPECT_EQ(utc_of(read), utc_of(frame));
  EXPECT_EQ(read.readout, frame.readout);
  EXPECT_TRUE(present(read.geometry.camera_from_j2000)
                  .isApprox(present(frame.geometry.camera_from_j2000), 1e-9));
  EXPECT_LT((present(read.geometry.position_m) - present(frame.geometry.position_m)).norm(), 1e-3);
  EXPECT_LT((present(read.geometry.sun_position_m) - present(frame.geometry.sun_position_m)).norm(),
            1e-2);
}

/// How far the Sun's bearing in the image is from that of growing `line`.
double sun_bearing_deg(const Frame& frame) {
  const Eigen::Vector3d sun =
      present(frame.geometry.camera_from_j2000) * present(frame.geometry.sun_position_m);
  const Eigen::Vector2d step = present(frame.camera).pixel_from_plane * sun.head<2>();
  return degrees(std::atan2(step.x(), step.y()));
}

// W20160815T225801802ID30F12. Its solar panels were turned to the Sun, which puts the Sun along +X.
TEST(Osiris, WacCountsNorthFromItsSampleAxis) {
  const Frame frame = read_rosetta_label(R"(INSTRUMENT_ID = "OSIWAC"
    START_TIME = 2016-08-15T22:59:30.060 STOP_TIME = 2016-08-15T22:59:30.560
    RIGHT_ASCENSION = 126.26332 DECLINATION = -56.40004 NORTH_AZIMUTH = 344.00234 <deg>
    SC_SUN_POSITION_VECTOR = (515677630.9, 144670784.9, 21661832.7)
    SC_TARGET_POSITION_VECTOR = (-2.623, 2.338, -5.863)
    SC_TARGET_VELOCITY_VECTOR = (0.125 <m/s>, -0.268 <m/s>, -0.206 <m/s>)
    GROUP = SC_COORDINATE_SYSTEM
      ORIGIN_ROTATION_QUATERNION = (0.25968937, 0.94179640, 0.16911700, -0.13030894) END_GROUP
    GROUP = SR_ACQUIRE_OPTIONS EXPOSURE_DURATION = 0.5 <s> ROSETTA:HARDWARE_BINNING_ID = "8x8" END_GROUP)",
                                         256);
  EXPECT_EQ(utc_of(frame), "2016-08-15T22:59:30.310");
  EXPECT_NEAR(present(frame.geometry.position_m).x(), 2623 - 0.125 / 4, 1e-9);
  EXPECT_EQ(present(frame.camera).principal_point_px, Eigen::Vector2d(127.5, 127.5));
  EXPECT_FALSE(present(frame.camera).mirrored());
  EXPECT_NEAR(degrees(pointing_of(present(frame.geometry.camera_from_j2000)).clock_rad), 74.00234,
              1e-5);
  EXPECT_NEAR(sun_bearing_deg(frame), 0, 2);
}

// N20140320T204855543ID20F22, of an earlier release, with no quaternion.
TEST(Osiris, NacFindsItsQuarterTurnFromTheSun) {
  const std::string keys = R"(INSTRUMENT_ID = "OSINAC"
    RIGHT_ASCENSION = 247.83928 <DEG> DECLINATION = -13.23217 <DEG> NORTH_AZIMUTH = 303.64237 <DEG>
    SC_SUN_POSITION_VECTOR = (-87504483.7, 554270582.1, 304712663.7)
    SC_TARGET_POSITION_VECTOR = (-1864255.7, -4593569.1, -1160009.4)
    SC_TARGET_VELOCITY_VECTOR = (0.285 <km/s>, 0.708 <km/s>, 0.177 <km/s>))";
  const Frame frame = read_rosetta_label(keys, 128, "FIRST_LINE = 1 FIRST_LINE_SAMPLE = 961");
  EXPECT_EQ(present(frame.camera).principal_point_px, Eigen::Vector2d(63.5, 1023.5));
  EXPECT_TRUE(present(frame.camera).mirrored());
  EXPECT_EQ(present(frame.geometry.velocity_m_s).x(), -285);
  EXPECT_NEAR(sun_bearing_deg(frame), 0, 2);

  const Frame unsure = read_rosetta_label(replaced(keys, "303.6", "258.6"), 128);
  EXPECT_FALSE(unsure.geometry.camera_from_j2000);
  EXPECT_THAT(unsure.warnings, testing::Contains(HasSubstr("NORTH_AZIMUTH")));
}

}  // namespace
}  // namespace cometnav::test
