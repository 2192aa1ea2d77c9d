#include <numeric>
#include <thread>

#include <fitsio.h>

#include "imaging/samples.hpp"

namespace cometnav::test {
namespace {

std::vector<float> write_compressed_fits(const std::filesystem::path& file, int method) {
  std::vector<short> values(1200);
  std::iota(values.begin(), values.end(), short{0});
  fitsfile* fits = nullptr;
  int status = 0;
  std::array<long, 2> axes{40, 30};
  fits_create_diskfile(&fits, file.c_str(), &status);
  fits_set_compression_type(fits, method, &status);
  fits_create_img(fits, SHORT_IMG, 2, axes.data(), &status);
  fits_write_img(fits, TSHORT, 1, std::ssize(values), values.data(), &status);
  fits_close_file(fits, &status);
  EXPECT_EQ(status, 0);
  return {values.begin(), values.end()};
}

TEST(Fits, ReadsTheFirstImageScaledAndWithBlanks) {
  const Scratch scratch;
  const std::string bytes =
      fits_cards(
          {"SIMPLE=T", "BITPIX=8", "NAXIS=0", "EXTEND=T", "EXPTIME=4", "OBJECT='Halley''s'"}) +
      fits_cards({"XTENSION='IMAGE   '", "BITPIX=16", "NAXIS=2", "NAXIS1=3", "NAXIS2=1", "PCOUNT=0",
                  "GCOUNT=1", "BSCALE=0.5", "BZERO=100", "BLANK=-1"}) +
      bytes_of({0, 2, 0xFF, 0xFF, 1, 0});
  for (const auto& file :
       {scratch.write("a[1].txt", bytes), write_gzipped(scratch / "b+2.fits.gz", bytes)}) {
    const Frame frame = read_frame(file);
    EXPECT_THAT(values_of(frame), ElementsAre(101, 0, 228));
    EXPECT_EQ(frame.mask(1, 0), pixel_flag::missing);
    EXPECT_EQ(frame.exposure_s, 4);
    EXPECT_EQ(frame.target, "Halley's");
    EXPECT_TRUE(frame.display.first_line_at_bottom);
  }
}

TEST(Fits, FlagsNanAndReadsOnePlaneOfACube) {
  const Scratch scratch;
  const Frame frame = read_frame(scratch.write(
      "a.fits",
      fits_cards({"SIMPLE=T", "BITPIX=-32", "NAXIS=3", "NAXIS1=2", "NAXIS2=1", "NAXIS3=2"}) +
          bytes_of({0x7F, 0xC0, 0, 0, 0x40, 0x20, 0, 0}) + std::string(8, '\0')));
  EXPECT_THAT(values_of(frame), ElementsAre(0, 2.5));
  EXPECT_EQ(frame.mask(0, 0), pixel_flag::missing);
  EXPECT_THAT(frame.warnings, ElementsAre(HasSubstr("first plane")));
}

TEST(Fits, ReadsCompressedImagesOnManyThreadsAtOnce) {
  const Scratch scratch;
  std::vector<std::pair<std::filesystem::path, std::vector<float>>> files;
  for (const int method : {RICE_1, GZIP_1, HCOMPRESS_1, PLIO_1}) {
    const auto file = scratch / std::to_string(method);
    files.emplace_back(file, write_compressed_fits(file, method));
  }
  std::array<std::jthread, 4> threads;
  for (std::jthread& thread : threads) {
    thread = std::jthread([&files] {
      for (int k = 0; k < 40; ++k)
        EXPECT_EQ(values_of(read_frame(files[k % 4].first)), files[k % 4].second);
    });
  }
}

TEST(Fits, RefusesTruncatedAndOversizedFiles) {
  const Scratch scratch;
  write_compressed_fits(scratch / "rice", RICE_1);
  const std::string plain = fits_image(100, 100, {});
  for (const std::string& bytes : {plain.substr(0, 100), plain.substr(0, plain.size() - 1),
                                   scratch.read("rice").substr(0, 2 * 2880 + 300)}) {
    EXPECT_THAT(read_error(scratch.write("a.fits", bytes)), HasSubstr("truncated"));
  }
  EXPECT_THAT(read_error(scratch.write("a.fits", fits_image(16385, 1, {}))), HasSubstr("16384"));
}

TEST(Fits, FindsTheMiddleOfTheExposure) {
  const Scratch scratch;
  const std::vector<std::pair<std::vector<std::string>, std::string>> cases{
      {{"DATE-OBS='2021-11-12T23:59:50'", "EXPTIME=30"}, "2021-11-13T00:00:05.000"},
      {{"DATE-OBS='2021-11-12'", "TIME-OBS='01:00:00'", "EXPOSURE=500 / [ms]"},
       "2021-11-12T01:00:00.250"},
      {{"DATE-OBS='11/03/76'", "UT='17:38:00'", "EXPOSURE=70 / minutes"},
       "1976-03-11T18:13:00.000"},
      {{"MJD-OBS=59000.5", "EXPTIME=2", "TIMESYS='TAI'"}, "2020-05-31T11:59:24.000"},
      {{"DATE-OBS='2021-11-12T00:00:00'", "DATE-AVG='2021-11-12T00:00:07'"},
       "2021-11-12T00:00:07.000"},
      {{"DATE-OBS='2021-11-12'"}, "none"},
      {{"DATE-OBS='2021-11-12T00:00:00'", "TIMESYS='LOCAL'"}, "none"}};
  for (const auto& [cards, time] : cases) {
    const Frame frame = read_frame(scratch.write("a.fits", fits_image(1, 1, cards)));
    EXPECT_EQ(utc_of(frame), time);
    EXPECT_EQ(frame.warnings.size(), time == "none" ? 1 : 0);
  }
}

}  // namespace
}  // namespace cometnav::test
