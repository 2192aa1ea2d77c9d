// Matches between pairs of frames, joined into tracks.
#pragma once

#include <cstddef>
#include <map>
#include <span>
#include <utility>
#include <vector>

#include "cometnav/landmarks/reconstruction.hpp"

#include "arrival/arrival_frame.hpp"
#include "features/matching.hpp"
#include "maplets/progress.hpp"

namespace cometnav {
inline namespace landmarks {

/// The earlier frame is first.
using FramePair = std::pair<std::size_t, std::size_t>;

class TrackGraph {
 public:
  /// The frames are in order of time, and must outlive this.
  TrackGraph(std::span<const ArrivalFrame> frames, std::vector<std::vector<Feature>> features,
             ProgressCallback on_progress);

  /// Each frame with the next two, and with ever later ones while those match well.
  void match_neighbours();
  /// Returns how many of them match.
  std::size_t match(std::span<const FramePair> pairs, const std::string& stage);

  bool was_tried(const FramePair& pair) const { return matches_.contains(pair); }
  /// For each frame, the first frame that a chain of matches joins it to.
  std::vector<std::size_t> groups() const;
  /// With no positions yet. A match that would put a track twice in one frame is passed over.
  std::vector<TiePoint> tracks() const;

 private:
  std::span<const ArrivalFrame> frames_;
  std::vector<std::vector<Feature>> features_;
  ProgressCallback on_progress_;
  std::map<FramePair, std::vector<FeatureMatch>> matches_;
};

}  // namespace landmarks
}  // namespace cometnav
