#include <cmath>

#include <gmock/gmock.h>

#include "cometnav/astro/table.hpp"
#include "cometnav/astro/units.hpp"

#include "cli/run_cometnav.hpp"
#include "shape/solids.hpp"
#include "support/scratch.hpp"

namespace cometnav {
namespace {

// A ball of 1 km, 100 m off the origin, whose escape speed is about 1 m/s.
struct GravityCommand : testing::Test {
  GravityCommand() {
    write_ply(scratch / "ball.ply", test::ball(1000, 4, {0, 0, 100}), 1);
    scratch.write("ball.yaml",
                  "shape: {file: ball.ply, unit: m}\ngm_m3_s2: 500\n"
                  "harmonics: {reference_radius_m: 1000, coefficients: {C20: 0.02}}\n");
    scratch.write("points.csv", "x_m,y_m,z_m\n0,0,5100\n500,0,100\n");
  }

  test::ProgramRun run(std::vector<std::string> words) const {
    words.insert(words.begin(), {"gravity", "--body", "ball.yaml", "--out", "out", "--json"});
    return test::run_cometnav(words, scratch.folder());
  }

  double cell(const std::string& file, std::size_t row, std::string_view column) const {
    const Table table = Table::read(scratch / "out" / file);
    return table.number(row, table.column(column));
  }

  test::Scratch scratch;
};

TEST_F(GravityCommand, GivesABallsFieldAndHarmonics) {
  const test::ProgramRun ran = run({"--points", "points.csv", "--gradient"});
  ASSERT_EQ(ran.status, 0) << ran.err;
  EXPECT_EQ(ran.json()["model"], "polyhedron");
  EXPECT_NEAR(cell("gravity.csv", 0, "potential_m2_s2"), 0.1, 1e-6);
  EXPECT_NEAR(cell("gravity.csv", 0, "az_m_s2"), -2e-5, 1e-9);
  EXPECT_NEAR(cell("gravity.csv", 0, "gzz_s2"), 8e-9, 1e-12);
  EXPECT_NEAR(cell("gravity.csv", 1, "ax_m_s2"), -2.5e-4, 3e-6);
  EXPECT_EQ(cell("gravity.csv", 0, "inside"), 0);
  EXPECT_EQ(cell("gravity.csv", 1, "inside"), 1);

  constexpr std::size_t c20 = 3;
  EXPECT_EQ(cell("harmonics.csv", c20, "measured"), 0.02);
  EXPECT_NEAR(cell("harmonics.csv", c20, "mesh"), 0.01, 1e-12);
  EXPECT_NEAR(cell("harmonics.csv", c20, "recentred_mesh"), 0, 1e-12);
}

TEST_F(GravityCommand, RecentresOnRequest) {
  ASSERT_EQ(run({"--points", "points.csv", "--model", "fast", "--recentre"}).status, 0);
  EXPECT_NEAR(cell("gravity.csv", 0, "potential_m2_s2"), 500.0 / 5100, 1e-6);
}

TEST_F(GravityCommand, MapsASpinningBall) {
  const test::ProgramRun ran = run({"--period-h", std::to_string(radians(360) / 3e-4 / 3600)});
  ASSERT_EQ(ran.status, 0) << ran.err;
  EXPECT_NEAR(ran.json()["escape_speed_m_s"]["least"], std::sqrt(1 - 0.3 * 0.3), 0.02);
  EXPECT_NEAR(ran.json()["escape_speed_m_s"]["most"], 1, 0.02);
  // For q = 0.18 of gravity at the equator, the steepest slope is asin(q / (2 - q)).
  EXPECT_NEAR(ran.json()["slope_deg"]["most"], degrees(std::asin(0.18 / 1.82)), 1.5);
  EXPECT_EQ(Table::read(scratch / "out/surface.csv").rows(), 2048);
  EXPECT_EQ(read_mesh(scratch / "out/slope.ply", 1).faces.size(), 2048);
  EXPECT_THAT(scratch.read("out/report.html"), testing::HasSubstr("Escape speed (m/s)"));
}

TEST_F(GravityCommand, WarnsOfHarmonicsInsideTheBoundingSphere) {
  const test::ProgramRun ran = run({"--points", "points.csv", "--model", "harmonics"});
  EXPECT_EQ(ran.status, 0);
  EXPECT_THAT(ran.err, testing::HasSubstr("1 of 2 points are inside the bounding sphere (1100 m)"));
}

TEST_F(GravityCommand, SaysWhatIsWrongWithItsInput) {
  scratch.write("origin.csv", "x_m,y_m,z_m\n0,0,0\n");
  const std::vector<std::pair<std::vector<std::string>, std::string>> cases{
      {{"--points", "points.csv", "--model", "harmonics", "--degree", "3"}, "expected 0 to 2"},
      {{"--points", "points.csv", "--tolerance", "1e-3"}, "expected --model fast"},
      {{"--points", "points.csv", "--model", "mascons"}, "expected polyhedron, fast"},
      {{"--points", "origin.csv", "--model", "point-mass"}, "origin.csv: line 2"},
      {{}, "give --period-h"}};
  for (const auto& [words, message] : cases) {
    const test::ProgramRun ran = run(words);
    EXPECT_EQ(ran.status, 2) << message;
    EXPECT_THAT(ran.err, testing::HasSubstr(message));
  }
}

}  // namespace
}  // namespace cometnav
