#include <Eigen/Geometry>
#include <gtest/gtest.h>
#include <tbb/global_control.h>
#include <tbb/task_arena.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/shape/ray_caster.hpp"

#include "solids.hpp"

namespace cometnav {
namespace {

using Eigen::Vector3d;

std::vector<Vector3d> vertices_and_edge_middles(const Mesh& mesh) {
  std::vector<Vector3d> points = mesh.vertices_m;
  for (const Mesh::Face& face : mesh.faces)
    points.emplace_back((mesh.vertices_m[face[0]] + mesh.vertices_m[face[1]]) / 2);
  return points;
}

std::vector<RayHit> aim_at(const RayCaster& caster, const Vector3d& origin_m,
                           std::vector<Vector3d> targets_m) {
  for (Vector3d& target : targets_m) target = (target - origin_m).normalized();
  std::vector<RayHit> hits(targets_m.size());
  caster.first_hits(origin_m, targets_m, hits);
  return hits;
}

TEST(RayCaster, IsExactFromAfarOnAMeshFarFromTheOrigin) {
  const Vector3d corner_m(1e8, 2e8, -3e8);
  const RayCaster caster(test::box(corner_m, corner_m + Vector3d(100, 100, 100)));
  const Vector3d target_m = corner_m + Vector3d(30, 60, 100);
  const Vector3d direction = Vector3d(1, 2, -3).normalized();
  const RayHit hit = caster.first_hit(target_m - 1e7 * direction, direction);
  ASSERT_TRUE(hit);
  EXPECT_NEAR(hit.distance_m, 1e7, 1e-6);
  const std::vector<Vector3d>& v = caster.mesh().vertices_m;
  const auto [a, b, c] = caster.mesh().faces[hit.face];
  EXPECT_LT((v[a] + hit.u * (v[b] - v[a]) + hit.v * (v[c] - v[a]) - target_m).norm(), 1e-3);
  EXPECT_FALSE(caster.first_hit(target_m - 1e7 * direction, -direction));
}

TEST(RayCaster, DoesNotLeakAtEdgesOrVertices) {
  const RayCaster caster(test::ball(2000, 5));
  for (const Vector3d& origin_m :
       {Vector3d(0, 0, 0), Vector3d(311, -97, 530), Vector3d(3e6, 5e6, 8e6)}) {
    std::vector<Vector3d> targets_m = vertices_and_edge_middles(caster.mesh());
    if (origin_m.norm() > 2000) {
      std::erase_if(targets_m,
                    [&](const Vector3d& p) { return p.dot(origin_m.normalized()) < 200; });
    }
    const std::vector<RayHit> hits = aim_at(caster, origin_m, targets_m);
    for (std::size_t i = 0; i < hits.size(); ++i) {
      const Vector3d offset_m = targets_m[i] - origin_m;
      ASSERT_NEAR(hits[i].distance_m, offset_m.norm(), 0.05) << i;
      ASSERT_NEAR(caster.first_hit(origin_m, offset_m.normalized()).distance_m, offset_m.norm(),
                  0.005)
          << i;
      ASSERT_TRUE(caster.blocked(origin_m, offset_m.normalized(), offset_m.norm() + 1)) << i;
      ASSERT_FALSE(caster.blocked(origin_m, offset_m.normalized(), offset_m.norm())) << i;
    }
  }
}

TEST(RayCaster, AConvexBodyShadowsOnlyItsNightSide) {
  const RayCaster caster(test::ball(2000, 4, {1e6, 0, 0}));
  const Mesh& mesh = caster.mesh();
  const Vector3d light = Vector3d(0.6, 0.3, 0.7).normalized();
  std::vector<Vector3d> points_m;
  for (const auto& [a, b, c] : mesh.faces)
    points_m.emplace_back((mesh.vertices_m[a] + mesh.vertices_m[b] + mesh.vertices_m[c]) / 3);
  std::vector<std::uint8_t> shadowed(points_m.size());
  caster.shadows(points_m, light, shadowed);
  for (std::size_t face = 0; face < points_m.size(); ++face) {
    const double sine = mesh.area_vector_m2(face).normalized().dot(light);
    if (sine < 0 && sine > -1e-3) continue;
    ASSERT_EQ(shadowed[face] == 1, sine < 0) << sine;
    ASSERT_EQ(caster.blocked(points_m[face], light), sine < 0) << sine;
  }
}

TEST(RayCaster, GrazingLightCastsAShadowOfTheRightLengthAndNoAcne) {
  const Eigen::Matrix3d tilt(Eigen::AngleAxisd(0.7, Vector3d(1, 2, 3).normalized()));
  Mesh mesh = test::joined(test::box({-2000, -2000, -10}, {2000, 2000, 0}),
                           test::box({0, -50, -1}, {1, 50, 1}));
  for (Vector3d& vertex : mesh.vertices_m) vertex = tilt * vertex;
  std::vector<Vector3d> points_m(199);
  for (std::size_t i = 0; i < points_m.size(); ++i)
    points_m[i] = tilt * Vector3d(-5 - 10 * static_cast<double>(i), 3, 0);
  std::vector<std::uint8_t> shadowed(points_m.size());
  RayCaster(mesh).shadows(points_m, tilt * Vector3d(1000, 0, 1).normalized(), shadowed);
  for (std::size_t i = 0; i < points_m.size(); ++i) EXPECT_EQ(shadowed[i], i < 100 ? 1 : 0) << i;
}

TEST(RayCaster, BreaksTiesAlikeAtAnyThreadCount) {
  const Mesh mesh = test::ball(2000, 6);
  const auto run = [&](int threads) {
    const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, threads);
    const RayCaster caster = tbb::task_arena(threads).execute([&] { return RayCaster(mesh); });
    std::vector<std::pair<std::uint32_t, double>> found;
    for (const RayHit& hit : aim_at(caster, {0, 0, 0}, vertices_and_edge_middles(mesh)))
      found.emplace_back(hit.face, hit.distance_m);
    return found;
  };
  const auto alone = run(1);
  EXPECT_TRUE(run(2) == alone);
  EXPECT_TRUE(run(7) == alone);
}

TEST(RayCaster, SurvivesBadRaysAndRefusesBadMeshes) {
  const RayCaster caster(test::ball(1, 1));
  const std::vector<RayHit> hits =
      aim_at(caster, {0, 0, 5}, {{std::nan(""), 0, 0}, {0, 0, 0}, {0, 0, 5}});
  EXPECT_FALSE(hits[0]);
  EXPECT_NEAR(hits[1].distance_m, 4, 1e-5);
  EXPECT_FALSE(hits[2]);
  EXPECT_THROW(RayCaster(Mesh{}), InputError);
  EXPECT_THROW(RayCaster(Mesh{.faces = {{0, 1, 2}}}), InputError);
}

}  // namespace
}  // namespace cometnav
