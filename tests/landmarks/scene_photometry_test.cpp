#include <gtest/gtest.h>

#include "cometnav/landmarks/scene_photometry.hpp"

#include "landmarks/shapes.hpp"

namespace cometnav {
namespace {

struct ScenePhotometryTest : testing::Test {
  static View view_at(double phase_deg, double range_m = 1e6) {
    return {test::square_camera(256, 1e5),
            test::looking_along_x(range_m),
            {-std::cos(radians(phase_deg)), std::sin(radians(phase_deg)), 0}};
  }

  // A ball worked out in closed form, under stray light, with no use of the mesh or the renderer.
  FramePhotometry measure(const Reflectance& law, double phase_deg) const {
    const View view = view_at(phase_deg);
    const DiscFunction disc(law, radians(phase_deg));
    Frame frame{.pixels = {256, 256, 40}, .mask = {256, 256}, .exposure_s = 0.5};
    frame.geometry.sun_position_m = Eigen::Vector3d(2 * astronomical_unit_m, 0, 0);
    for (int line = 0; line < 256; ++line) {
      for (int sample = 0; sample < 256; ++sample) {
        const Eigen::Vector2d across = (Eigen::Array2d(sample, line) - 127.5) / 100;
        if (across.norm() >= 1) continue;
        const Eigen::Vector3d normal(-std::sqrt(1 - across.squaredNorm()), across.x(), across.y());
        const double radiance = law.k0 * disc(normal.dot(view.towards_sun), -normal.x()) / 4;
        frame.pixels(sample, line) += static_cast<float>(1043 * 0.5 * radiance);
      }
    }
    return measure_photometry(ball, frame, view, {});
  }

  std::vector<FramePhotometry> measure_phases(const Reflectance& law) const {
    return {measure(law, 15), measure(law, 40), measure(law, 70), measure(law, 100)};
  }

  Terrain ball{test::ball(90, [](const Eigen::Vector3d&) { return 1000.0; })};
};

// On a Lambert ball at zero phase, the share of the disc darker than m is m^2.
TEST_F(ScenePhotometryTest, GivesThePercentilesOfALambertBallAtAnySize) {
  const Reflectance law{.law = ReflectanceLaw::lambert, .k0 = 10};
  for (const double range_m : {1e6, 1e8}) {
    EXPECT_NEAR(scene_radiance(ball, view_at(0, range_m), law, 25), 5, 0.03);
    EXPECT_NEAR(scene_radiance(ball, view_at(0, range_m), law, 100), 10, 0.01);
  }
  View away = view_at(0);
  away.pose.position_m.y() = 1e5;
  EXPECT_EQ(scene_radiance(ball, away, law, 99), 0);
}

// Lommel-Seeliger makes that disc even, so the percentiles are the Gaussian's.
TEST_F(ScenePhotometryTest, WidensThePercentilesByTheScatter) {
  const Reflectance law{.law = ReflectanceLaw::lommel_seeliger, .k0 = 2, .scatter = 0.1};
  EXPECT_NEAR(scene_radiance(ball, view_at(0), law, 97.725), 1 + 2 * law.scatter_at(0), 0.002);
}

TEST_F(ScenePhotometryTest, RecoversTheModifiedLunarLawAndPrefersIt) {
  const auto frames = measure_phases({.k0 = 20, .beta0_rad = 0.7, .alpha0_rad = 0.6});
  const ReflectanceFit fit = fit_reflectance(frames, {}, true);
  EXPECT_EQ(fit.termination, Termination::converged);
  EXPECT_NEAR(fit.reflectance.k0, 20, 0.1);
  EXPECT_NEAR(fit.reflectance.beta0_rad, 0.7, 0.005);
  EXPECT_NEAR(fit.reflectance.alpha0_rad, 0.6, 0.02);
  for (const auto law :
       {ReflectanceLaw::lambert, ReflectanceLaw::lommel_seeliger, ReflectanceLaw::hapke}) {
    EXPECT_GT(fit_reflectance(frames, {.law = law}, true).misfit, 5 * fit.misfit) << name_of(law);
  }
}

TEST_F(ScenePhotometryTest, RecoversHapkesParameters) {
  const Reflectance truth{
      .law = ReflectanceLaw::hapke, .k0 = 5, .hapke = {.asymmetry = -0.25, .roughness_rad = 0.5}};
  const ReflectanceFit fit = fit_reflectance(measure_phases(truth), {.law = truth.law}, false);
  EXPECT_NEAR(fit.reflectance.k0, 5, 0.05);
  EXPECT_NEAR(fit.reflectance.hapke.asymmetry, -0.25, 0.01);
  EXPECT_NEAR(fit.reflectance.hapke.roughness_rad, 0.5, 0.02);
}

TEST_F(ScenePhotometryTest, HoldsThePhaseCurveForOneFrame) {
  const ReflectanceFit fit = fit_reflectance(std::vector(1, measure({.k0 = 20}, 60)), {}, false);
  EXPECT_FALSE(fit.phase_curve_fitted);
  EXPECT_EQ(fit.reflectance.beta0_rad, Reflectance{}.beta0_rad);
  EXPECT_NEAR(fit.reflectance.k0, 20, 0.1);
}

}  // namespace
}  // namespace cometnav
