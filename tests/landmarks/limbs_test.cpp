#include <gmock/gmock.h>
#include <tbb/task_arena.h>

#include "cometnav/internal/statistics.hpp"
#include "cometnav/shape/check.hpp"
#include "cometnav/shape/contact.hpp"
#include "cometnav/shape/mass_properties.hpp"

#include "landmarks/shapes.hpp"
#include "landmarks/whole_body.hpp"
#include "limbs/level_surface.hpp"
#include "limbs/limbs.hpp"

namespace cometnav {
namespace {

struct LimbsTest : testing::Test {
  // Frames are 256 pixels of 20 m, and predictions are off by 300 m along each axis.
  void photograph(const test::Survey& survey) {
    for (const Shot& shot : test::survey_shots(comet, survey)) {
      frames.push_back(test::predicted_frame(comet, shot, {.position_sigma_m = 300}));
      truths.push_back(comet.true_view(shot));
    }
  }

  CarvedShape carve() {
    outlines.clear();
    for (const Frame& frame : frames) {
      outlines.push_back(outline_of(frame, predicted_view(frame, comet.rotation())));
    }
    return carve_shape(outlines);
  }

  // Where the carved poses put the true origin. They say little of the ranges.
  Eigen::Vector3d origin_m(const CarvedShape& shape) const {
    Eigen::Matrix3d weight = Eigen::Matrix3d::Zero();
    Eigen::Vector3d sum_m = Eigen::Vector3d::Zero();
    for (std::size_t k = 0; k < truths.size(); ++k) {
      if (!shape.poses[k]) continue;
      const auto across = truths[k].pose.camera_from_body.topRows<2>();
      weight += across.transpose() * across;
      sum_m +=
          across.transpose() * across * (shape.poses[k]->position_m - truths[k].pose.position_m);
    }
    return weight.inverse() * sum_m;
  }

  // Across the line of sight, rms along each axis, once the origins are made to agree.
  double pose_error_m(const CarvedShape& shape) const {
    std::vector<double> errors_m;
    for (std::size_t k = 0; k < truths.size(); ++k) {
      if (!shape.poses[k]) continue;
      const Eigen::Vector3d error_m =
          truths[k].pose.to_camera(shape.poses[k]->position_m - origin_m(shape));
      errors_m.insert(errors_m.end(), {error_m.x(), error_m.y()});
    }
    return rms(errors_m);
  }

  std::vector<double> heights_m(const CarvedShape& shape, const Mesh& truth) const {
    const RayCaster surface(truth);
    const Eigen::Vector3d shift_m = origin_m(shape);
    std::vector<double> heights;
    for (const Eigen::Vector3d& vertex_m : shape.mesh.vertices_m) {
      heights.push_back(height_above_m(surface, vertex_m - shift_m));
    }
    return heights;
  }

  static double rms(const std::vector<double>& values) {
    return Eigen::Map<const Eigen::VectorXd>(values.data(), std::ssize(values)).norm() /
           std::sqrt(values.size());
  }

  static void expect_solid(const Mesh& mesh) {
    const MeshCheck check = check_mesh(mesh);
    EXPECT_TRUE(check.closed() && check.oriented()) << check.describe();
    EXPECT_EQ(check.components, 1U);
  }

  void expect_comet(const CarvedShape& shape, double most_pose_m, double most_height_m) const {
    ASSERT_EQ(shape.reason, "");
    expect_solid(shape.mesh);
    const std::vector<double> heights = heights_m(shape, comet.model());
    EXPECT_LT(origin_m(shape).norm(), 3 * 300 / std::sqrt(frames.size()));
    EXPECT_LT(pose_error_m(shape), most_pose_m);
    EXPECT_LT(rms(heights), most_height_m);
    // Limbs leave hollows and the winter side filled, but must not cut into the body.
    EXPECT_GT(std::ranges::min(heights), -50);
    EXPECT_LT(internal::median(std::vector(heights)), 40);
    EXPECT_NEAR(mass_properties(shape.mesh).volume_m3 / mass_properties(comet.model()).volume_m3,
                1.1, 0.1);
  }

  GeneratedComet comet{{.seed = 3, .model_faces = 5'000}};
  std::vector<Frame> frames;
  std::vector<View> truths;
  std::vector<Outline> outlines;
};

TEST_F(LimbsTest, CarvesTwoLobesAndFindsTheCameras) {
  photograph({.frames = 30, .least_phase_rad = radians(10), .most_phase_rad = radians(120)});
  const CarvedShape shape = carve();
  expect_comet(shape, 15, 130);
  EXPECT_EQ(std::ranges::count(shape.poses, false, &std::optional<Pose>::has_value), 0);

  const Mesh& mesh = shape.mesh;
  EXPECT_NEAR(equal_volume_radius_m(mesh) / median_edge_length_m(mesh), 25, 5);
  double worst = 1;  // of area over the squares of the sides, against an equilateral triangle
  for (std::size_t k = 0; k < mesh.faces.size(); ++k) {
    const auto corner = [&](int i) { return mesh.vertices_m[mesh.faces[k][i % 3]]; };
    double squares_m2 = 0;
    for (int i = 0; i < 3; ++i) squares_m2 += (corner(i) - corner(i + 1)).squaredNorm();
    worst = std::min(worst, 4 * std::sqrt(3) * mesh.area_vector_m2(k).norm() / squares_m2);
  }
  EXPECT_GT(worst, 0.4);
  tbb::task_arena(1).execute([&] { EXPECT_TRUE(carve().mesh.vertices_m == mesh.vertices_m); });
}

TEST_F(LimbsTest, RecoversAnEllipsoidAmongStarsAndHaze) {
  const Eigen::Vector3d radii_m(2000, 1400, 1000);
  const Terrain egg(test::ball(
      60, [&](const Eigen::Vector3d& unit) { return 1 / unit.cwiseQuotient(radii_m).norm(); }));
  photograph({.frames = 24});
  internal::Random random(5);
  for (std::size_t k = 0; k < frames.size(); ++k) {
    Image<float>& pixels = frames[k].pixels = render(egg, truths[k]);
    const float peak = std::ranges::max(pixels.pixels());
    for (float& value : pixels.pixels()) {
      value += peak * static_cast<float>(0.05 + 0.002 * random.normal());
    }
    for (int star = 0; star < 20; ++star) {
      const auto sample = static_cast<int>(random.uniform(0, 250));
      const auto line = static_cast<int>(random.uniform(0, 250));
      for (int i = 0; i < 9; ++i) pixels(sample + i % 3, line + i / 3) += 3 * peak;
    }
  }
  const CarvedShape shape = carve();
  ASSERT_EQ(shape.reason, "");
  expect_solid(shape.mesh);
  std::vector<double> misfits;
  for (const Eigen::Vector3d& vertex_m : shape.mesh.vertices_m) {
    misfits.push_back((vertex_m - origin_m(shape)).cwiseQuotient(radii_m).norm() - 1);
  }
  EXPECT_LT(rms(misfits), 0.04);
  EXPECT_LT(pose_error_m(shape), 20);
  EXPECT_NEAR(mass_properties(shape.mesh).volume_m3 / (4 * std::numbers::pi / 3 * radii_m.prod()),
              1, 0.04);
}

TEST_F(LimbsTest, TakesFramesThatCutTheBody) {
  photograph({.frames = 30, .range_m = 45'000});
  expect_comet(carve(), 15, 130);
}

TEST_F(LimbsTest, PlacesManyFramesOfASmallBody) {
  photograph({.frames = 80, .binning = 8});
  const CarvedShape shape = carve();
  expect_comet(shape, 20, 70);
  EXPECT_EQ(std::ranges::count(shape.poses, false, &std::optional<Pose>::has_value), 0);
}

TEST_F(LimbsTest, LeavesOutFramesThatDoNotFit) {
  photograph({.frames = 30});
  frames[3].pixels = frames[20].pixels;
  std::ranges::fill(frames[7].pixels.pixels(), 5.0F);
  for (int k = 0; k < 256 * 10; ++k) {
    frames[9].pixels(k % 256, 120 + k / 256) = 0;
    frames[9].mask(k % 256, 120 + k / 256) = pixel_flag::missing;
  }
  const CarvedShape shape = carve();
  expect_comet(shape, 15, 130);
  EXPECT_THAT(outlines[7].objection, testing::HasSubstr("no lit body"));
  for (std::size_t k = 0; k < frames.size(); ++k) {
    EXPECT_EQ(shape.poses[k].has_value(), k != 3 && k != 7) << k;
  }
}

TEST_F(LimbsTest, SaysWhyFewFramesGiveNoShape) {
  EXPECT_THAT(carve().reason, testing::HasSubstr("0 of 0"));
  photograph({.frames = 3});
  const CarvedShape shape = carve();
  EXPECT_THAT(shape.reason, testing::HasSubstr("needs 4 frames"));
  EXPECT_TRUE(shape.mesh.faces.empty());
}

TEST_F(LimbsTest, MakesNoShapeOfCloseUps) {
  photograph({.frames = 20, .range_m = 20'000});
  EXPECT_THAT(carve().reason, testing::HasSubstr("whole body"));
}

TEST_F(LimbsTest, LevelSurfaceOfNoiseIsStillOneSolid) {
  DistanceGrid grid{Eigen::Vector3d::Zero(), 1, {20, 18, 16}, {}};
  internal::Random random(2);
  for (int k = 0; k < grid.nodes.prod(); ++k) {
    grid.distances_m.push_back(static_cast<float>(random.uniform(-0.4, 0.6)));
  }
  expect_solid(level_surface(grid));
}

}  // namespace
}  // namespace cometnav
