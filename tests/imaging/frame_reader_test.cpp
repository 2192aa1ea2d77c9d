#include "cometnav/imaging/frame_reader.hpp"
#include "cometnav/internal/navcam_product.hpp"

#include "imaging/samples.hpp"

namespace cometnav::test {
namespace {

const std::string small_camera_file =
    "camera_version: 1\nwidth: 100\nheight: 80\nfocal_length_px: 5729.578\nmirrored: true\n";

TEST(FrameReader, ReadsBarePixelsOnlyInAStatedLayout) {
  const Scratch scratch;
  const auto file = scratch.write("a.img", bytes_of({9, 1, 0, 0, 2}));
  const auto read = [&](const char* layout) {
    return FrameReader({.raw_layout = RawLayout::parse(layout)}).read(file);
  };
  EXPECT_THAT(read_error(file), HasSubstr("`raw`"));
  EXPECT_THAT(values_of(read("2x1:U16BE:1")), ElementsAre(256, 2));
  EXPECT_THAT(error_of([&] { read("2x2:u8"); }), HasSubstr("5 bytes, but a raw 2 x 2"));
  for (const char* layout : {"2x2", "2x2:u16", "0x2:u8", "2x2:f16le", "2x2:u8:-1", "2x2:le"}) {
    EXPECT_THAT(error_of([&] { read(layout); }), HasSubstr("WIDTHxHEIGHT")) << layout;
  }
  const Frame navcam =
      FrameReader({.camera = "navcam"}).read(scratch.write("b.img", std::string(2 << 20, '\1')));
  EXPECT_EQ(navcam.pixels(1023, 1023), 257);
  EXPECT_EQ(navcam.detector.bias_dn, 229);
}

TEST(FrameReader, CompletesAFrameFromATableAndACameraFile) {
  const Scratch scratch;
  const auto file = scratch.write("a.fits", fits_image(20, 10, {"EXPTIME=3"}));
  EXPECT_THAT(error_of([&] { require_metadata(read_frame(file), {.sun = false}); }),
              testing::AllOf(HasSubstr("no time, no pointing, no position, no camera"),
                             HasSubstr("`geometry`"), HasSubstr("`camera`")));
  FrameReaderOptions options{.camera = scratch.write("c.yaml", small_camera_file)};
  EXPECT_THAT(error_of([&] { FrameReader(options).read(file); }), HasSubstr("first_sample"));

  options.geometry_table =
      scratch.write("g.csv",
                    "frame,time_utc,x_m,y_m,z_m,ra_deg,dec_deg,clock_deg,sun_x_m,sun_y_m,sun_z_m,"
                    "exposure_s,first_sample,first_line,binning\n"
                    "A,2020-01-01T00:00:00,1,2,3,10,20,30,4,5,6,,40,30,2\n");
  const Frame frame = FrameReader(options).read(file);
  EXPECT_EQ(error_of([&] { require_metadata(frame); }), "no error");
  EXPECT_EQ(frame.exposure_s, 3);
  EXPECT_EQ(frame.geometry.sun_position_m, Eigen::Vector3d(4, 5, 6));
  EXPECT_LT((pixel_of(frame, sky_direction(10, 20)) - Eigen::Vector2d(4.5, 4.5)).norm(), 1e-9);
  EXPECT_THAT(FrameReader(options).read(scratch.write("b.fits", fits_image(100, 80, {}))).warnings,
              ElementsAre(HasSubstr("no row for b")));
}

TEST(FrameReader, KeepsAWindowInPlaceUnderACameraFile) {
  const Scratch scratch;
  write_navcam_product({.pixels = Image<float>(8, 6, 300),
                        .time = Epoch(),
                        .exposure_s = 1,
                        .readout = Readout{900, 20}},
                       scratch / "a.lbl");
  const auto file =
      scratch.write("c.yaml", "camera_version: 1\nbase: navcam\ndistortion: {radial: [-2.8]}\n");
  const Frame frame = FrameReader({.camera = file}).read(scratch / "a.lbl");
  EXPECT_TRUE(present(frame.camera)
                  .direction({3, 4})
                  .isApprox(load_camera(file).camera.direction({903, 24})));
  EXPECT_EQ(frame.detector.bias_dn, 229);
}

TEST(FrameReader, KeepsTheSkyOfAWcsWhoseReferenceIsOffCentre) {
  const Scratch scratch;
  const auto file = scratch.write(
      "a.fits", fits_image(100, 80,
                           {"CTYPE1='RA---TAN'", "CTYPE2='DEC--TAN'", "CRVAL1=50", "CRVAL2=60",
                            "CRPIX1=11", "CRPIX2=21", "CDELT1=-0.01", "CDELT2=0.01", "CROTA2=30"}));
  const Frame frame =
      FrameReader({.camera = scratch.write("c.yaml", small_camera_file)}).read(file);
  EXPECT_LT((pixel_of(frame, sky_direction(50, 60)) - Eigen::Vector2d(10, 20)).norm(), 0.01);

  const FrameReader reflected(
      {.camera = scratch.write("c.yaml", replaced(small_camera_file, "true", "false"))});
  EXPECT_THAT(error_of([&] { reflected.read(file); }), HasSubstr("mirrored"));
}

TEST(GeometryTable, TakesAQuaternionWithItsScalarFirst) {
  const Scratch scratch;
  Frame frame{.file = "a.IMG", .name = "a"};
  ASSERT_TRUE(GeometryTable::read(
                  scratch.write("g.csv", "frame,qw,qx,qy,qz\ndata/a.LBL,0.7071,0,0,0.7071\n"))
                  .apply(frame));
  EXPECT_TRUE(present(frame.geometry.camera_from_j2000).col(0).isApprox(Eigen::Vector3d::UnitY()));
}

TEST(GeometryTable, RefusesWhatWouldBeHalfRead) {
  const Scratch scratch;
  const auto error = [&](const char* text) {
    return error_of([&] { GeometryTable::read(scratch.write("g.csv", text)); });
  };
  EXPECT_THAT(error("frame,exposure_s,x (ft),y (ft),z (ft)\na,1,1,2,3\n"),
              HasSubstr("expected x_m"));
  EXPECT_THAT(error("frame,x_m,y_m,z_m\na,1,,3\n"), HasSubstr("y_m"));
  EXPECT_THAT(error("frame,ra_deg,dec_deg\na,1,2\n"), HasSubstr("clock_deg"));
  EXPECT_THAT(error("frame,ra_deg,dec_deg,clock_deg\na,1,95,0\n"), HasSubstr("-90 to 90"));
  EXPECT_THAT(error("frame,qw,qx,qy,qz\na,1,1,0,0\n"), HasSubstr("norm"));
  EXPECT_THAT(error("frame,exposure_s\na,1\nA,2\n"), HasSubstr("second row"));
  EXPECT_THAT(error("frame,other\na,1\n"), HasSubstr("expected some of the columns"));
}

}  // namespace
}  // namespace cometnav::test
