#include <gmock/gmock.h>

#include "cometnav/imaging/frame_reader.hpp"
#include "cometnav/internal/navcam_product.hpp"

#include "imaging/made_sky.hpp"
#include "support/scratch.hpp"

namespace cometnav::test {
namespace {

TEST(Sky, AberrationLeansTowardsTheMotionByVOverC) {
  const Trajectory::State observer{.velocity_m_s = {0, 30'000, 0}};
  const Eigen::Vector3d apparent = apparent_from_astrometric(Eigen::Vector3d::UnitX(), observer);
  EXPECT_NEAR(apparent.y(), 30'000 / speed_of_light_m_s, 1e-10);
  EXPECT_LT((astrometric_from_apparent(apparent, observer) - Eigen::Vector3d::UnitX()).norm(),
            1e-10);
}

TEST(Sky, ProperMotionHoldsCosDecAndParallaxOpposesTheObserver) {
  const Star star{.dec_rad = radians(60), .pm_ra_cos_dec_mas_yr = 1000, .parallax_mas = 500};
  const Epoch time = Epoch() + 20 * 365.25 * day_s;
  EXPECT_NEAR(astrometric_direction(star, time, {}).y() / arcsec_rad, 20, 1e-3);
  const Trajectory::State observer{.position_m = {0, 3 * astronomical_unit_m, 0}};
  EXPECT_NEAR(astrometric_direction(star, time, observer).y() / arcsec_rad, 18.5, 1e-3);
  EXPECT_EQ(astrometric_direction(star, {}, observer).y(), 0);
}

TEST(Sky, ADirectionCarriesThePixelsAndTheAttitudesErrors) {
  SkyView view{made_camera(5, true), camera_from_j2000({1, 0.9, radians(90)})};
  const double pixel_rad = view.camera.pixel_angle_rad();
  view.attitude_covariance_rad2(0, 0) = std::pow(3 * pixel_rad, 2);  // moves the sky along lines
  const DirectionObservation seen =
      view.direction_at({}, view.camera.principal_point_px, Eigen::Vector2d(4, 1).asDiagonal());
  EXPECT_NEAR(seen.ra_rad, 1, 1e-12);
  EXPECT_NEAR(seen.dec_rad, 0.9, 1e-12);
  // At this clock angle north lies along samples.
  EXPECT_NEAR(seen.covariance_rad2(1, 1) / (pixel_rad * pixel_rad), 4, 1e-6);
  EXPECT_NEAR(seen.covariance_rad2(0, 0) / (pixel_rad * pixel_rad), 10, 1e-6);
}

TEST(Sky, TheEarthMovesAtThirtyKilometresASecond) {
  const Epoch equinox = Epoch::parse("2014-03-20T17:00:00", TimeScale::utc);
  EXPECT_NEAR(barycentric_earth(equinox).position_m.x() / astronomical_unit_m, -1, 0.01);
  EXPECT_NEAR(barycentric_earth(equinox).velocity_m_s.norm(), 29'900, 100);
  EXPECT_LT(barycentric_sun(equinox).velocity_m_s.norm(), 16);
}

TEST(Observer, SurvivesANavcamProductAndYieldsToAGeometryTable) {
  const Scratch scratch;
  Frame frame{.pixels = Image<float>(8, 8), .time = Epoch(), .exposure_s = 1, .readout = Readout{}};
  frame.geometry.barycentric_position_m = Eigen::Vector3d(1e11, -2e11, 3e10);
  frame.geometry.barycentric_velocity_m_s = Eigen::Vector3d(1e4, 2e3, -3e2);
  write_navcam_product(frame, scratch / "a.LBL");
  const FrameGeometry read = read_frame(scratch / "a.LBL").geometry;
  EXPECT_EQ(read.barycentric_position_m, frame.geometry.barycentric_position_m);
  EXPECT_EQ(read.barycentric_velocity_m_s, frame.geometry.barycentric_velocity_m_s);

  const auto table = scratch.write("g.csv", "frame,ssb_vx_m_s,ssb_vy_m_s,ssb_vz_m_s\na,1,2,3\n");
  EXPECT_EQ(FrameReader({.geometry_table = table})
                .read(scratch / "a.LBL")
                .geometry.barycentric_velocity_m_s,
            Eigen::Vector3d(1, 2, 3));
}

TEST(Observer, MovesAgainstTheSunsTrack) {
  const Scratch scratch;
  const Trajectory track =
      read_observer_track(scratch.write("sun.csv",
                                        "time_utc,sun_x_m,sun_y_m,sun_z_m\n2014-05-01T00:00:00,"
                                        "5e11,0,0\n2014-05-02T00:00:00,5e11,864e6,0\n"));
  const Trajectory::State state = track.at(Epoch::parse("2014-05-01T12:00:00", TimeScale::utc));
  EXPECT_NEAR(state.velocity_m_s.y(), -10'000, 16);
  EXPECT_NEAR(state.position_m.x(), -5e11, 2e9);
  EXPECT_THAT(error_of([&] { track.at(Epoch()); }), testing::HasSubstr("the table covers"));
}

}  // namespace
}  // namespace cometnav::test
