// What the frames of a schedule would measure, on the nominal trajectory.
#pragma once

#include <optional>
#include <set>

#include "cometnav/internal/navigation_plan.hpp"
#include "cometnav/jobs/covariance.hpp"
#include "cometnav/landmarks/finder.hpp"

#include "planning/start.hpp"

namespace cometnav::jobs {

class ExpectedFrames {
 public:
  /// All that it is given must outlive it. Without a finder, each frame gives the body's centre.
  ExpectedFrames(const StartedPlan& plan, const std::optional<LandmarkFinder>& finder,
                 Monitor& monitor);

  /// Adds their measurements to the run, with the landmarks that those are of. Throws InputError.
  void add(const PlannedFrames& frames, OrbitRun& run, ScheduleYield& yield);

  /// Of all that were added.
  const internal::ImageSurvey& survey() const { return survey_; }

 private:
  const StartedPlan& plan_;
  const std::optional<LandmarkFinder>& finder_;
  Monitor& monitor_;
  internal::ImageSurvey survey_;
  std::set<LandmarkId> seen_;
};

}  // namespace cometnav::jobs
