// Finds the body when the prediction is far off: the whole frame, coarse, is correlated with a
// rendering of a wider field.
#pragma once

#include <vector>

#include "cometnav/landmarks/finder.hpp"

#include "finder/prediction.hpp"

namespace cometnav {
inline namespace landmarks {

class Acquisition {
 public:
  /// A binning that leaves about a hundred pixels across the frame, or across a smaller body.
  static int binning_for(const Terrain& terrain, const View& predicted);

  Acquisition(const Terrain& terrain, const View& predicted, const FrameLevel& level,
              const FinderOptions& options, const FrameRenderer& render);

  /// The lit area within reach of the search, in the frame's own pixels.
  double lit_area_px() const { return lit_area_px_; }

  /// The likeliest poses, best first, if the prediction has about the right roll and range.
  std::vector<Pose> candidates() const;
  /// The same with several degrees of roll and several per cent of range allowed for.
  std::vector<Pose> candidates_rolled_and_scaled() const;

 private:
  struct Peak;
  std::vector<Peak> peaks(double roll_rad, double scale, int count) const;

  const Terrain& terrain_;
  const View& predicted_;
  const FrameLevel& level_;
  Camera pinhole_;  // of the level, without distortion
  int margin_px_ = 0;
  Image<float> wide_detail_;
  double lit_area_px_ = 0;
};

}  // namespace landmarks
}  // namespace cometnav
