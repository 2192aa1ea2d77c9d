#include <cmath>
#include <numbers>
#include <random>

#include <gmock/gmock.h>

#include "cometnav/shape/mass_properties.hpp"
#include "cometnav/shape/meshing.hpp"

#include "shape/solids.hpp"
#include "support/scratch.hpp"

namespace cometnav {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

Mesh soup_of(const Mesh& mesh) {
  Mesh soup;
  for (const auto& [a, b, c] : mesh.faces) {
    soup =
        test::joined(std::move(soup),
                     {{mesh.vertices_m[a], mesh.vertices_m[b], mesh.vertices_m[c]}, {{0, 1, 2}}});
  }
  return soup;
}

// Without the faces that reach above the equator.
Mesh bowl(double radius_m, int levels) {
  Mesh mesh = test::ball(radius_m, levels);
  std::erase_if(mesh.faces, [&](const Mesh::Face& face) {
    return std::ranges::any_of(face, [&](auto vertex) { return mesh.vertices_m[vertex].z() > 0; });
  });
  return mesh;
}

double volume_of(const Mesh& mesh) {
  return mass_properties(mesh).volume_m3;
}

TEST(SelfIntersections, NoneInASolidOrItsSoup) {
  EXPECT_TRUE(find_self_intersections(test::ball(5, 3)).pairs.empty());
  EXPECT_TRUE(find_self_intersections(soup_of(test::ball(5, 2))).pairs.empty());
}

// A peg through the top of a box, clear of its diagonal: the peg's four sides cross face 2 alone.
TEST(SelfIntersections, TwoCrossingBoxes) {
  Mesh mesh = test::joined(test::box({0, 0, 0}, {10, 10, 10}), test::box({7, 1, 9}, {8, 2, 11}));
  const SelfIntersections found = find_self_intersections(mesh);
  EXPECT_THAT(found.faces, ElementsAre(2, 16, 17, 18, 19, 20, 21, 22, 23));
  ASSERT_EQ(found.pairs.size(), 8U);
  EXPECT_THAT(found.pairs.back(), ElementsAre(2, 23));

  mesh.faces.insert(mesh.faces.begin(), {0, 0, 1});
  EXPECT_THAT(find_self_intersections(mesh).pairs.back(), ElementsAre(3, 24));
}

TEST(SelfIntersections, TellsTouchingFromTheLeastGap) {
  const auto stacked = [](double base_m) {
    return test::joined(test::box({0, 0, 0}, {10, 10, 10}), test::box({7, 1, base_m}, {8, 2, 11}));
  };
  EXPECT_FALSE(find_self_intersections(stacked(10)).pairs.empty());
  EXPECT_TRUE(find_self_intersections(stacked(std::nextafter(10.0, 11.0))).pairs.empty());
}

TEST(Repair, LeavesASoundMeshAsItIs) {
  const Mesh hollow = test::joined(test::ball(5, 2), test::inside_out(test::ball(0.1, 1)));
  const RepairedMesh repaired = repair_mesh(hollow);
  EXPECT_EQ(repaired.mesh.faces, hollow.faces);
  EXPECT_EQ(repaired.mesh.vertices_m, hollow.vertices_m);
}

TEST(Repair, ClosesABoxThatLacksASideAndAFace) {
  Mesh mesh = test::box({0, 0, 0}, {2, 3, 4});
  mesh.faces.erase(mesh.faces.begin(), mesh.faces.begin() + 3);
  const RepairedMesh repaired = repair_mesh(mesh);
  EXPECT_TRUE(repaired.check.closed() && repaired.check.oriented());
  EXPECT_EQ(repaired.filled_holes, 2U);
  EXPECT_EQ(repaired.added_faces, 3U);
  EXPECT_NEAR(repaired.added_area_m2, 9, 1e-12);
  EXPECT_NEAR(volume_of(repaired.mesh), 24, 1e-12);
}

TEST(Repair, FillsHolesThatMeetAtAVertexOneByOne) {
  Mesh mesh = test::box({0, 0, 0}, {2, 3, 4});
  for (const int face : {8, 4, 0}) mesh.faces.erase(mesh.faces.begin() + face);
  const RepairedMesh repaired = repair_mesh(mesh);
  EXPECT_EQ(repaired.filled_holes, 3U);
  EXPECT_EQ(repaired.split_vertices, 0U);
  EXPECT_NEAR(volume_of(repaired.mesh), 24, 1e-12);
  EXPECT_TRUE(find_self_intersections(repaired.mesh).pairs.empty());
}

TEST(Repair, PutsAFlatLidOnABowlUnlessItsRimIsTooLong) {
  const RepairedMesh lidded = repair_mesh(test::inside_out(bowl(2, 4)), {.most_hole_edges = 64});
  EXPECT_NEAR(lidded.added_area_m2, 32 * 4 * std::sin(std::numbers::pi / 32), 1e-12);
  EXPECT_NEAR(volume_of(lidded.mesh), volume_of(test::ball(2, 4)) / 2, 1e-11);
  EXPECT_EQ(lidded.turned_faces, 1024U);

  Mesh terrain = bowl(2, 4);
  std::swap(terrain.faces[0][0], terrain.faces[0][1]);
  const RepairedMesh open = repair_mesh(terrain, {.most_hole_edges = 63});
  EXPECT_EQ(open.open_holes, 1U);
  EXPECT_EQ(open.check.open_edges.count, 64U);
  EXPECT_EQ(open.turned_faces, 1U);
}

TEST(Repair, MakesASolidOfASoupWithCracksAndRandomWindings) {
  const Mesh ball = test::ball(100, 3);
  Mesh soup = soup_of(ball);
  std::mt19937 random(1);
  std::uniform_real_distribution<double> crack_m(-1e-4, 1e-4);
  for (Eigen::Vector3d& vertex_m : soup.vertices_m) {
    for (double& coordinate_m : vertex_m) coordinate_m += crack_m(random);
  }
  std::size_t turned = 0;
  for (Mesh::Face& face : soup.faces) {
    if (random() % 3 == 0) continue;
    std::swap(face[0], face[1]);
    ++turned;
  }
  EXPECT_THAT(test::error_of([&] { repair_mesh(soup); }), HasSubstr("`weld_distance_m`"));
  const RepairedMesh repaired = repair_mesh(soup, {.weld_distance_m = 4e-4});
  EXPECT_EQ(repaired.mesh.vertices_m.size(), ball.vertices_m.size());
  EXPECT_EQ(repaired.turned_faces, turned);
  EXPECT_EQ(repaired.added_faces, 0U);
  EXPECT_NEAR(volume_of(repaired.mesh) / volume_of(ball), 1, 3e-6);
}

TEST(Repair, RemovesAFinARepeatAndACollapsedFace) {
  Mesh mesh = test::box({0, 0, 0}, {10, 10, 10});
  mesh.vertices_m.emplace_back(5, -0.5, -0.5);
  mesh.faces.insert(mesh.faces.end(), {{0, 1, 8}, {3, 2, 0}, {4, 4, 5}});
  const RepairedMesh repaired = repair_mesh(mesh);
  EXPECT_EQ(repaired.removed_faces, 3U);
  EXPECT_EQ(repaired.mesh.vertices_m.size(), 8U);
  EXPECT_TRUE(repaired.check.closed() && repaired.check.oriented());
  EXPECT_NEAR(volume_of(repaired.mesh), 1000, 1e-10);
}

TEST(Repair, PartsTwoBoxesThatShareAnEdge) {
  Mesh mesh = test::joined(test::box({0, 0, 0}, {1, 1, 1}), test::box({1, 1, 0}, {3, 3, 1}));
  weld_vertices(mesh);
  EXPECT_THAT(test::error_of([&] { decimate_mesh(mesh, 8); }), HasSubstr("1 non-manifold edge"));
  const RepairedMesh repaired = repair_mesh(mesh);
  EXPECT_EQ(repaired.split_vertices, 2U);
  EXPECT_TRUE(repaired.check.closed() && repaired.check.oriented());
  EXPECT_NEAR(volume_of(repaired.mesh), 5, 1e-12);
}

TEST(Repair, RefusesWhatIsNoSurface) {
  const auto error = [](const Mesh& mesh, const RepairOptions& options = {}) {
    return test::error_of([&] { repair_mesh(mesh, options); });
  };
  EXPECT_THAT(error({}), HasSubstr("no faces"));
  EXPECT_THAT(error({{{0, 0, 0}, {1, 0, 0}}, {{0, 1, 2}}}), HasSubstr("vertex 3 in face 1"));
  EXPECT_THAT(error({{{0, 0, 0}, {1, 0, 0}, {0, NAN, 0}}, {{0, 1, 2}}}),
              HasSubstr("vertex 3 at no"));
  EXPECT_THAT(error({{{0, 0, 0}, {1, 0, 0}}, {{0, 1, 1}}}), HasSubstr("no face with any area"));
  EXPECT_THAT(error(test::ball(1, 0), {.weld_distance_m = -1}), HasSubstr("`weld_distance_m`"));
  EXPECT_THAT(error(test::ball(1, 0), {.least_piece_share = 2}), HasSubstr("`least_piece_share`"));
}

TEST(Decimation, KeepsASpheresVolumeAndRadius) {
  const Eigen::Vector3d centre_m(5000, 0, 0);
  const Mesh fine = test::ball(1000, 5, centre_m);
  const Mesh coarse = decimate_mesh(fine, 501);
  EXPECT_EQ(coarse.faces.size(), 500U);
  EXPECT_EQ(coarse.vertices_m.size(), 252U);  // Euler's formula
  const MeshCheck check = check_mesh(coarse);
  EXPECT_TRUE(check.closed() && check.oriented());
  EXPECT_NEAR(volume_of(coarse) / volume_of(fine), 1, 1e-9);
  // Equilateral faces would sag by 10 m, and their vertices stand out by 3/4 of that.
  for (const Eigen::Vector3d& vertex_m : coarse.vertices_m)
    EXPECT_NEAR((vertex_m - centre_m).norm(), 1007.5, 10);
}

TEST(Decimation, LeavesAMeshThatIsSmallEnoughAndRefusesTooFewFaces) {
  const Mesh ball = test::ball(1, 2);
  EXPECT_EQ(decimate_mesh(ball, ball.faces.size()).vertices_m, ball.vertices_m);
  EXPECT_THAT(test::error_of([&] { decimate_mesh(ball, 3); }), HasSubstr("expected 4 or more"));
}

}  // namespace
}  // namespace cometnav
