#include <cstdio>
#include <numeric>

#include <jpeglib.h>
#include <png.h>
#include <tiffio.h>

#include "imaging/samples.hpp"

namespace cometnav::test {
namespace {

using testing::FloatNear;

void write_png(const std::filesystem::path& file, int width, int height, png_uint_32 format,
               const void* samples) {
  png_image image{.version = PNG_IMAGE_VERSION,
                  .width = static_cast<png_uint_32>(width),
                  .height = static_cast<png_uint_32>(height),
                  .format = format};
  ASSERT_NE(png_image_write_to_file(&image, file.c_str(), 0, samples, 0, nullptr), 0);
}

TIFF* start_tiff(const std::filesystem::path& file, int side, int bits, int colours) {
  TIFF* tiff = TIFFOpen(file.c_str(), "wb");  // big-endian
  TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, side);
  TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, side);
  TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, bits);
  TIFFSetField(tiff, TIFFTAG_SAMPLESPERPIXEL, colours == PHOTOMETRIC_RGB ? 3 : 1);
  TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, colours);
  TIFFSetField(tiff, TIFFTAG_COMPRESSION, COMPRESSION_LZW);
  return tiff;
}

TEST(Png, KeepsSixteenBitsAndTurnsColourIntoLuminance) {
  const Scratch scratch;
  const std::array<std::uint16_t, 4> grey{1, 258, 40000, 65535};
  write_png(scratch / "grey.jpg", 2, 2, PNG_FORMAT_LINEAR_Y, grey.data());
  const Frame frame = read_frame(scratch / "grey.jpg");
  EXPECT_EQ(frame.format, "PNG");
  EXPECT_THAT(values_of(frame), ElementsAre(1, 258, 40000, 65535));
  EXPECT_EQ(frame.mask(1, 1), pixel_flag::saturated);

  write_png(scratch / "c.png", 2, 1, PNG_FORMAT_RGBA,
            bytes_of({100, 0, 0, 255, 0, 100, 200, 9}).data());
  EXPECT_THAT(values_of(read_frame(scratch / "c.png")),
              ElementsAre(FloatNear(29.9F, 1e-4F), FloatNear(81.5F, 1e-4F)));
  EXPECT_THAT(read_error(scratch.write("cut.png", scratch.read("c.png").substr(0, 60))),
              HasSubstr("truncated"));
}

TEST(BrowsePicture, StandsInForALabelsPixelsInStoredOrder) {
  const Scratch scratch;
  const auto read_with = [&scratch](const std::string& keys, int side) {
    return read_frame(scratch.write(
        "A.LBL", fmt::format("PDS_VERSION_ID=PDS3 ^IMAGE=\"A.IMG\" {0} OBJECT=IMAGE LINES={1} "
                             "LINE_SAMPLES={1} SAMPLE_TYPE=UNSIGNED_INTEGER SAMPLE_BITS=16 "
                             "END_OBJECT END",
                             keys, side)));
  };
  write_png(scratch / "a.png", 2, 2, PNG_FORMAT_GRAY, bytes_of({1, 2, 3, 4}).data());
  const Frame navcam =
      read_with("MISSION_ID=ROSETTA INSTRUMENT_ID=NAVCAM LINE_DISPLAY_DIRECTION=UP", 1024);
  EXPECT_THAT(values_of(navcam), ElementsAre(3, 4, 1, 2));
  EXPECT_NEAR(present(navcam.camera).pixel_angle_rad(), radians(2.5), 1e-12);
  EXPECT_FALSE(navcam.detector.bias_dn) << "a picture is stretched";
  EXPECT_THAT(navcam.warnings, ElementsAre(HasSubstr("browse picture")));
  EXPECT_THAT(values_of(read_with("INSTRUMENT_ID=OSIWAC", 2048)), ElementsAre(4, 3, 2, 1));
  EXPECT_THAT(error_of([&] { read_with("", 5); }), HasSubstr("nor binned"));
}

TEST(Tiff, ReadsTilesThatOverhangTheImage) {
  const Scratch scratch;
  TIFF* tiff = start_tiff(scratch / "a.tif", 20, 32, PHOTOMETRIC_MINISBLACK);
  TIFFSetField(tiff, TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_IEEEFP);
  TIFFSetField(tiff, TIFFTAG_TILEWIDTH, 16);
  TIFFSetField(tiff, TIFFTAG_TILELENGTH, 16);
  TIFFSetField(tiff, TIFFTAG_ORIENTATION, ORIENTATION_BOTLEFT);
  for (int tile = 0; tile < 4; ++tile) {
    std::array<float, 256> values{};
    std::iota(values.begin(), values.end(), 1000.0F * static_cast<float>(tile) + 0.5F);
    TIFFWriteEncodedTile(tiff, tile, values.data(), sizeof values);
  }
  TIFFClose(tiff);
  const Frame frame = read_frame(write_gzipped(scratch / "a.tif.gz", scratch.read("a.tif")));
  EXPECT_EQ(frame.pixels(2, 1), 18.5);
  EXPECT_EQ(frame.pixels(19, 18), 3035.5);
  EXPECT_TRUE(frame.display.first_line_at_bottom);
  EXPECT_THAT(read_error(scratch.write("cut.tif", scratch.read("a.tif").substr(0, 500))),
              HasSubstr("truncated"));
}

TEST(Tiff, ReadsPlanesOfColourAndWhiteAsZero) {
  const Scratch scratch;
  TIFF* tiff = start_tiff(scratch / "a.tif", 2, 16, PHOTOMETRIC_RGB);
  TIFFSetField(tiff, TIFFTAG_PLANARCONFIG, PLANARCONFIG_SEPARATE);
  for (int plane = 0; plane < 3; ++plane) {
    std::array<std::uint16_t, 4> values{};
    values[plane] = 1000;
    TIFFWriteEncodedStrip(tiff, plane, values.data(), sizeof values);
  }
  TIFFClose(tiff);
  EXPECT_THAT(values_of(read_frame(scratch / "a.tif")), ElementsAre(299, 587, 114, 0));

  for (auto [bits, data] :
       {std::pair{8, bytes_of({0, 255, 255, 255})}, {1, bytes_of({0x40, 0xC0})}}) {
    tiff = start_tiff(scratch / "b.tif", 2, bits, PHOTOMETRIC_MINISWHITE);
    TIFFSetField(tiff, TIFFTAG_ORIENTATION, ORIENTATION_BOTRIGHT);
    TIFFWriteEncodedStrip(tiff, 0, data.data(), std::ssize(data));
    TIFFClose(tiff);
    EXPECT_THAT(values_of(read_frame(scratch / "b.tif")), ElementsAre(255, 0, 0, 0));
  }
}

TEST(Jpeg, ReadsLinesInOrderAndRefusesLostData) {
  const Scratch scratch;
  jpeg_compress_struct jpeg{};
  jpeg_error_mgr errors{};
  jpeg.err = jpeg_std_error(&errors);
  jpeg_create_compress(&jpeg);
  std::FILE* file = std::fopen((scratch / "a.jpg").c_str(), "wb");
  jpeg_stdio_dest(&jpeg, file);
  jpeg.image_width = jpeg.image_height = 64;
  jpeg.input_components = 3;
  jpeg.in_color_space = JCS_RGB;
  jpeg_set_defaults(&jpeg);
  jpeg_start_compress(&jpeg, TRUE);
  for (int line = 0; line < 64; ++line) {
    std::vector<JSAMPLE> samples(3 * 64, static_cast<JSAMPLE>(4 * line));
    JSAMPROW row = samples.data();
    jpeg_write_scanlines(&jpeg, &row, 1);
  }
  jpeg_finish_compress(&jpeg);
  jpeg_destroy_compress(&jpeg);
  std::fclose(file);

  EXPECT_NEAR(read_frame(scratch / "a.jpg").pixels(5, 50), 200, 2);
  const std::string bytes = scratch.read("a.jpg");
  EXPECT_THAT(read_error(scratch.write("cut.jpg", bytes.substr(0, bytes.size() - 50))),
              HasSubstr("truncated"));
}

}  // namespace
}  // namespace cometnav::test
