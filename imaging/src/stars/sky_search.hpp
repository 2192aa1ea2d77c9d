// The order in which a frame's sky is looked for: from trusting all that it states to nothing.
#pragma once

#include <array>
#include <memory>
#include <mutex>
#include <optional>

#include "cometnav/imaging/star_solver.hpp"

#include "stars/triangle_index.hpp"

namespace cometnav::imaging {

/// A camera without distortion whose boresight is the image's centre.
Camera plain_camera(int width, int height, double width_rad);

/// Where the frame's observer saw a star at the frame's time.
Eigen::Vector3d apparent_direction(const Star& star, const Frame& frame);

/// Near the frame's pointing, or its rough boresight. `camera` is what is known of the scale. A
/// guess refers to the judge's camera.
std::optional<SkyGuess> search_near_prior(const StarCatalogue& catalogue, const Frame& frame,
                                          const std::optional<Camera>& camera, int width,
                                          int height, GuessJudge& judge);

/// Safe across threads.
class WholeSkySearch {
 public:
  explicit WholeSkySearch(StarCatalogue catalogue) : catalogue_(std::move(catalogue)) {}

  /// Whether there is an index for a field of this size.
  static bool covers(const Camera& camera);

  std::optional<SkyGuess> search(const Frame& frame, const std::optional<Camera>& camera, int width,
                                 int height, GuessJudge& judge) const;

 private:
  struct Scale {
    std::once_flag built;
    std::optional<TriangleIndex> index;
  };
  const TriangleIndex& index(int scale) const;

  StarCatalogue catalogue_;
  mutable std::array<Scale, 8> scales_;
};

}  // namespace cometnav::imaging
