#include <algorithm>
#include <cmath>

#include "cometnav/astro/aem.hpp"
#include "cometnav/astro/kernels.hpp"
#include "cometnav/imaging/frame_reader.hpp"
#include "cometnav/internal/random.hpp"
#include "cometnav/jobs/plan.hpp"

#include "jobs/planning_files.hpp"
#include "support/present.hpp"

namespace cometnav::test {
namespace {

struct Plan : BallWorld {
  /// In a straight line, with the Sun of the world.
  jobs::PlanJob along(const Eigen::Vector3d& from_m, const Eigen::Vector3d& to_m,
                      double span_s) const {
    const std::string table =
        fmt::format("time_utc,x_m,y_m,z_m,sun_x_m,sun_y_m,sun_z_m\n{},{},{}\n{},{},{}\n", utc(0),
                    fmt::join(from_m, ","), fmt::join(sun_m, ","), utc(span_s),
                    fmt::join(to_m, ","), fmt::join(sun_m, ","));
    return {.trajectory = scratch.write("path.csv", table),
            .sigma_m = 0,
            .exposure = {.body = scratch / "ball.yaml"}};
  }

  /// The share of drawn errors for which each point of the ball's limb is in some frame.
  static double share_covered(const jobs::ScheduleSlot& slot, const Camera& camera,
                              double sigma_m) {
    constexpr int trials = 600;
    internal::Random random(5);
    int covered = 0;
    for (int trial = 0; trial < trials; ++trial) {
      const Eigen::Vector3d position_m =
          present(slot.frames[0].geometry.position_m) + sigma_m * random.normal_vector();
      bool is_whole = true;
      for (int k = 0; k < 60; ++k) {
        const Eigen::Vector3d up = position_m.normalized();
        const double sine = radius_m / position_m.norm();
        const Eigen::Vector3d ray =
            -std::sqrt(1 - sine * sine) * up +
            sine * (Eigen::AngleAxisd(k * pi / 30, up) * up.unitOrthogonal());
        is_whole &= std::ranges::any_of(slot.frames, [&](const jobs::ScheduledFrame& frame) {
          const auto pixel = camera.project(present(frame.geometry.camera_from_j2000) * ray);
          return pixel && pixel->minCoeff() > -0.5 && pixel->maxCoeff() < camera.width - 0.5;
        });
      }
      covered += is_whole ? 1 : 0;
    }
    return covered / static_cast<double>(trials);
  }
};

TEST_F(Plan, ItsChanceOfCoveringTheBodyIsThatOfAMonteCarlo) {
  jobs::PlanJob job = along({12'000, 9000, 0}, {12'000, 9000, 0}, day_s);
  job.slots = 1;
  job.sigma_m = 200;
  job.pointing_sigma_deg = 0;
  for (const double sigmas : {3.0, 1.0}) {
    job.sigmas = sigmas;
    const jobs::PlanResult result = jobs::run(job);
    const jobs::ScheduleSlot& slot = result.slots.at(0);
    EXPECT_GE(slot.frames.size(), 4U);
    EXPECT_NEAR(slot.mosaic.chance_in_field, share_covered(slot, result.camera.camera, 200),
                sigmas > 2 ? 0.012 : 0.06);
    EXPECT_NEAR(slot.mosaic.search_cone_rad, std::asin(1 / 15.0) + sigmas * 200 / 15'000, 3e-4);
    for (const jobs::ScheduledFrame& frame : slot.frames)
      EXPECT_EQ(frame.exposure.plan.exposure_s, slot.frames[0].exposure.plan.exposure_s);
  }
  job.most_tiles = 2;
  const jobs::PlanResult cut = jobs::run(job);
  EXPECT_EQ(cut.slots[0].mosaic.chance_in_field, 0);
  EXPECT_THAT(cut.warnings, warns_of("covers only a part"));
}

TEST_F(Plan, KeepsToItsLimitsOnPhaseAndSun) {
  jobs::PlanJob job = along({1e5, 1e5, 0}, {-3e5, 1e5, 0}, day_s);
  job.least_phase_deg = 60;
  job.most_phase_deg = 180;
  job.least_sun_deg = 40;
  const jobs::PlanResult result = jobs::run(job);
  for (const jobs::ScheduleSlot& slot : result.slots) {
    const double phase_deg = degrees(std::atan2(1e5, 1e5 - 4e5 * (slot.time - start) / day_s));
    EXPECT_EQ(slot.frames.size(), phase_deg > 60 && phase_deg < 140 ? 1U : 0U) << phase_deg;
  }
  EXPECT_THAT(result.warnings, testing::AllOf(warns_of("the Sun is too near"),
                                              warns_of("the phase angle is too low")));
  job.least_phase_deg = 170;
  EXPECT_FALSE(jobs::run(job).found());
}

// From over the pole, with the Sun in the equator, one turn shows all of the north and no more.
TEST_F(Plan, MapsWhatIsLitAndInSight) {
  const SurfaceCoverage coverage =
      present(jobs::run(along({0, 0, 40'000}, {0, 0, 40'000}, 12 * hour_s)).coverage);
  const double lowest =
      0.1 + radius_m / 40'000;  // the sine of the latitude that is seen at 84 degrees
  EXPECT_NEAR(coverage.seen_share(), (1 - lowest) / 2, 0.01);
  EXPECT_GT(coverage.maplet_share(), 0.15);
  for (const CoveredPatch& patch : coverage.patches) {
    const double sine = patch.point_m.normalized().z();
    if (sine < 0.5 || sine > 0.9) continue;
    EXPECT_NEAR(patch.views, 12, 1);
    EXPECT_NEAR(patch.least_incidence_rad, std::asin(sine), 0.04);
    EXPECT_NEAR(patch.finest_pixel_m * std::sqrt(sine), 39'300 * radians(5) / 1024, 0.2);
  }
}

TEST_F(Plan, PointsAtASiteWhileItIsLitAndInSight) {
  jobs::PlanJob job = along({20'000, 20'000, 0}, {20'000, 20'000, 0}, 12 * hour_s);
  job.latitude_deg = 0;
  job.longitude_deg = 70;
  job.slots = 72;
  const jobs::PlanResult result = jobs::run(job);
  EXPECT_NEAR(static_cast<double>(result.frames().size()), 72 * (135 - 2) / 360.0, 1.5);
  const BodyRotation rotation = read_body(scratch / "ball.yaml").required_rotation();
  for (const jobs::ScheduledFrame* frame : result.frames()) {
    const Eigen::Vector3d site_m =
        rotation.body_from_j2000(frame->time).transpose() *
        (radius_m * Eigen::Vector3d(std::cos(radians(70)), std::sin(radians(70)), 0));
    const Eigen::Vector3d seen =
        present(frame->geometry.camera_from_j2000) * (site_m - present(frame->geometry.position_m));
    EXPECT_LT(seen.head<2>().norm(), 5);
  }
}

// Castellini et al. 2015, table 1, with 67P's distance from the Sun on each date and the H and G of
// Lowry et al. 2012. The table has no phase angles; the approach was flown at about 33 degrees. Its
// last magnitude is rough: the text has "around 2", and every later row repeats it.
TEST_F(Plan, GivesTheMagnitudesOfRosettasApproach) {
  struct Row {
    double range_km, sun_au, magnitude;
  };
  for (const auto& [range_km, sun_au, magnitude] :
       {Row{4.9e6, 4.29, 13.1}, {1.9e6, 4.05, 10.8}, {378e3, 3.87, 7.2}, {44'412, 3.70, 2.0}}) {
    sun_m.x() = sun_au * astronomical_unit_m;
    const Eigen::Vector3d position_m =
        1e3 * range_km * Eigen::Vector3d(std::cos(radians(33)), std::sin(radians(33)), 0);
    jobs::PlanJob job = along(position_m, position_m, day_s);
    job.exposure = {.radius_m = 2000, .absolute_magnitude = 15.31, .slope = -0.13};
    job.slots = 1;
    const jobs::PlanResult result = jobs::run(job);
    EXPECT_NEAR(present(result.frames().at(0)->exposure.plan.magnitude), magnitude,
                magnitude > 2 ? 0.2 : 0.6);
    EXPECT_EQ(result.first_detection.has_value(), magnitude < 11);
  }
}

TEST_F(Plan, DatesTheFirstDetectionBetweenItsSlots) {
  jobs::PlanJob job = along({4e9, 3e9, 0}, {4e8, 3e8, 0}, 60 * day_s);
  job.exposure = {.absolute_magnitude = 15.3};
  job.slots = 6;
  job.sigma_m = 1e7;
  const jobs::PlanResult result = jobs::run(job);
  const double range_m = 5e9 - 4.5e9 * (present(result.first_detection) - start) / (60 * day_s);
  EXPECT_NEAR((HgMagnitude{15.3}.apparent(sun_m.x(), range_m, std::atan(0.75))), 11, 0.03);
  EXPECT_NEAR(result.slots[0].mosaic.search_cone_rad, 3 * std::hypot(1e7 / 5e9, radians(0.01)),
              1e-6);
  EXPECT_EQ(result.frames()[0]->cover, "defocused");
}

TEST_F(Plan, ItsTableItsAemAndItsKernelHoldOnePointing) {
  const jobs::PlanResult result =
      jobs::run(along({20'000, 0, 9000}, {9000, 15'000, 0}, 6 * hour_s));
  jobs::write(result, scratch / "out");
  const std::vector<Frame> rows =
      FrameReader({.camera = "navcam", .geometry_table = scratch / "out/schedule.csv"})
          .planned_frames();
  const BodyRotation message = rotation_of(read_aem(scratch / "out/pointing.aem"), "pointing.aem");
  const Kernels kernels(std::vector{scratch / "out/pointing.tf", scratch / "out/pointing.tsc",
                                    scratch / "out/pointing.bc"});
  ASSERT_EQ(rows.size(), result.frames().size());
  for (std::size_t k = 0; k < rows.size(); ++k) {
    const jobs::ScheduledFrame& frame = *result.frames()[k];
    const Eigen::Matrix3d planned = present(frame.geometry.camera_from_j2000);
    EXPECT_TRUE(present(rows[k].geometry.camera_from_j2000).isApprox(planned, 1e-7));
    EXPECT_TRUE(message.body_from_j2000(frame.time).isApprox(planned, 1e-7));
    EXPECT_TRUE(kernels.rotation("COMETNAV_PLANNED_CAMERA")
                    .body_from_j2000(frame.time)
                    .isApprox(planned, 1e-7));
  }
}

TEST_F(Plan, TakesTheCovarianceOfATableOrAnOem) {
  jobs::PlanningStart from = run_from("ball", {20'000, 20'000, 0}, {0, 0, 0.13},
                                      "sun: {table: sun.csv}\n", ", sigma_m: 30, sigma_m_s: 0.004");
  from.predict_h = 10;
  jobs::write(jobs::run(jobs::PropagateJob{from}), scratch / "out");
  for (const char* file : {"out/trajectory.csv", "out/trajectory.oem"}) {
    const auto result = jobs::run(jobs::PlanJob{.trajectory = scratch / file,
                                                .sun = scratch / "sun.csv",
                                                .from = start + 1e4,
                                                .slots = 1,
                                                .exposure = {.radius_m = 1000}});
    EXPECT_NEAR(result.slots[0].position_sigma_m, std::sqrt(3) * 50, 0.5) << file;
  }
  const jobs::PlanJob bare{.trajectory = scratch / "out/trajectory.bsp",
                           .sun = scratch / "sun.csv",
                           .exposure = {.radius_m = 1000}};
  EXPECT_THAT(jobs::run(bare).warnings, warns_of("it has no covariance"));
}

}  // namespace
}  // namespace cometnav::test
