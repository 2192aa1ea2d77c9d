#include <gmock/gmock.h>

#include "cometnav/astro/table.hpp"

#include "cli/run_cometnav.hpp"
#include "datasets/planted_comets.hpp"
#include "support/scratch.hpp"

namespace cometnav {
namespace {

TEST(DetectCommand, RanksACometAndPassesOverABadFrame) {
  const test::Scratch scratch;
  const planted::CometSlot slot({.exposure_s = 1,
                                 .catalogue_magnitude = 9,
                                 .brightest_comet = 9,
                                 .faintest_comet = 9.1,
                                 .comets = 1,
                                 .comets_at_rest = 0});
  std::vector<std::string> words = slot.write_files(scratch.folder());
  words.push_back(scratch.write("broken.raw", "short"));
  words.insert(words.begin(), {"detect", "--json", "--out", scratch / "out"});
  const test::ProgramRun ran = test::run_cometnav(words);
  ASSERT_EQ(ran.status, 0) << ran.err;
  EXPECT_EQ(ran.json()["frames"][5]["status"], "skipped");
  const nlohmann::json first = ran.json()["frames"][0];
  int accounted = 0;
  for (const int count : first["fates"]) accounted += count;
  EXPECT_EQ(accounted, first["clusters"]);

  const Table table = Table::read(scratch / "out/candidates.csv");
  ASSERT_EQ(table.rows(), 5);
  const Eigen::Vector3d truth = slot.shot(4).planted[0].direction;
  const double miss_arcsec =
      3600 * (table.number(4, table.column("dec_deg")) - degrees(std::asin(truth.z())));
  EXPECT_LT(std::abs(miss_arcsec), 4 * table.number(4, table.column("sigma_dec_arcsec")));
  EXPECT_LT(table.number(4, table.column("sigma_dec_arcsec")), 1.5);
  EXPECT_THAT(scratch.read("out/report.html"), testing::HasSubstr("Candidate 1"));

  words.insert(words.end(),
               {"--artefacts", scratch / "out/artefacts.csv", "--faintest-magnitude", "8"});
  EXPECT_EQ(test::run_cometnav(words).status, 1);
  words.insert(words.end(), {"--cone-deg", "1"});
  EXPECT_THAT(test::run_cometnav(words).err, testing::HasSubstr("--ra-deg"));
}

TEST(SourcesCommand, ListsRatesAndMagnitudesOrSaysWhyNot) {
  const test::Scratch scratch;
  const planted::CometSlot slot({.exposure_s = 0.5,
                                 .sky_magnitude = 0,
                                 .brightest_comet = 6,
                                 .faintest_comet = 6,
                                 .comets = 1});
  slot.write_files(scratch.folder());
  const auto run = [&](const char* option, const char* value) {
    return test::run_cometnav({"sources", "slot_0.raw", "--camera", "navcam", "--geometry",
                               "geometry.csv", "--out", "out", option, value},
                              scratch.folder());
  };
  ASSERT_EQ(run("--zero-point", "15.5").status, 0);
  const Table table = Table::read(scratch / "out/sources.csv");
  const auto cell = [&](const char* column) { return table.number(0, table.column(column)); };
  EXPECT_NEAR(cell("sample"),
              true_pixel(slot.shot(0), slot.shot(0).planted[0].direction).value().x(), 0.05);
  EXPECT_NEAR(cell("signal_dn_s"), 2 * cell("signal"), 0.01);
  EXPECT_NEAR(cell("magnitude"), 6, 0.05);
  EXPECT_EQ(run("--threshold-sigmas", "1e6").status, 1);
  EXPECT_EQ(run("--centroid", "best").status, 2);
}

}  // namespace
}  // namespace cometnav
