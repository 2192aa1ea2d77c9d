#include <cmath>

#include <Eigen/Cholesky>
#include <Eigen/Geometry>
#include <gtest/gtest.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/rotation.hpp"

#include "landmarks/shapes.hpp"
#include "maplets/adjustment.hpp"
#include "maplets/band_solver.hpp"
#include "maplets/datum.hpp"
#include "maplets/frame_store.hpp"
#include "maplets/schedule.hpp"

namespace cometnav {
namespace {

TEST(BandSolver, AgreesWithADenseSolution) {
  constexpr int banded = 60;
  constexpr int reach = 7;
  constexpr int all = banded + 4;
  Eigen::MatrixXf dense = Eigen::MatrixXf::Zero(all + 1, all + 1);
  BandSolver solver;
  solver.reset(banded, reach, all - banded);
  for (int i = 0; i < all; ++i) {
    for (int j = i; j <= all; ++j) {
      if (j > i + reach && j < banded) continue;
      dense(i, j) = dense(j, i) = std::sin(static_cast<float>(i * 7 + j * j)) + (i == j ? 15.F : 0);
      if (j < banded) solver.band(i, j - i) = dense(i, j);
    }
  }
  solver.border() = dense.bottomLeftCorner(5, banded);
  Eigen::MatrixXf corner = dense.bottomRightCorner(5, 5);
  ASSERT_TRUE(solver.eliminate(corner));
  const Eigen::VectorXf y =
      Eigen::MatrixXf(corner.topLeftCorner(4, 4)).ldlt().solve(corner.row(4).head(4).transpose());
  const Eigen::VectorXf expected =
      Eigen::MatrixXf(dense.topLeftCorner(all, all)).ldlt().solve(dense.col(all).head(all));
  EXPECT_LT((y - expected.tail(4)).norm(), 1e-5);
  EXPECT_LT((solver.back_substitute(y) - expected.head(banded)).norm(), 1e-5);

  solver.reset(banded, reach, 4);
  EXPECT_FALSE(solver.eliminate(corner));
}

TEST(FrameStore, GivesBackAnyWindowOfAnyLevel) {
  Frame frame{.pixels = {101, 70}, .mask = {101, 70}};
  for (int k = 0; k < 101 * 70; ++k) frame.pixels.pixels()[k] = static_cast<float>(1000 + k);
  frame.mask(40, 33) = pixel_flag::saturated;
  const Pyramid pyramid(frame.pixels.view(), frame.mask.view());
  FrameStore store(std::filesystem::temp_directory_path());
  store.add(pyramid);
  const StoredFrame second = store.add(pyramid);
  ASSERT_EQ(second.levels.size(), 2);

  const Image<float> window =
      store.read(second.levels[0], {Eigen::Vector2i(31, 5), Eigen::Vector2i(100, 69)});
  for (int line = 5; line < 70; ++line) {
    for (int sample = 31; sample < 101; ++sample) {
      const float value = window(sample - 31, line - 5) * pyramid.brightness;
      if (frame.mask(sample, line) != 0) {
        EXPECT_TRUE(std::isnan(value));
      } else {
        EXPECT_NEAR(value, frame.pixels(sample, line), 0.01);
      }
    }
  }
  const Image<float> one =
      store.read(second.levels[1], {Eigen::Vector2i(49, 34), Eigen::Vector2i(49, 34)});
  EXPECT_NEAR(one(0, 0) * pyramid.brightness, 1000 + 68.5 * 101 + 98.5, 0.01);
  EXPECT_THROW(FrameStore("/no/such/folder"), InputError);
}

TEST(Schedule, RepeatsALevelUntilItSettles) {
  std::string levels;
  Schedule now = Schedule::from_level(2);
  for (int round = 0; now.rounds_left > 0; ++round) {
    levels += now.last() ? "!" : (now.opens_level() ? " " : "") + std::to_string(now.level());
    now = now.next(round == 1 || round == 7);
  }
  EXPECT_EQ(levels, " 22 11111 0!");
}

Mesh round_ball(double radius_m, int rings) {
  return test::ball(rings, [radius_m](const Eigen::Vector3d&) { return radius_m; });
}

// Maplets of an ellipsoid with these half-axes, at the vertices of a coarse sphere.
std::vector<Maplet> maplets_on(const Eigen::Array3d& axes_m) {
  std::vector<Maplet> maplets;
  for (const Eigen::Vector3d& vertex : round_ball(1, 24).vertices_m) {
    const Eigen::Vector3d up = (vertex.array() / axes_m).matrix().normalized();
    Maplet maplet{.origin_m = vertex.array() * axes_m,
                  .cell_m = 15,
                  .heights_m = {17, 17},
                  .albedo = {16, 16, 1}};
    maplet.maplet_from_body << up.unitOrthogonal().transpose(),
        up.cross(up.unitOrthogonal()).transpose(), up.transpose();
    for (int k = 0; k < 17 * 17; ++k) {
      const Eigen::Array2i corner(k % 17 - 8, k / 17 - 8);
      const Eigen::Vector3d flat_m =
          maplet.origin_m +
          maplet.maplet_from_body.topRows<2>().transpose() * (15 * corner).cast<double>().matrix();
      const Eigen::Vector3d p = flat_m.array() / axes_m;
      const Eigen::Vector3d d = up.array() / axes_m;
      maplet.heights_m.pixels()[k] = static_cast<float>(
          (std::sqrt(std::pow(p.dot(d), 2) - d.squaredNorm() * (p.squaredNorm() - 1)) - p.dot(d)) /
          d.squaredNorm());
    }
    maplets.push_back(std::move(maplet));
  }
  return maplets;
}

TEST(RefineMesh, LaysACoarseMeshOnTheMaplets) {
  const Mesh coarse = round_ball(980, 10);
  const Mesh fine = refine_mesh(coarse, maplets_on({1000, 1000, 1000}), 35);
  EXPECT_EQ(fine.faces.size(), 64 * coarse.faces.size());
  for (const Eigen::Vector3d& vertex : fine.vertices_m) EXPECT_NEAR(vertex.norm(), 1000, 0.5);
  EXPECT_EQ(refine_mesh(coarse, {}, 1, 5 * coarse.faces.size()).faces.size(),
            4 * coarse.faces.size());
  EXPECT_THROW(refine_mesh(coarse, {}, 0), InputError);
}

TEST(Adjustment, AnImportedMapletKeepsItsCovarianceUntilItIsSeen) {
  const View view{test::square_camera(100, 1000), test::looking_along_x(1000)};
  MapletDatabase database{.frames = {{.view = view, .first_pose = view.pose}}};
  const Maplet imported{.covariance_m2 = 4 * Eigen::Matrix3d::Identity(), .cell_m = 2};
  database.maplets = {imported, imported};
  database.maplets[1].sightings = {{.pixel = {49.5, 49.5}}};
  adjust_network(database, true, MapletOptions().outlier_sigmas);
  EXPECT_LT((database.maplets[0].covariance_m2 - imported.covariance_m2).norm(), 1e-9);
  EXPECT_NEAR(database.maplets[1].covariance_m2(0, 0), 4, 1e-6);  // along the line of sight
}

// The facets lie up to a metre inside the ellipsoid, which must not pass for a change of scale.
TEST(Datum, UndoesASimilarity) {
  const Eigen::Array3d axes_m(1500, 1000, 700);
  Mesh mesh = round_ball(1, 48);
  for (Eigen::Vector3d& vertex : mesh.vertices_m) vertex.array() *= axes_m;
  const std::vector<Maplet> truth = maplets_on(axes_m);
  MapletDatabase database{.maplets = truth};
  const Eigen::Matrix3d turn = internal::rotation_by({1e-3, -2e-3, 1.5e-3});
  for (Maplet& maplet : database.maplets) {
    maplet.origin_m = 1.002 * turn * maplet.origin_m + Eigen::Vector3d(3, -2, 1);
    maplet.maplet_from_body *= turn.transpose();
  }
  const Terrain datum(mesh);
  for (int round = 0; round < 3; ++round) hold_to_datum(database, datum);
  for (std::size_t k = 0; k < truth.size(); ++k) {
    EXPECT_LT((database.maplets[k].origin_m - truth[k].origin_m).norm(), 0.4);
  }
}

}  // namespace
}  // namespace cometnav
