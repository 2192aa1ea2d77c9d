// The demo's last part: an orbit from its frames, as `navigate` would find it.
#pragma once

#include <vector>

#include "cometnav/datasets/scene.hpp"

#include "demo/part.hpp"
#include "landmarks/job.hpp"
#include "navigate/navigator.hpp"

namespace cometnav::cli {

class OrbitDemo {
 public:
  /// Adds sunlight, gas and a manoeuvre to the sequence.
  explicit OrbitDemo(SequenceOptions sequence);

  const std::vector<Shot>& shots() const { return shots_; }
  void note(const FrameOutcome& frame) { navigator_.note(frame); }

  /// Once the job's tables are written. With frames at fewer than two times, it does nothing.
  DemoPart navigate(const LandmarkJob& job, Console& console) const;

 private:
  SequenceOptions sequence_;
  std::vector<Shot> shots_;
  Navigator navigator_;
};

}  // namespace cometnav::cli
