// Names from users' files stay text wherever they are written.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "cometnav/astro/table.hpp"
#include "cometnav/datasets/scene.hpp"
#include "cometnav/internal/landing.hpp"
#include "cometnav/internal/navcam_product.hpp"
#include "cometnav/internal/text.hpp"
#include "cometnav/internal/yaml.hpp"

#include "cli/run_cometnav.hpp"
#include "support/scratch.hpp"

namespace cometnav {
namespace {

struct OddNames : testing::Test {
  void run(const std::vector<std::string>& words) const {
    const test::ProgramRun done = test::run_cometnav(words, scratch.folder());
    ASSERT_EQ(done.status, 0) << done.err;
    EXPECT_EQ((done.out + done.err).find('\033'), std::string::npos);
    EXPECT_EQ((done.out + done.err).find(".part"), std::string::npos);
  }

  // No markup in a report, and in a table no cell that a spreadsheet would evaluate.
  void expect_only_text(const std::string& folder) const {
    for (const auto& entry : std::filesystem::recursive_directory_iterator(scratch / folder)) {
      const std::string name = entry.path().lexically_relative(scratch.folder());
      if (name.ends_with(".html")) {
        EXPECT_EQ(scratch.read(name).find("<odd"), std::string::npos) << name;
        EXPECT_NE(scratch.read(name).find("&lt;odd"), std::string::npos) << name;
      } else if (name.ends_with(".csv")) {
        for (const char* start : {",=", "\n=", ",\"=", "\n\"="})
          EXPECT_EQ(scratch.read(name).find(start), std::string::npos) << name;
      }
    }
  }

  std::vector<std::string> cells(const std::string& file, std::string_view column) const {
    const Table table = Table::read(scratch / file);
    std::vector<std::string> all;
    for (std::size_t row = 0; row < table.rows(); ++row) {
      const std::string_view cell = table.text(row, table.column(column));
      all.emplace_back(cell.substr(cell.starts_with('\'') ? 1 : 0));  // as a spreadsheet shows it
    }
    return all;
  }

  void rename_in(const std::string& file, const std::string& before,
                 const std::string& after) const {
    std::string text = scratch.read(file);
    const std::size_t start = text.find(before) + before.size();
    scratch.write(file, text.replace(start, text.find_first_of(after, start) - start,
                                     internal::yaml_text(odd)));
  }

  const std::string odd = "=1+2 <odd a='b'>, \"c\"; #d \033[2J\u00E9";
  test::Scratch scratch;
  GeneratedComet comet{{.model_faces = 5000}};
  std::filesystem::path body = comet.write_body(scratch.folder());
};

TEST_F(OddNames, OfFramesABodyAndAManoeuvreComeThroughNavigation) {
  rename_in("comet.yaml", "name: ", "\n");
  std::vector<std::string> words{"navigate",  "--body", "comet.yaml", "--manoeuvres",
                                 "burns.csv", "--out",  "out"};
  const std::vector<std::string> names{odd, "nan", "#1", "@x"};
  std::vector<Shot> shots = orbit_sequence({.frames = 4, .range_m = 200'000});
  for (std::size_t k = 0; k < shots.size(); ++k) {
    shots[k].camera = shots[k].camera.windowed(352, 352, 320, 320);
    Frame frame = comet.photograph(shots[k]);
    frame.readout = {352, 352};
    write_navcam_product(frame, scratch / fmt::format("f{}.LBL", k));
    words.push_back(names[k] + ".LBL");
    std::filesystem::rename(scratch / fmt::format("f{}.LBL", k), scratch / words.back());
  }
  scratch.write("burns.csv",
                fmt::format("name,time_utc,delta_v_m_s\n{},{},0.001\n", internal::csv_cell(odd),
                            (shots[1].time + 600).iso(TimeScale::utc)));
  run(words);
  expect_only_text("out");
  EXPECT_EQ(cells("out/landmarks/pointing.csv", "frame"), names);
  EXPECT_THAT(cells("out/residuals.csv", "frame"), testing::IsSupersetOf(names));
  EXPECT_THAT(cells("out/parameters.csv", "name"), testing::Contains(odd + ".delta_v"));
  for (const char* file : {"out/solution.yaml", "out/trajectory.oem", "out/run.yaml"})
    run({"info", file});
}

TEST_F(OddNames, OfABodyAContactAndASiteComeThroughTheLanderCommands) {
  generate_landing(body);
  rename_in("comet.yaml", "name: ", "\n");
  rename_in("landing.yaml", "{name: ", ",");
  scratch.write("sites.csv", "name,x_m,y_m,z_m\n" + internal::csv_cell(odd) + ",2000,0,0\n");
  run({"lander", "rebound", "landing.yaml", "--starts", "8", "--out", "out/hops"});
  run({"lander", "exclusion", "landing.yaml", "--candidates", "sites.csv", "--out", "out/map"});
  run({"gravity", "--body", "comet.yaml", "--points", "sites.csv", "--out", "out/field"});
  expect_only_text("out");
  EXPECT_THAT(cells("out/hops/contacts.csv", "contact"), testing::Contains(odd));
  EXPECT_THAT(cells("out/map/sites.csv", "name"), testing::Contains(odd));
}

}  // namespace
}  // namespace cometnav
