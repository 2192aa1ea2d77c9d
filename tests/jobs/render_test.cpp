#include <algorithm>
#include <cmath>
#include <numeric>

#include "cometnav/datasets/star_field.hpp"
#include "cometnav/imaging/pointing.hpp"
#include "cometnav/jobs/plan.hpp"
#include "cometnav/jobs/render.hpp"

#include "jobs/planning_files.hpp"
#include "support/present.hpp"

namespace cometnav::test {
namespace {

constexpr double navcam_bias_dn = 229;

struct Render : BallWorld {
  /// Of one frame named "a", from +x with the Sun behind the camera unless the cells say otherwise.
  jobs::RenderJob job_of(const std::string& columns, const std::string& cells) const {
    const std::string table = fmt::format("frame,time_utc,sun_x_m,sun_y_m,sun_z_m,{}\na,{},{},{}\n",
                                          columns, utc(0), fmt::join(sun_m, ","), cells);
    return {.reading = {.camera = "navcam", .geometry = scratch.write("rows.csv", table)},
            .body = scratch / "ball.yaml",
            .no_noise = true};
  }
  jobs::RenderJob from_range(double range_m, double exposure_s, double ra_deg = 180) const {
    return job_of("exposure_s,x_m,y_m,z_m,ra_deg,dec_deg,clock_deg",
                  fmt::format("{},{},0,0,{},0,0", exposure_s, range_m, ra_deg));
  }

  Frame taken(const jobs::RenderJob& job) {
    result = jobs::run(job);
    jobs::write(result, scratch / "out");
    return read_frame(scratch / "out/a.fits");
  }

  static double light_dn(const Frame& frame) {
    return std::accumulate(frame.pixels.pixels().begin(), frame.pixels.pixels().end(), 0.0,
                           [](double sum, float value) { return sum + value - navcam_bias_dn; });
  }

  jobs::RenderResult result;
};

// At zero phase, a ball of Lambert's law is cos(i) at each point, and two thirds of that over
// its disc.
TEST_F(Render, ABallHasLambertsLightNearAndFar) {
  const double centre_dn = 0.4 * 1043 * 40 / 9;
  for (const double range_m : {2e5, 2e6, 5e7}) {
    jobs::RenderJob job = from_range(range_m, 0.4);
    job.photometry = scratch.write(
        "law.yaml", "photometry_version: 1\nreflectance: {law: lambert, k0: 40, beta0_rad: 100}\n");
    const Frame frame = taken(job);
    const double radius_px = radius_m / (range_m * present(frame.camera).pixel_angle_rad());
    EXPECT_NEAR(light_dn(frame) / (centre_dn * 2 / 3 * pi * radius_px * radius_px), 1, 0.02)
        << range_m;
    if (range_m < 1e6) {
      EXPECT_NEAR((frame.pixels(511, 511) - navcam_bias_dn) / centre_dn, 1, 0.01);
    }
  }
}

TEST_F(Render, ItsFileStatesAllThatACommandNeeds) {
  jobs::RenderJob job = job_of("x_m,y_m,z_m,ra_deg,dec_deg,clock_deg,binning,cover,gain",
                               "9e4,0,0,180.5,0.2,30,2,attenuated,low");
  job.no_noise = false;
  const Frame frame = taken(job);
  EXPECT_NO_THROW(require_metadata(frame));
  EXPECT_EQ(frame.width(), 512);
  EXPECT_EQ(frame.gain, "low");
  EXPECT_NEAR(present(frame.time) - start, 0, 1e-3);
  EXPECT_TRUE(present(frame.geometry.camera_from_j2000)
                  .isApprox(camera_from_j2000({radians(180.5), radians(0.2), radians(30)}), 1e-12));
  const Eigen::Vector2d centre =
      present(present(frame.camera)
                  .project(present(frame.geometry.camera_from_j2000) * -Eigen::Vector3d::UnitX()));
  EXPECT_NEAR(frame.pixels(static_cast<int>(centre.x()), static_cast<int>(centre.y())), 2950, 100);
}

TEST_F(Render, ItsNoiseIsThatOfTheReadoutAndThePhotons) {
  jobs::RenderJob job = from_range(3e4, 0.4);
  const Frame clean = taken(job);
  job.no_noise = false;
  const Frame noisy = taken(job);
  double squares = 0;
  for (std::size_t k = 0; k < clean.pixels.pixels().size(); ++k) {
    const double level_dn = clean.pixels.pixels()[k];
    squares += std::pow(noisy.pixels.pixels()[k] - level_dn, 2) /
               (9 + 1.0 / 12 + (level_dn - navcam_bias_dn) / 17);
  }
  EXPECT_NEAR(squares / (1024 * 1024), 1, 0.01);
  EXPECT_TRUE(std::ranges::equal(taken(job).pixels.pixels(), noisy.pixels.pixels()));
  job.seed = 2;
  EXPECT_FALSE(std::ranges::equal(taken(job).pixels.pixels(), noisy.pixels.pixels()));
}

TEST_F(Render, StarsStandWhereTheSkyHasThemAndNotBehindTheBody) {
  jobs::RenderJob job = job_of(
      "exposure_s,cover,x_m,y_m,z_m,ra_deg,dec_deg,clock_deg,ssb_vx_m_s,ssb_vy_m_s,ssb_vz_m_s",
      "0.1,focused,-1e5,0,0,0,0,40,0,30000,0");
  job.catalog = scratch.write("stars.csv", "ra_deg,dec_deg,mag\n1.5,1,6\n0.1,0.1,5\n");
  job.blur_px = 1;
  const Frame frame = taken(job);
  EXPECT_EQ(result.frames[0].simulated.stars, 1U);
  const SkyShot shot{.time = start,
                     .camera_from_j2000 = camera_from_j2000({0, 0, radians(40)}),
                     .observer = Trajectory::State{.velocity_m_s = {0, 30'000, 0}}};
  const Eigen::Vector2d truth =
      present(true_pixel(shot, Star{.ra_rad = radians(1.5), .dec_rad = radians(1)}));
  Eigen::Vector3d moments = Eigen::Vector3d::Zero();
  for (int k = 0; k < 15 * 15; ++k) {
    const Eigen::Vector2i at = truth.cast<int>() + Eigen::Vector2i(k % 15 - 7, k / 15 - 7);
    moments += (frame.pixels(at.x(), at.y()) - navcam_bias_dn) * at.cast<double>().homogeneous();
  }
  EXPECT_LT((moments.hnormalized() - truth).norm(), 0.02);
  EXPECT_NEAR(
      moments.z() / (0.1 * navcam_response(NavcamCover::focused, NavcamGain::high).signal_dn_s(6)),
      1, 0.03);
}

TEST_F(Render, FromTheGroundTheHorizonDips) {
  sun_m = {0, 0, sun_m.x()};
  jobs::RenderJob job = job_of("latitude_deg,longitude_deg,height_m,azimuth_deg", "80,0,20,90");
  job.reading.camera = scratch.write(
      "wide.yaml",
      "camera_version: 1\nwidth: 200\nheight: 200\nfocal_length_px: 150\nmirrored: false\n");
  const Frame frame = taken(job);
  EXPECT_THAT(result.warnings, warns_of("response is unknown"));
  int line = 0;
  while (line < 199 && frame.pixels(100, line) < 1000) ++line;
  EXPECT_NEAR(line, 99.5 + 150 * std::tan(std::acos(radius_m / (radius_m + 20))), 1.5);
  EXPECT_TRUE(frame.geometry.camera_from_body.has_value());
}

TEST_F(Render, MapletsGiveTheirAlbedo) {
  Maplet dark{.id = first_maplet_id, .cell_m = 5, .heights_m = {41, 41}, .albedo = {40, 40}};
  const Eigen::Vector3d up =
      read_body(scratch / "ball.yaml").required_rotation().body_from_j2000(start).col(0);
  dark.origin_m = radius_m * up;
  dark.maplet_from_body << up.unitOrthogonal().transpose(),
      up.cross(up.unitOrthogonal()).transpose(), up.transpose();
  std::ranges::fill(dark.albedo.pixels(), 0.6F);
  write_maplets(
      scratch / "maplets.fits",
      {.body = "ball", .maplets = {dark}, .next_id = dark.id + 1, .surface = ball(radius_m, 5)});
  jobs::RenderJob job = from_range(5e4, 0.4);
  const Frame bare = taken(job);
  job.maplets = scratch / "maplets.fits";
  const Frame mapped = taken(job);
  EXPECT_NEAR((mapped.pixels(511, 511) - navcam_bias_dn) / (bare.pixels(511, 511) - navcam_bias_dn),
              0.6, 0.01);
  EXPECT_NEAR(mapped.pixels(600, 511), bare.pixels(600, 511), 5);
}

TEST_F(Render, ComparesWithAFrameThatIsAsideAndBrighter) {
  jobs::RenderJob real = from_range(1e5, 0.3, 180.3);
  real.response.camera_constant = 1.5 * 1043;
  real.no_noise = false;
  jobs::write(jobs::run(real), scratch / "real");
  jobs::RenderJob job = from_range(1e5, 0.3);
  job.compare = {scratch / "real"};
  const double shift_px = radians(0.3) / present(taken(job).camera).pixel_angle_rad();
  const FrameComparison found = present(result.frames[0].comparison);
  EXPECT_LT(found.correlation, 0.85);
  EXPECT_GT(found.aligned_correlation, 0.995);
  EXPECT_NEAR(found.shift_px.norm(), shift_px, 0.5);
  EXPECT_NEAR(present(found.brightness_ratio), 1.5, 0.01);
}

TEST_F(Render, TakesAFrameFromTheTruthAndStatesThePlan) {
  jobs::RenderJob job = from_range(1e5, 0.3);
  const double planned_dn = light_dn(taken(job));
  job.truth = scratch.write(
      "truth.csv",
      fmt::format("time_utc,x_m,y_m,z_m\n{},2e5,0,0\n{},2e5,0,0\n", utc(-60), utc(60)));
  const Frame frame = taken(job);
  EXPECT_NEAR(planned_dn / light_dn(frame), 4, 0.1);
  EXPECT_EQ(present(frame.geometry.position_m).x(), 1e5);
}

TEST_F(Render, ASchedulesExposuresReachTheirLevel) {
  const std::string path =
      fmt::format("time_utc,x_m,y_m,z_m\n{},3e7,2e7,0\n{},1e4,5e4,0\n", utc(0), utc(100 * day_s));
  jobs::write(jobs::run(jobs::PlanJob{.trajectory = scratch.write("path.csv", path),
                                      .sun = scratch / "sun.csv",
                                      .every_h = 1200,
                                      .exposure = {.body = scratch / "ball.yaml"}}),
              scratch / "plan");
  const auto frames =
      jobs::run(jobs::RenderJob{
                    .reading = {.camera = "navcam", .geometry = scratch / "plan/schedule.csv"},
                    .body = scratch / "ball.yaml"})
          .frames;
  ASSERT_EQ(frames.size(), 3U);
  // A point's light is shared among four pixels here, and its plan is for one.
  EXPECT_THAT(frames[0].simulated.peak_dn, testing::AllOf(testing::Gt(900), testing::Lt(3000)));
  EXPECT_THAT(frames[2].simulated.peak_dn, testing::AllOf(testing::Gt(2000), testing::Lt(3300)));
}

TEST_F(Render, SaysWhatIsWrong) {
  using testing::HasSubstr;
  EXPECT_THAT(jobs::run(from_range(1e5, 1, 0)).warnings, warns_of("nothing lit is in the field"));
  EXPECT_THAT(jobs::run(from_range(500, 1)).warnings, warns_of("below the surface"));
  EXPECT_THAT(jobs::run(from_range(1e5, 20)).warnings, warns_of("saturated"));
  EXPECT_THAT(error_of([&] { jobs::run(job_of("x_m,y_m,z_m", "1e5,0,0")); }),
              HasSubstr("pointing"));
  EXPECT_THAT(error_of([&] { jobs::run(job_of("cover", "ajar")); }), HasSubstr("rows.csv: line 2"));
}

}  // namespace
}  // namespace cometnav::test
