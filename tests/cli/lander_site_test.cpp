#include <cmath>
#include <numbers>

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "cometnav/astro/table.hpp"
#include "cometnav/shape/mesh.hpp"

#include "cli/run_cometnav.hpp"
#include "support/scratch.hpp"

namespace cometnav {
namespace {

// An octahedron that stands still in J2000, with the Sun over +x and the orbiter over +z.
struct LanderSiteCommands : testing::Test {
  LanderSiteCommands() {
    scratch.write("b.obj",
                  "v 1 0 0\nv -1 0 0\nv 0 1 0\nv 0 -1 0\nv 0 0 1\nv 0 0 -1\n"
                  "f 1 3 5\nf 3 2 5\nf 2 4 5\nf 4 1 5\nf 3 1 6\nf 2 3 6\nf 4 2 6\nf 1 4 6\n");
    scratch.write(
        "b.yaml",
        "name: b\nshape: {file: b.obj, unit: km}\n"
        "rotation: {pole_ra_deg: -90, pole_dec_deg: 90, w_deg: 0, wdot_deg_per_day: 0}\n");
    scratch.write("orbit.csv",
                  "time_utc,x_m,y_m,z_m,sun_x_m,sun_y_m,sun_z_m\n"
                  "2015-06-13T00:00:00,0,0,3e4,1.495978707e11,0,0\n2015-06-13T10:00:00,0,0,3e4,1."
                  "495978707e11,0,0\n");
  }

  test::ProgramRun run(const std::string& command, const std::string& sections,
                       std::vector<std::string> words = {}) const {
    scratch.write("s.yaml", "body: b.yaml\norbiter: orbit.csv\n" + sections);
    words.insert(words.begin(), {"lander", command, "s.yaml", "--json", "--out", "out"});
    return test::run_cometnav(words, scratch.folder());
  }

  test::Scratch scratch;
};

TEST_F(LanderSiteCommands, ExclusionWritesEachLayerAndScoresSites) {
  const std::string evidence =
      "daylight: [[2015-06-13T01:00:00, 2015-06-13T02:00:00]]\n"
      "link_windows: [[2015-06-13T03:00:00, 2015-06-13T04:00:00]]\n";
  scratch.write("spots.csv", "name,x_m,y_m,z_m\nfar,-300,300,400\nnear,300,300,400\n");
  const test::ProgramRun done = run("exclusion", evidence, {"--candidates", "spots.csv"});
  ASSERT_EQ(done.status, 0) << done.err;
  EXPECT_EQ(done.json()["allowed"], 2);
  EXPECT_EQ(done.json()["candidates"][0]["name"], "near");
  const Table facets = Table::read(scratch / "out/exclusion.csv");
  EXPECT_EQ(facets.text(0, facets.column("excluded_by")), "");
  EXPECT_EQ(facets.text(5, facets.column("excluded_by")), "daylight+radio");
  EXPECT_EQ(read_mesh(scratch / "out/exclusion.ply", 1).faces.size(), 8U);

  EXPECT_EQ(run("exclusion", evidence + "darkness: [[2015-06-13T05:00:00, 2015-06-13T06:00:00]]\n")
                .status,
            1);
  EXPECT_EQ(run("exclusion", "").status, 2);
}

TEST_F(LanderSiteCommands, ContactsWaitForTheLanderToWake) {
  const test::ProgramRun done = run("contacts", R"(
site: {position_m: [300, 300, 400]}
attitude: {x_axis: [1, 0, 0], z_axis: [0, 0, 1]}
panels: [{name: wall, normal: [1, 0, 0], area_m2: 0.1}]
power: {efficiency: 0.2}
)");
  ASSERT_EQ(done.status, 0) << done.err;
  EXPECT_EQ(done.json()["links"][0]["start_utc"], "2015-06-13T00:15:00.0");
  const Table conditions = Table::read(scratch / "out/conditions.csv");
  EXPECT_NEAR(conditions.number(0, conditions.column("power_w")), 27.22, 1e-3);
}

// The lander's x is along J2000's y at 00:09:55, and it turns about z in 500 s.
TEST_F(LanderSiteCommands, AttitudeFollowsASpinWindowByWindow) {
  std::string table =
      "time_utc,lander_x_nt,lander_y_nt,lander_z_nt,orbiter_x_nt,orbiter_y_nt,orbiter_z_nt\n";
  for (int second = 0; second <= 2400; second += 10) {
    const double angle = std::numbers::pi * (0.5 + (second - 595) / 250.0);
    const Eigen::Vector3d field(10 * std::sin(second / 37.0), 5 + 8 * std::cos(second / 91.0),
                                9 * std::sin(second / 53.0));
    table += fmt::format("2015-06-13T00:{:02}:{:02},{},{},{},{},{},{}\n", second / 60, second % 60,
                         std::cos(angle) * field.x() + std::sin(angle) * field.y() + 20,
                         std::cos(angle) * field.y() - std::sin(angle) * field.x(), field.z(),
                         field.x(), field.y(), field.z());
  }
  scratch.write("field.csv", table);
  const test::ProgramRun done = run(
      "attitude",
      "magnetometer: {table: field.csv, sigma_nt: 0.5}\nspin: {shortest_s: 400, longest_s: 700}\n",
      {"--window-s", "1200"});
  ASSERT_EQ(done.status, 0) << done.err;
  const nlohmann::json fits = done.json()["attitudes"];
  ASSERT_EQ(fits.size(), 2U);
  EXPECT_NEAR(fits[0]["x_axis"][1], 1, 1e-4);
  EXPECT_NEAR(fits[1]["spin_period_s"], 500, 0.1);
}

}  // namespace
}  // namespace cometnav
