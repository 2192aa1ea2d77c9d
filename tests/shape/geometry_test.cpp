#include <numbers>

#include <Eigen/Geometry>
#include <gmock/gmock.h>

#include "cometnav/shape/check.hpp"
#include "cometnav/shape/mass_properties.hpp"

#include "solids.hpp"
#include "support/scratch.hpp"

namespace cometnav {
namespace {

using testing::HasSubstr;

Mesh unit_cube() {
  return test::box({0, 0, 0}, {1, 1, 1});
}

LoadedShape saved_and_loaded(const Mesh& mesh, const LoadShapeOptions& options = {}) {
  const test::Scratch scratch;
  write_obj(scratch / "rock.obj", mesh, 1);
  return load_shape(Body{.shape = ShapeFile{scratch / "rock.obj"}}, options);
}

TEST(MassProperties, MatchATurnedBoxFarFromTheOrigin) {
  const Eigen::Matrix3d turn(Eigen::AngleAxisd(0.4, Eigen::Vector3d(1, 2, 3).normalized()));
  const Eigen::Vector3d centre_m(1e8, -2e8, 3e8);
  Mesh mesh = test::box({-3, -2, -1}, {3, 2, 1});
  for (Eigen::Vector3d& vertex : mesh.vertices_m) vertex = centre_m + turn * vertex;
  const MassProperties mass = mass_properties(mesh);
  const Eigen::Vector3d moments_m2 = Eigen::Vector3d(16 + 4, 36 + 4, 36 + 16) / 12;
  EXPECT_NEAR(mass.volume_m3, 48, 1e-5);
  EXPECT_NEAR(mass.area_m2, 88, 1e-5);
  EXPECT_LT((mass.centroid_m - centre_m).norm(), 1e-6);
  EXPECT_TRUE(mass.principal_moments_m2.isApprox(moments_m2, 1e-6));
  EXPECT_TRUE(mass.principal_from_body.isApprox(turn.transpose(), 1e-6));
  EXPECT_TRUE(mass.inertia_m2.isApprox(turn * moments_m2.asDiagonal() * turn.transpose(), 1e-6));
  EXPECT_EQ(check_mesh(mesh).describe(), "closed and facing outwards");
}

TEST(MeshGeometry, ApproachesASphere) {
  const Mesh mesh = test::ball(2, 5);
  EXPECT_NEAR(mass_properties(mesh).volume_m3, 32 * std::numbers::pi / 3, 0.06);
  EXPECT_NEAR(mass_properties(mesh).principal_moments_m2.x(), 0.4 * 4, 0.003);
  EXPECT_NEAR(bounding_radius_m(mesh, {1, 0, 0}), 3, 1e-12);
  const double half_edge_rad = std::numbers::pi / 128;
  const std::vector<Eigen::Vector3d> normals = vertex_normals(mesh);
  for (std::size_t i = 0; i < normals.size(); ++i)
    ASSERT_LT((normals[i] - mesh.vertices_m[i] / 2).norm(), half_edge_rad);
}

TEST(MeshGeometry, WeighsNormalsByArea) {
  const Mesh slab = test::box({0, 0, 0}, {1, 2, 3});
  EXPECT_TRUE(vertex_normals(slab)[0].isApprox(Eigen::Vector3d(-6, -3, -2) / 7));
}

TEST(MeshGeometry, FindsTheMedianEdge) {
  EXPECT_EQ(median_edge_length_m(unit_cube()), 1);
}

TEST(MeshCheck, CountsAndPlacesEachFault) {
  Mesh reversed = unit_cube();
  std::swap(reversed.faces[0][0], reversed.faces[0][1]);
  EXPECT_EQ(check_mesh(reversed).describe(),
            "1 reversed face, at face 1, near (0.333333, 0.666667, 0) m");

  Mesh open = unit_cube();
  open.faces.pop_back();
  EXPECT_EQ(check_mesh(open).open_edges.count, 3U);

  Mesh doubled = unit_cube();
  doubled.faces.push_back(doubled.faces[4]);
  EXPECT_EQ(check_mesh(doubled).non_manifold_edges.count, 3U);

  Mesh collapsed = unit_cube();
  collapsed.faces.push_back({0, 1, 1});
  EXPECT_EQ(check_mesh(collapsed).degenerate_faces.face, 12U);
  EXPECT_TRUE(check_mesh(collapsed).closed());

  const Mesh moebius{test::ball(1, 0).vertices_m,
                     {{0, 1, 2}, {2, 1, 3}, {2, 3, 4}, {4, 3, 0}, {4, 0, 1}}};
  EXPECT_FALSE(check_mesh(moebius).oriented());
}

TEST(MeshCheck, TellsACavityFromAnInvertedLobe) {
  const Mesh body = test::ball(10, 2);
  const Mesh hollow = test::joined(body, test::inside_out(unit_cube()));
  EXPECT_TRUE(check_mesh(hollow).oriented());
  EXPECT_EQ(check_mesh(hollow).components, 2U);
  EXPECT_TRUE(check_mesh(test::inside_out(hollow)).inside_out);
  const Mesh moon = test::inside_out(test::box({20, 0, 0}, {21, 1, 1}));
  EXPECT_EQ(check_mesh(test::joined(body, moon)).reversed_faces.count, 12U);
}

TEST(LoadShape, RepairsWhatIsSafeAndSaysSo) {
  EXPECT_EQ(saved_and_loaded(unit_cube()).repairs(), "");
  Mesh seamed = test::inside_out(unit_cube());
  seamed.vertices_m.push_back(seamed.vertices_m[seamed.faces[0][0]]);
  seamed.faces[0][0] = 8;
  const LoadedShape loaded = saved_and_loaded(seamed);
  EXPECT_EQ(loaded.welded_vertices, 1U);
  EXPECT_THAT(loaded.repairs(), HasSubstr("inside out"));
  EXPECT_DOUBLE_EQ(mass_properties(loaded.mesh).volume_m3, 1);
}

TEST(LoadShape, RefusesAnOpenOrMixedSurface) {
  Mesh mesh = unit_cube();
  mesh.faces.pop_back();
  EXPECT_THAT(test::error_of([&] { saved_and_loaded(mesh); }),
              testing::ContainsRegex("rock.obj: .* 3 open edges, the first at face"));
  EXPECT_EQ(saved_and_loaded(mesh, {.allow_open = true}).mesh.faces.size(), 11U);
  std::swap(mesh.faces[5][0], mesh.faces[5][1]);
  EXPECT_THAT(test::error_of([&] { saved_and_loaded(mesh, {.allow_open = true}); }),
              HasSubstr("1 reversed face, at face 6"));
}

}  // namespace
}  // namespace cometnav
