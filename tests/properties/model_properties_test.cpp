// What must hold of the models for any input.
#include <numbers>

#include "cometnav/imaging/camera.hpp"
#include "cometnav/lander/gravity.hpp"
#include "cometnav/odcore/srif.hpp"
#include "cometnav/photometry/exposure.hpp"
#include "cometnav/shape/mass_properties.hpp"

#include "properties/draws.hpp"
#include "shape/solids.hpp"

namespace cometnav::test {
namespace {

// Its vertices lie from 0.7 to 1.3 radii out, so it is seldom convex.
Mesh lumpy_ball(double radius_m, Draws& draws) {
  Mesh mesh = ball(radius_m, 2);
  for (Eigen::Vector3d& vertex_m : mesh.vertices_m) vertex_m *= draws.between(0.7, 1.3);
  return mesh;
}

TEST(MassProperty, MovesWithTheMesh) {
  for_seeds(100, [](Draws& draws) {
    const double radius_m = draws.log_between(0.1, 1e5);
    Mesh mesh = lumpy_ball(radius_m, draws);
    const MassProperties before = mass_properties(mesh);
    const Eigen::Matrix3d turn = draws.rotation();
    const Eigen::Vector3d shift_m = draws.vector(radius_m * draws.log_between(1, 1e4));
    for (Eigen::Vector3d& vertex_m : mesh.vertices_m) vertex_m = turn * vertex_m + shift_m;
    const MassProperties after = mass_properties(mesh);
    EXPECT_NEAR(after.volume_m3 / before.volume_m3, 1, 1e-10);
    EXPECT_NEAR(after.area_m2 / before.area_m2, 1, 1e-10);
    EXPECT_LT((after.centroid_m - shift_m - turn * before.centroid_m).norm(), 1e-10 * radius_m);
    EXPECT_TRUE(after.inertia_m2.isApprox(turn * before.inertia_m2 * turn.transpose(), 1e-10));
  });
}

TEST(GravityProperty, ObeysPoissonsEquationAndHasItsOwnGradient) {
  for_seeds(100, [](Draws& draws) {
    const double radius_m = draws.log_between(10, 1e5);
    const Mesh mesh = lumpy_ball(radius_m, draws);
    const double gm_m3_s2 = draws.log_between(1, 1e9);
    const PolyhedronField field(mesh, gm_m3_s2);
    const bool inside = draws.below(2) == 0;
    const double distance_m = radius_m * (inside ? draws.between(0, 0.5) : draws.between(1.4, 9));
    const Eigen::Vector3d point_m = distance_m * draws.vector(1).normalized();
    Eigen::Matrix3d gradient_s2;
    field.at(point_m, gradient_s2);
    const double source_s2 = 4 * std::numbers::pi * gm_m3_s2 / mass_properties(mesh).volume_m3;
    EXPECT_NEAR(gradient_s2.trace() / source_s2, inside ? -1 : 0, 1e-10);
    EXPECT_EQ(field.contains(point_m), inside);

    const Eigen::Vector3d step_m = draws.vector(1e-4 * radius_m);
    const Eigen::Vector3d change_m_s2 =
        field.at(point_m + step_m).acceleration_m_s2 - field.at(point_m - step_m).acceleration_m_s2;
    EXPECT_TRUE(change_m_s2.isApprox(2 * gradient_s2 * step_m, 1e-4));
  });
}

TEST(CameraProperty, APixelsDirectionProjectsOntoIt) {
  for_seeds(1000, [](Draws& draws) {
    Camera camera{.width = 64 << draws.below(9), .height = 64 << draws.below(9)};
    const double focal_px = std::max(camera.width, camera.height) * draws.log_between(2, 100);
    camera.principal_point_px << draws.between(0, camera.width), draws.between(0, camera.height);
    camera.pixel_from_plane << focal_px, draws.between(-1, 1), 0, draws.one_of({-1, 1}) * focal_px;
    camera.distortion.degree = draws.below(Distortion::max_degree + 1);
    for (int i = 0; i <= camera.distortion.degree; ++i) {
      for (int j = std::max(0, 2 - i); i + j <= camera.distortion.degree; ++j) {
        camera.distortion.x[i][j] = draws.between(-0.05, 0.05);
        camera.distortion.y[i][j] = draws.between(-0.05, 0.05);
      }
    }
    const Eigen::Vector2d pixel{draws.between(0, camera.width), draws.between(0, camera.height)};
    const Eigen::Vector3d direction = draws.log_between(1e-3, 1e9) * camera.direction(pixel);
    const Eigen::Vector2d nowhere(NAN, NAN);
    EXPECT_LT((camera.project(direction).value_or(nowhere) - pixel).norm(), 1e-6);
    EXPECT_FALSE(camera.project(-direction));
    const Eigen::Vector2d binned = camera.binned(4).project(direction).value_or(nowhere);
    EXPECT_LT(((4 * binned.array() + 1.5).matrix() - pixel).norm(), 1e-6);
  });
}

TEST(SrifProperty, IgnoresTheOrderAndTheBatchingOfItsRows) {
  for_seeds(100, [](Draws& draws) {
    const int size = 1 + draws.below(40);
    const int rows = 2 * size + 5 + draws.below(100);
    Eigen::MatrixXd equations(rows, size + 1);
    for (int k = 0; k <= size; ++k) {
      const double unit = draws.log_between(1e-6, 1e6);
      for (int row = 0; row < rows; ++row) equations(row, k) = unit * draws.between(-1, 1);
    }
    const auto add = [&](Srif& filter, int first, int count) {
      filter.add(equations.block(first, 0, count, size), equations.block(first, size, count, 1));
    };
    Srif whole(size);
    add(whole, 0, rows);

    for (int row = 1; row < rows; ++row) equations.row(row).swap(equations.row(draws.below(row)));
    Srif merged(size, lapack_householder());
    Srif other(size);
    for (int first = 0, count = 0; first < rows; first += count) {
      count = 1 + draws.below(rows - first);
      add(draws.below(2) == 0 ? merged : other, first, count);
    }
    merged.merge(other);

    Eigen::VectorXd expected(size);
    Eigen::VectorXd found(size);
    ASSERT_TRUE(whole.solve(expected) && merged.solve(found));
    const double scale = std::sqrt(whole.residual_sum_of_squares());
    for (int k = 0; k < size; ++k)
      EXPECT_NEAR(found[k], expected[k], 1e-11 * scale / whole.information_root(k));
    EXPECT_NEAR(merged.residual_sum_of_squares() / whole.residual_sum_of_squares(), 1, 1e-11);
  });
}

TEST(ExposureProperty, GrowsWithDistanceAndWithTheTargetLevel) {
  for_seeds(2000, [](Draws& draws) {
    const double phase_rad = radians(draws.between(10, 110));
    const ExposureScene scene{.phase_rad = phase_rad,
                              .sun_distance_m = draws.between(1, 6) * astronomical_unit_m,
                              .peak_radiance = ExposureParameters().peak_radiance(phase_rad),
                              .range_m = draws.log_between(1e4, 1e10),
                              .radius_m = 2000,
                              .magnitude = HgMagnitude{15.7, 0.02}};
    const CameraResponse camera;
    const ExposurePlan plan = plan_exposure(camera, scene);
    ASSERT_EQ(plan.status, ExposureStatus::planned);
    EXPECT_GE(plan.exposure_s, camera.shortest_s);
    EXPECT_LE(plan.exposure_s, camera.longest_s);

    const double factor = draws.between(1.001, 1.3);
    ExposureScene dimmer = scene;
    dimmer.sun_distance_m *= factor;
    EXPECT_NEAR(plan_exposure(camera, dimmer).wanted_s / plan.wanted_s, factor * factor, 1e-9);
    ExposureScene farther = scene;
    farther.range_m = scene.range_m.value_or(0) * factor;
    EXPECT_GE(plan_exposure(camera, farther).wanted_s, plan.wanted_s * (1 - 1e-12));
    EXPECT_GT(plan_exposure(camera, scene, {.target_dn = 3000 * factor}).wanted_s, plan.wanted_s);
  });
}

}  // namespace
}  // namespace cometnav::test
