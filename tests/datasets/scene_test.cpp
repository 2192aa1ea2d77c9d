#include <algorithm>

#include <gtest/gtest.h>

#include "cometnav/datasets/scene.hpp"
#include "cometnav/shape/check.hpp"

#include "support/scratch.hpp"

namespace cometnav {
namespace {

Shot small_shot() {
  Shot shot = orbit_sequence({.frames = 1}).front();
  shot.camera = shot.camera.binned(8);
  return shot;
}

TEST(GeneratedComet, WritesABodyThatReadsBack) {
  const GeneratedComet comet({.model_faces = 3000});
  const test::Scratch scratch;
  const Body body = read_body(comet.write_body(scratch.folder()));
  const LoadedShape shape = load_shape(body);
  EXPECT_EQ(shape.repairs(), "");
  EXPECT_EQ(shape.mesh.vertices_m, comet.model().vertices_m);
  const Epoch time = small_shot().time;
  EXPECT_TRUE(body.required_rotation().body_from_j2000(time).isApprox(
      comet.rotation().body_from_j2000(time), 1e-9));
}

TEST(GeneratedComet, DependsOnItsSeedAlone) {
  const auto pixels = [](std::uint64_t seed) {
    const Frame frame = GeneratedComet({seed, 3000}).photograph(small_shot());
    return std::vector(frame.pixels.pixels().begin(), frame.pixels.pixels().end());
  };
  EXPECT_EQ(pixels(1), pixels(1));
  EXPECT_NE(pixels(1), pixels(2));
}

TEST(OrbitSequence, HasVelocitiesThatMatchItsPositions) {
  const std::vector<Shot> shots = orbit_sequence({.frames = 3, .interval_s = 60});
  const Eigen::Vector3d rate = (shots[2].position_m - shots[0].position_m) / 120;
  EXPECT_TRUE(rate.isApprox(shots[1].velocity_m_s, 1e-7));
}

}  // namespace
}  // namespace cometnav
