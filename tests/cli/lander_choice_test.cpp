// The commands from before a landing to the search after it, on the rubble pile.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "cometnav/astro/table.hpp"
#include "cometnav/internal/landing.hpp"

#include "cli/run_cometnav.hpp"
#include "support/scratch.hpp"

namespace cometnav {
namespace {

struct RubblePile : testing::Test {
  RubblePile() { write_rubble_drop(scratch.folder()); }

  test::ProgramRun lander(const std::string& command, const std::string& sections,
                          std::vector<std::string> words = {}) const {
    scratch.write("case.yaml", "body: rubble.yaml\norbiter: home.csv\n" + sections);
    words.insert(words.begin(), {"lander", command, "case.yaml", "--json", "--out", command});
    return test::run_cometnav(words, scratch.folder());
  }

  test::Scratch scratch;
};

TEST_F(RubblePile, AReleaseFliesToItsLatitudeAndLongitude) {
  const std::string site = "site: {latitude_deg: -10, longitude_deg: 40}\n";
  ASSERT_EQ(lander("release", site, {"--to", "2018-10-03T01:00"}).status, 0);
  const test::ProgramRun flown =
      lander("descent", site + scratch.read("release/release.yaml"), {"--model", "fast"});
  EXPECT_NEAR(flown.json()["touchdown"]["latitude_deg"], -10, 0.02);
  EXPECT_NEAR(flown.json()["touchdown"]["longitude_deg"], 40, 0.02);
  EXPECT_THAT(flown.err, testing::HasSubstr("no use of the scenario's site"));

  const test::ProgramRun slow =
      lander("release", site, {"--to", "2018-10-03T00:00", "--most-impact-m-s", "0.1"});
  EXPECT_EQ(slow.status, 1);
  EXPECT_THAT(slow.err, testing::HasSubstr("the impact's speed is"));
}

// The two share no model of a bounce: one is a rigid body, and the other a prior.
TEST_F(RubblePile, TheDroppedBoxRestsWhereTheSearchExpectsIt) {
  const auto run = [this](std::vector<std::string> words) {
    return test::run_cometnav(std::move(words), scratch.folder());
  };
  const test::ProgramRun dropped =
      run({"lander", "descent", "drop.yaml", "--samples", "100", "--json", "--out", "drop"});
  EXPECT_NEAR(dropped.json()["bounces"]["at_rest"], 1, 1e-9);
  const test::ProgramRun found =
      run({"lander", "locate", "drop.yaml", "--candidates", "drop/rests.csv", "--particles", "1000",
           "--json", "--out", "place"});
  int held = 0;
  const nlohmann::json candidates = found.json()["candidates"];
  for (const nlohmann::json& candidate : candidates) held += candidate["level"] < 0.95 ? 1 : 0;
  EXPECT_GT(held, 75);
}

TEST_F(RubblePile, ReboundsEndOnGroundThatTheLightAllows) {
  const std::string flight =
      "contacts:\n- {time: 2018-10-03T02:00, latitude_deg: 0, longitude_deg: 0, velocity_in_m_s: "
      "[-0.2, 0, 0]}\n"
      "- {time: 2018-10-03T02:30, tolerance_s: 60}\nsearch_area: {latitude_deg: 0, longitude_deg: "
      "0, radius_m: 300}\n";
  const test::ProgramRun light = lander("contacts", "site: {latitude_deg: 5, longitude_deg: 12}\n");
  const std::string sunset = fmt::format("sunsets: [{{time: {}, tolerance_s: 200}}]\n",
                                         light.json()["daylight"][1]["end_utc"].get<std::string>());
  const auto share_on_allowed_ground = [&](const std::string& evidence) {
    EXPECT_EQ(lander("rebound", flight + evidence, {"--starts", "40", "--model", "fast"}).status,
              0);
    lander("exclusion", flight + sunset, {"--candidates", "rebound/contacts.csv"});
    const Table sites = Table::read(scratch / "exclusion/sites.csv");
    double near_allowed = 0;
    for (std::size_t row = 1; row < sites.rows(); row += 2)  // each solution's second contact
      near_allowed += sites.number(row, sites.column("to_allowed_m")) < 14 ? 1 : 0;
    return 2 * near_allowed / static_cast<double>(sites.rows());
  };
  EXPECT_EQ(share_on_allowed_ground(sunset), 1);
  EXPECT_LT(share_on_allowed_ground(""), 0.7);
}

TEST_F(RubblePile, BadSectionsAreRefusedByName) {
  for (const auto& [sections, words] : std::vector<std::pair<std::string, std::string>>{
           {"site: {latitude_deg: 95, longitude_deg: 0}", "site.latitude_deg"},
           {"site: {latitude_deg: 5, longitude_deg: 0, position_m: [1, 2, 3]}", "not both"},
           {"link_losses: [{time: 2018-10-03T05:00}]", "tolerance_s"},
           {"lander: {mass_kg: 5, inertia_kg_m2: [1, 1, 3], box_m: [1, 1, 1]}",
            "sum of the other two"},
           {"roughness: 0.2", "there is no evidence"}}) {
    const test::ProgramRun refused = lander("locate", sections + "\n");
    EXPECT_EQ(refused.status, 2);
    EXPECT_THAT(refused.err, testing::HasSubstr(words));
  }
}

}  // namespace
}  // namespace cometnav
