#include <cmath>
#include <limits>

#include <gmock/gmock.h>
#include <png.h>

#include "html/picture.hpp"
#include "html/plot.hpp"
#include "html/report.hpp"
#include "html/svg.hpp"
#include "pictures/encode.hpp"
#include "support/scratch.hpp"

namespace cometnav::report {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;
using Numbers = std::vector<double>;

std::vector<std::string> tick_texts(const Axis& axis, double low, double high, double intervals) {
  std::vector<std::string> texts;
  for (const Tick& tick : axis_ticks(axis, low, high, intervals)) texts.push_back(tick.text);
  return texts;
}

std::vector<std::uint8_t> embedded_png_pixels(std::string_view markup) {
  constexpr std::string_view digits =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string bytes;
  std::size_t bits = 0;
  int held = 0;
  for (const char c : markup.substr(markup.find("base64,") + 7)) {
    if (c == '=' || c == '"') break;
    bits = bits << 6 | digits.find(c);
    held += 6;
    if (held < 8) continue;
    held -= 8;
    bytes += static_cast<char>(bits >> held);
  }
  png_image image{.version = PNG_IMAGE_VERSION};
  png_image_begin_read_from_memory(&image, bytes.data(), bytes.size());
  std::vector<std::uint8_t> pixels(PNG_IMAGE_SIZE(image));
  png_image_finish_read(&image, nullptr, pixels.data(), 0, nullptr);
  return pixels;
}

TEST(Report, EscapesTextWhereverItGoes) {
  const std::string name = "\"><script>'&\xFF\x01";
  EXPECT_EQ(Html(name).markup(), "&quot;&gt;&lt;script&gt;&#39;&amp;\uFFFD\uFFFD");
  const test::Scratch scratch;
  Report page(scratch / "r.html", name, name);
  page.append(
      section(name, heading(name, name) + link_to(name, name) + table({name}, {{name}}), name));
  page.append(collapsible(name, notice(Severity::failure, name) + tiles({{name, name, name}})));
  page.append(Picture::grey(std::vector{1.0F}, 1, 1)
                  .marker({0, 0}, {.tooltip = name})
                  .label({0, 0}, name)
                  .html());
  page.finish(figure(Plot({name}, {name}).line(Numbers{1}, Numbers{1}, {name}).html(), name));
  EXPECT_THAT(scratch.read("r.html"), Not(HasSubstr("<script")));
  EXPECT_THAT(scratch.read("r.html"), Not(HasSubstr("\xFF")));
}

TEST(Report, PutsTheSummaryFirstAndLeavesNothingUnfinished) {
  const test::Scratch scratch;
  Report page(scratch / "out/r.html", "Title");
  const std::string body = "first" + std::string(200'000, '.') + "last";
  page.append(body);
  EXPECT_TRUE(std::filesystem::is_empty(scratch.folder()));
  page.finish("the summary");
  EXPECT_NE(scratch.read("out/r.html").find("the summary<main>\n" + body + "</main>"),
            std::string::npos);
  EXPECT_THROW(Report(scratch / "out/r.html/r.html", ""), InputError);
}

TEST(ReportPicture, EncodesRfc4648sExamples) {
  EXPECT_EQ(jobs::base64("foob"), "Zm9vYg==");
  EXPECT_EQ(jobs::base64("fooba"), "Zm9vYmE=");
  EXPECT_EQ(jobs::base64("foobar"), "Zm9vYmFy");
}

TEST(ReportPicture, BinsAndStretchesPixels) {
  const float blank = std::nanf("");
  const std::vector<float> pixels = {10, 10, 20, 40, 110, 10, 10, blank, 30, 110};
  const Picture picture = Picture::grey(pixels, 5, 2, {.longest_side_px = 3, .lossless = true});
  EXPECT_THAT(embedded_png_pixels(picture.html().markup()), ElementsAre(0, 51, 255));
  const std::vector<std::uint8_t> colours = {0, 1, 2, 127, 254, 255};
  EXPECT_EQ(embedded_png_pixels(Picture::rgb(colours, 2, 1, {.lossless = true}).html().markup()),
            colours);
  EXPECT_THAT(Picture::grey(std::vector(4, blank), 2, 2).html().markup(),
              HasSubstr("jpeg;base64,/9j/"));
  EXPECT_THROW(Picture::grey(pixels, 3, 3), std::invalid_argument);
}

TEST(ReportPicture, MarksFollowTheFlipToThePixelsCentre) {
  Picture picture = Picture::grey(std::vector(40, 0.0F), 10, 4, {.flip_lines = true});
  picture.marker({2, 0})
      .ellipse({0, 0}, Eigen::Matrix2d{{5, 4}, {4, 5}})
      .arrow({0, 0}, {std::nan(""), 0});
  const std::string markup = picture.html().markup();
  EXPECT_THAT(markup, HasSubstr("matrix(1 0 0 -1 0 4)"));
  EXPECT_THAT(markup, HasSubstr(R"(cx="2.50" cy="3.50")"));
  EXPECT_THAT(markup, HasSubstr(R"(rx="3" ry="1" transform="translate(0.5 3.5)rotate(-45.0)"));
  EXPECT_THAT(markup, Not(HasSubstr("<path")));
}

TEST(ReportPlot, ChoosesRoundTicks) {
  EXPECT_THAT(tick_texts({}, -0.25, 0.45, 4), ElementsAre("\u22120.2", "0", "0.2", "0.4"));
  EXPECT_THAT(tick_texts({}, 1e-7, 3e-7, 2), ElementsAre("1e-7", "2e-7", "3e-7"));
  EXPECT_THAT(tick_texts({.log = true}, 0.05, 200, 5), ElementsAre("0.1", "1", "10", "100"));
  const Axis time{.time_origin = Epoch::parse("2015-06-30T22:10", TimeScale::utc)};
  EXPECT_THAT(tick_texts(time, 0, 12'000, 4), ElementsAre("23:00", "07-01", "01:00"));
  EXPECT_THAT(tick_texts(time, 0, 2e7, 3), ElementsAre("2015-07", "2015-10", "2016-01"));
}

TEST(ReportPlot, PlacesPointsOnReversedAndLogAxes) {
  Plot plot({.log = true, .min = 1, .max = 100}, {.reversed = true, .min = 0, .max = 4},
            {484, 254});
  plot.scatter(Numbers{10, -1}, Numbers{1, 1});
  EXPECT_THAT(plot.html().markup(), HasSubstr(R"(d="M200 50h0")"));
}

TEST(ReportPlot, ThinsALongLineButKeepsItsPeakAndGap) {
  std::vector<Eigen::Vector2d> points(100'000);
  for (int i = 0; i < 100'000; ++i) points[i] = {i / 1000.0, i == 54'321 ? 99 : std::sin(i)};
  points[777].y() = std::nan("");
  const std::string path = svg_line(decimated(points, 0.5));
  EXPECT_LT(path.size(), 10'000U);
  EXPECT_THAT(path, HasSubstr("L54.3 99"));
  EXPECT_EQ(std::ranges::count(path, 'M'), 2);
}

TEST(ReportPlot, DrawsWhateverItIsGiven) {
  const double endless = std::numeric_limits<double>::infinity();
  const std::vector<Numbers> awkward = {{},
                                        {0},
                                        {5, 5},
                                        {std::nan(""), endless, 1},
                                        {-1e280, 1e280},
                                        {1e-320, 2e-320},
                                        {1e9, 1e9 + 1e-7}};
  for (const Numbers& v : awkward) {
    for (const Axis& axis :
         {Axis{}, Axis{.log = true}, Axis{.min = 7}, Axis{.time_origin = Epoch()}}) {
      Plot plot(axis, axis);
      plot.line(v, v).steps(v, v).error_bars(v, v, v).band(v, v, v).histogram(v, {}, Gaussian{});
      EXPECT_THAT(plot.html().markup(), Not(testing::ContainsRegex("nan|inf")));
    }
  }
}

}  // namespace
}  // namespace cometnav::report
