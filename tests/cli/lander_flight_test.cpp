#include <gmock/gmock.h>

#include "cometnav/astro/table.hpp"
#include "cometnav/datasets/scene.hpp"
#include "cometnav/internal/landing.hpp"

#include "cli/run_cometnav.hpp"
#include "support/scratch.hpp"

namespace cometnav {
namespace {

struct LanderFlightCommands : testing::Test {
  test::ProgramRun run(std::vector<std::string> words) const {
    words.insert(words.begin(), "lander");
    words.insert(words.end(), {"--json", "--out", "out"});
    return test::run_cometnav(words, scratch.folder());
  }

  static Eigen::Vector3d vector_in(const nlohmann::json& list) {
    return {list.at(0).get<double>(), list.at(1).get<double>(), list.at(2).get<double>()};
  }

  test::Scratch scratch;
  GeneratedLanding truth =
      generate_landing(GeneratedComet({.model_faces = 5000}).write_body(scratch.folder()));
};

TEST_F(LanderFlightCommands, DescentRecoversTheReleaseAndComparesModels) {
  const test::ProgramRun done = run({"descent", "landing.yaml", "--compare", "--samples", "50"});
  ASSERT_EQ(done.status, 0) << done.err;
  const nlohmann::json json = done.json();
  EXPECT_LT((vector_in(json["release_velocity_m_s"]) - truth.release_velocity_m_s).norm(), 1e-3);
  EXPECT_LT(json["comparison"].front()["distance_m"], 5);
  EXPECT_GT(json["comparison"].back()["distance_m"], 10);  // a point mass
  EXPECT_EQ(Table::read(scratch / "out/touchdowns.csv").rows(), json["dispersion"]["touchdowns"]);
  EXPECT_THAT(scratch.read("out/report.html"), testing::HasSubstr("Dispersion"));
}

TEST_F(LanderFlightCommands, ReboundRecoversTheUnseenBounce) {
  const test::ProgramRun done = run({"rebound", "landing.yaml", "--starts", "40"});
  ASSERT_EQ(done.status, 0) << done.err;
  const nlohmann::json bounce = done.json()["solutions"][0]["contacts"][1];
  EXPECT_LT((vector_in(bounce["position_m"]) - truth.bounces.contacts[1].place.position_m).norm(),
            25);
  EXPECT_NEAR(bounce["absorption"], truth.bounces.contacts[1].coefficients().value().absorption,
              0.1);
  EXPECT_EQ(Table::read(scratch / "out/contacts.csv").rows(), 3 * done.json()["solutions"].size());
}

TEST_F(LanderFlightCommands, ReboundBouncesForwardAndSaysWhatCannotFit) {
  std::string known = scratch.read("landing.yaml");
  known.erase(known.find("search_area"));  // so that it ends with its sightings
  scratch.write("forward.yaml", known + "restitution: {normal: 0.2, tangential: 0.5}\n");
  const nlohmann::json contacts =
      run({"rebound", "forward.yaml", "--forward"}).json()["solutions"][0]["contacts"];
  EXPECT_GT(contacts.size(), 2U);
  EXPECT_NEAR(contacts[1]["normal_restitution"], 0.2, 1e-9);

  const std::string time = (truth.bounces.contacts[0].time + 100).iso(TimeScale::utc);
  scratch.write("absurd.yaml",
                known + "  - {name: glint, time: " + time +
                    ", from_m: [0, 0, 9000], ra_deg: 0, dec_deg: 0, tolerance_deg: 1}\n");
  const test::ProgramRun failed = run({"rebound", "absurd.yaml", "--starts", "8"});
  EXPECT_EQ(failed.status, 1);
  EXPECT_THAT(failed.err, testing::ContainsRegex("glint is [0-9.]+ deg over its limit of 1"));
}

}  // namespace
}  // namespace cometnav
