#include <cmath>
#include <numbers>

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "cometnav/astro/table.hpp"

#include "cli/run_cometnav.hpp"
#include "support/scratch.hpp"

namespace cometnav::test {
namespace {

// Two bands of a body that turns in 6 h, seen from a direction that moves 2 degrees a day.
std::string two_band_table(double amplitude_mag) {
  std::string text = "when,m,colour,x_au,y_au,z_au,sun_x_au,sun_y_au,sun_z_au\n";
  for (int k = 0; k < 300; ++k) {
    const double day = k / 100.0;
    const double longitude = day * std::numbers::pi / 90;
    const double angle = 8 * std::numbers::pi * day - longitude;
    text += fmt::format("{0:.6f},{1:.3f},{2},{3},{4},0,{3},{4},0\n", 2'457'000 + day,
                        15 + k % 2 + amplitude_mag * (std::cos(2 * angle) + 0.3 * std::sin(angle)),
                        k % 2, std::cos(longitude), std::sin(longitude));
  }
  return text;
}

ProgramRun run_period_on(const Scratch& scratch, double amplitude_mag,
                         std::vector<std::string> more = {}) {
  more.insert(more.begin(),
              {"period", scratch.write("curve.csv", two_band_table(amplitude_mag)), "--columns",
               "time=when,magnitude=m,band=colour", "--json", "--out", scratch / "out"});
  return run_cometnav(more);
}

TEST(PeriodCommand, GivesTheSiderealPeriodFromABodyFile) {
  const Scratch scratch;
  const std::string body = scratch.write(
      "body.yaml",
      "name: Top\nrotation: {pole_ra_deg: 0, pole_dec_deg: 90, w_deg: 0, wdot_deg_per_day: 1}\n");
  const std::string manoeuvres = scratch.write("burns.csv", "time_utc\n2014-12-10T00:00:00\n");
  const ProgramRun run = run_period_on(scratch, 0.2, {"--body", body, "--manoeuvres", manoeuvres});
  ASSERT_EQ(run.status, 0) << run.err;
  EXPECT_NEAR(run.json()["period_h"], 6, 1e-4);
  EXPECT_NEAR(run.json()["synodic_period_h"], 6 * 1440 / 1438.0, 1e-4);
  EXPECT_EQ(Table::read(scratch / "out/folded.csv").rows(), 300U);
  EXPECT_EQ(Table::read(scratch / "out/blocks.csv").rows(), 2U);
  EXPECT_THAT(scratch.read("out/report.html"), testing::HasSubstr("Folded curve"));

  const std::vector<std::string> pole{"--pole-lambda-deg", "90", "--pole-beta-deg", "66.5607",
                                      "--threads"};
  std::vector<nlohmann::json> results;
  for (const char* threads : {"1", "2"}) {
    std::vector<std::string> words = pole;
    words.emplace_back(threads);
    results.push_back(run_period_on(scratch, 0.2, words).json());
  }
  EXPECT_NEAR(results[0]["period_h"], 6, 1e-4);
  EXPECT_EQ(results[0], results[1]);
}

TEST(PeriodCommand, WarnsEverywhereThatOnePeriodDoesNotFit) {
  std::string text = "time_h,magnitude\n";
  for (int k = 0; k < 300; ++k) {
    const double turns = 2 * std::numbers::pi * k / 4;
    text += fmt::format(
        "{},{:.3f}\n", k / 4.0,
        k % 17 == 5 ? 0 : 14 + 0.3 * std::cos(turns / 3) + 0.15 * std::cos(turns / 4.7));
  }
  const Scratch scratch;
  const std::vector<std::string> words{"period", scratch.write("curve.csv", text), "--out",
                                       scratch / "out"};
  const ProgramRun run = run_cometnav(words);
  for (const std::string& said : {run.out, run.err, scratch.read("out/report.html")})
    EXPECT_THAT(said, testing::HasSubstr("does not fit: there is a second period of 9.4 h"));
  EXPECT_THAT(run.err, testing::HasSubstr("18 samples have a magnitude of exactly 0"));
  const nlohmann::json json =
      run_cometnav({words[0], words[1], words[2], words[3], "--json"}).json();
  EXPECT_NEAR(json["period_h"], 6, 0.002);
  EXPECT_NEAR(json["second_period"]["period_h"], 9.4, 0.005);
  EXPECT_EQ(json["one_period_fits"], false);
}

TEST(PeriodCommand, SaysWhenThereIsNoPeriod) {
  const Scratch scratch;
  const ProgramRun run = run_period_on(scratch, 0);
  EXPECT_EQ(run.status, 1);
  EXPECT_THAT(run.json()["reason"].get<std::string>(), testing::HasSubstr("constant"));
  EXPECT_FALSE(run.json().contains("period_h"));
  EXPECT_EQ(run_period_on(scratch, 0.2, {"--pole-ra-deg", "10"}).status, 2);
}

}  // namespace
}  // namespace cometnav::test
