#include <gtest/gtest.h>

#include "cometnav/internal/tracking_study.hpp"

#include "support/scratch.hpp"

namespace cometnav {
namespace {

StudyErrors errors_of_run(const TrackingStudy& study, std::size_t run) {
  const OrbitSolution solution = determine_orbit(read_orbit_run(study.run_files.at(run)));
  EXPECT_EQ(solution.status, OrbitStatus::converged) << solution.reason;
  return errors_of(solution, study);
}

TEST(TrackingStudy, LandmarksBringDopplersHundredsOfMetresToAFew) {
  const test::Scratch scratch;
  const TrackingStudy study = write_tracking_study(scratch.folder(), {.seed = 2});
  const StudyErrors alone = errors_of_run(study, 0);
  const StudyErrors with_landmarks = errors_of_run(study, 1);
  EXPECT_GT(alone.position_m, 100);
  EXPECT_LT(alone.position_sigmas, 2);
  EXPECT_LT(with_landmarks.position_m, 6);
  EXPECT_LT(with_landmarks.position_sigmas, 2);
}

TEST(TrackingStudy, TheLongArcsErrorsAreWithinItsCovariance) {
  const test::Scratch scratch;
  const StudyErrors errors = errors_of_run(
      write_tracking_study(scratch.folder(), {TrackingStudyOptions::Kind::long_arc, 1, 0.25}), 0);
  EXPECT_LT(errors.position_m, 15);
  EXPECT_GT(errors.position_sigmas, 0.3);
  EXPECT_LT(errors.position_sigmas, 2);
  EXPECT_LT(errors.comet_sigmas.value_or(9), 2.5);
  EXPECT_LT(errors.pole_sigmas.value_or(9), 2.5);
}

}  // namespace
}  // namespace cometnav
