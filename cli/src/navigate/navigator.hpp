// From the frames that gave landmarks to an orbit: writes a run file, and runs it until its plan
// has nothing more to learn.
#pragma once

#include <filesystem>
#include <map>
#include <optional>

#include "cometnav/internal/navigation_plan.hpp"

#include "landmarks/outcome.hpp"
#include "orbit/job.hpp"

namespace cometnav::cli {

struct NavigationChoices {
  std::filesystem::path body_file;
  std::filesystem::path landmark_folder;
  std::optional<std::filesystem::path> manoeuvres;
  internal::NavigationOptions options;
};

class Navigator {
 public:
  void note(const FrameOutcome& frame);

  /// The number of different times among the frames that gave landmarks.
  std::size_t times() const { return sun_m_.size(); }

  /// Writes the job's run file and, beside it, the Sun's positions from the labels.
  Result run(const NavigationChoices& choices, OrbitJob job, Console& console) const;

 private:
  std::map<Epoch, Eigen::Vector3d> sun_m_;
  internal::ImageSurvey survey_;
};

}  // namespace cometnav::cli
