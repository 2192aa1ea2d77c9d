#ifdef COMETNAV_WITH_MESHING
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "cometnav/astro/table.hpp"
#include "cometnav/shape/check.hpp"
#include "cometnav/shape/mass_properties.hpp"
#include "cometnav/shape/mesh_file.hpp"

#include "cli/run_cometnav.hpp"
#include "shape/solids.hpp"
#include "support/scratch.hpp"

namespace cometnav {
namespace {

struct ShapeCommand : testing::Test {
  test::ProgramRun shape(std::vector<std::string> words) const {
    words.insert(words.begin(), {"shape", "--out", "out", "--json"});
    return test::run_cometnav(words, scratch.folder());
  }

  test::Scratch scratch;
  Mesh box = test::box({0, 0, 0}, {1000, 2000, 3000});
};

TEST_F(ShapeCommand, RepairsAndConverts) {
  box.faces.pop_back();
  std::swap(box.faces[0][1], box.faces[0][2]);
  write_mesh_file(scratch / "broken.stl", box, 1000);
  EXPECT_THAT(shape({"broken.stl"}).err, testing::HasSubstr("give --unit m or km"));
  EXPECT_EQ(shape({"broken.stl", "--unit", "km"}).json()["closed"], false);
  EXPECT_THAT(shape({"broken.stl", "--unit", "km", "--faces", "8"}).err,
              testing::ContainsRegex("broken.stl.*add --repair"));

  const test::ProgramRun done =
      shape({"broken.stl", "--unit", "km", "--repair", "--format", "ply"});
  ASSERT_EQ(done.status, 0) << done.err;
  EXPECT_EQ(done.json()["repair"]["filled_holes"], 1);
  EXPECT_NEAR(
      mass_properties(load_shape(ShapeFile{.file = scratch / "out/shape_m.ply"}).mesh).volume_m3,
      6e9, 1e-3);
  EXPECT_THAT(scratch.read("out/report.html"), testing::HasSubstr("fills a hole"));
}

TEST_F(ShapeCommand, ComparesAcrossUnitsAndListsIntersections) {
  write_mesh_file(scratch / "box.obj", box, 1000);
  scratch.write("body.yaml", "shape: {file: box.obj, unit: km}");
  const Mesh larger = test::box({-10, -10, -10}, {1010, 2010, 3010});
  write_mesh_file(scratch / "larger.off", larger, 1);
  const nlohmann::json compared =
      shape({"body.yaml", "--compare", "larger.off", "--unit", "m"}).json();
  EXPECT_NEAR(compared["comparison"]["first_to_second"]["signed_mean_m"], -10, 1e-6);
  EXPECT_NEAR(compared["comparison"]["hausdorff_m"], 10 * std::sqrt(3), 1e-6);
  EXPECT_EQ(compared["self_intersections"], 0);

  // A spike from inside the box through its floor.
  const auto first = static_cast<std::uint32_t>(box.vertices_m.size());
  box.vertices_m.insert(box.vertices_m.end(), {{100, 900, 50}, {110, 900, 50}, {105, 900, -50}});
  box.faces.push_back({first, first + 1, first + 2});
  write_mesh_file(scratch / "spiked.obj", box, 1);
  EXPECT_EQ(shape({"spiked.obj", "--unit", "m"}).json()["self_intersections"], 1);
  const Table pairs = Table::read(scratch / "out/intersections.csv");
  EXPECT_EQ(pairs.text(0, pairs.column("other_face")), std::to_string(box.faces.size()));
}

}  // namespace
}  // namespace cometnav
#endif
