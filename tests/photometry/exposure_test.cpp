#include <cmath>

#include <gtest/gtest.h>

#include "cometnav/photometry/exposure.hpp"

namespace cometnav {
namespace {

ExposureScene resolved_scene(double phase_deg, double sun_au) {
  return {radians(phase_deg), sun_au * astronomical_unit_m,
          ExposureParameters{}.peak_radiance(radians(phase_deg))};
}

ExposureScene approach_scene(double range_m) {
  ExposureScene scene = resolved_scene(35, 3.8);
  scene.range_m = range_m;
  scene.radius_m = 1700;
  scene.magnitude = {15.4, -0.13};
  return scene;
}

// For G = 0.15 the phase darkening is 1.00 mag at 20 degrees and 2.15 at 60.
TEST(HgMagnitude, FollowsTheDistancesAndThePhaseCurve) {
  const HgMagnitude body{10, 0.15};
  const double au = astronomical_unit_m;
  EXPECT_NEAR(body.apparent(au, au, 0), 10, 1e-12);
  EXPECT_NEAR(body.apparent(2 * au, 5 * au, 0), 15, 1e-12);
  EXPECT_NEAR(body.apparent(au, au, radians(20)), 11.00, 0.01);
  EXPECT_NEAR(body.apparent(au, au, radians(60)), 12.15, 0.01);
}

TEST(Exposure, StaysWithinAQuarterOfEsasTable) {
  for (const auto& [phase_deg, table_s] :
       {std::pair{13, 0.08}, {26, 0.14}, {45, 0.23}, {74, 0.37}, {90, 0.52}, {115, 0.83}}) {
    ExposureScene scene = resolved_scene(phase_deg, 1);
    EXPECT_NEAR(plan_exposure({}, scene).exposure_s / table_s, 1, 0.25) << phase_deg;
    scene.peak_radiance = empirical_peak_radiance(scene.phase_rad).value();
    EXPECT_NEAR(plan_exposure({}, scene).exposure_s, table_s, 1e-12);
  }
  EXPECT_FALSE(empirical_peak_radiance(radians(9)));
  EXPECT_TRUE(empirical_peak_radiance(radians(120)));
}

// The Sun is a disc of 6.8e-5 sr at 1 au with a radiance of 2.0e7 W / m^2 / sr.
TEST(Exposure, DerivesAZeroPointUnderWhichTheSunHasItsRadiance) {
  const CameraResponse camera;
  const double pixels = 6.8e-5 / std::pow(camera.pixel_angle_rad, 2);
  EXPECT_NEAR(camera.signal_dn_s(-26.74) / pixels / camera.constant / 2.0e7, 1, 0.01);
}

// The paper's exposures of 4 June 2014 ran from 1.6 to 67 s.
TEST(Exposure, BracketsAPointSourceAsThePaperDid) {
  const CameraResponse camera{
      .zero_point_mag = 20, .peak_share = 1, .background_dn = 0, .longest_s = 1000};
  const ExposureScene scene{.range_m = astronomical_unit_m, .magnitude = HgMagnitude{15}};
  const ExposurePlan plan = plan_exposure(camera, scene, {.target_dn = 1035});
  EXPECT_EQ(plan.regime, ExposureRegime::point);
  EXPECT_NEAR(plan.exposure_s, 10.35, 1e-9);
  EXPECT_NEAR(plan.bracket_s.value().front(), 1.6, 0.02);
  EXPECT_NEAR(plan.bracket_s.value().back(), 67, 0.5);
  const double faintest = camera.limiting_magnitude(plan.exposure_s);
  EXPECT_NEAR(camera.signal_dn_s(faintest) * plan.exposure_s, 5 * camera.noise_dn, 1e-9);
}

TEST(Exposure, GoesFromPointToResolvedWithNoJump) {
  double earlier_s = plan_exposure({}, approach_scene(1e8)).wanted_s;
  for (double range_m = 1e8 / 1.01; range_m > 1e6; range_m /= 1.01) {
    const double wanted_s = plan_exposure({}, approach_scene(range_m)).wanted_s;
    EXPECT_NEAR(wanted_s / earlier_s, 1, 0.025) << range_m;  // the inverse square gives 0.02
    earlier_s = wanted_s;
  }
  EXPECT_EQ(plan_exposure({}, approach_scene(1e8)).regime, ExposureRegime::point);
  EXPECT_EQ(plan_exposure({}, approach_scene(2e7)).regime, ExposureRegime::blended);
  EXPECT_DOUBLE_EQ(earlier_s, plan_exposure({}, resolved_scene(35, 3.8)).wanted_s);
}

TEST(Exposure, KeepsWithinTheCameraAndTheSmearAllowed) {
  EXPECT_EQ(plan_exposure({}, resolved_scene(90, 30)).exposure_s, 30);
  const ExposurePlan open =
      plan_exposure(navcam_response(NavcamCover::focused, NavcamGain::high), resolved_scene(20, 1));
  EXPECT_EQ(open.limit, ExposureLimit::shortest);
  EXPECT_GT(open.peak_dn, 4095);

  ExposureScene scene = resolved_scene(0, 3);
  scene.set_geometry({1e4, 0, 0}, {5, 0.6, 0.8}, {0, 3 * astronomical_unit_m, 0});
  EXPECT_DOUBLE_EQ(scene.phase_rad, radians(90));
  const ExposurePlan sharp = plan_exposure({}, scene, {.max_smear_px = 0.5});
  EXPECT_EQ(sharp.limit, ExposureLimit::smear);
  EXPECT_NEAR(sharp.exposure_s, 0.5 * radians(5) / 1024 / 1e-4, 1e-12);
}

TEST(Exposure, SaysWhyItCannotPlan) {
  EXPECT_EQ(plan_exposure({}, resolved_scene(181, 1)).status, ExposureStatus::impossible_phase);
  EXPECT_EQ(plan_exposure({}, resolved_scene(50, 0)).status, ExposureStatus::impossible_distance);
  EXPECT_EQ(plan_exposure({}, resolved_scene(50, 1), {300}).status,
            ExposureStatus::impossible_target);
  ExposureScene far = approach_scene(1e8);
  far.magnitude.reset();
  EXPECT_EQ(plan_exposure({}, far).status, ExposureStatus::needs_magnitude);
}

}  // namespace
}  // namespace cometnav
