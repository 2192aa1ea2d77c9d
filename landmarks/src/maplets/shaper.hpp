// One maplet's part of a round: choose its frames, fit its relief to them, and find it in the rest.
#pragma once

#include <span>
#include <vector>

#include "cometnav/landmarks/maplet_build.hpp"

#include "maplets/frame_store.hpp"
#include "maplets/relief_fit.hpp"
#include "surface/visibility.hpp"

namespace cometnav {
inline namespace landmarks {

class Mosaic;

/// Ground that a changed maplet covers. Frames up to `last_seen` show it as it no longer is.
struct SurfaceChange {
  Site site;
  Epoch last_seen;
};

/// What all the maplets of a round share.
struct BuildScene {
  const Terrain& terrain;
  std::span<const MapletFrame> frames;
  std::span<const StoredFrame> stored;  ///< For each of the frames.
  const FrameStore& store;
  const MapletOptions& options;
  std::span<const SurfaceChange> changes;
};

/// A workspace of some megabytes, for one thread.
class MapletShaper {
 public:
  explicit MapletShaper(const BuildScene& scene) : scene_(scene) {}

  /// How many of the frames at hand show the maplet's site.
  std::size_t count_views(const Maplet& maplet) const { return candidates(maplet).size(); }

  /// Replaces the relief, and the sightings in frames at hand. If too few frames agree on a relief
  /// it returns false, and the maplet is as it was.
  bool shape(Maplet& maplet, const Mosaic& neighbours, const ReliefSettings& settings);

  /// Replaces the sightings in the frames at hand from `first_frame` on. Returns the times of those
  /// that should show the maplet well and do not.
  std::vector<Epoch> track(Maplet& maplet, std::size_t first_frame);

 private:
  struct Candidate {
    std::size_t frame = 0;
    double quality = 0;
  };
  struct Window {
    std::size_t frame = 0;
    AimedView aimed;
    Image<float> pixels;
  };

  std::vector<Candidate> candidates(const Maplet& maplet) const;
  void put_most_varied_first(const Maplet& maplet, std::vector<Candidate>& candidates) const;
  std::optional<Window> window_on(const Maplet& maplet, std::size_t frame) const;
  void start_relief(Maplet& maplet);
  bool fit_relief(std::vector<ShapingView>& views, const ReliefSettings& settings);
  void keep_relief(Maplet& maplet) const;
  bool track_in(Maplet& maplet, std::size_t frame, bool shaped);

  const BuildScene& scene_;
  Relief relief_;
  ReliefPrior prior_;
  ReliefFit fit_;
  MapletTracker tracker_;
};

}  // namespace landmarks
}  // namespace cometnav
