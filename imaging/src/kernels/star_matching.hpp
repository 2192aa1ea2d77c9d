// Whether a guess at the attitude puts stars on sources, and on which.
//
// A star that the guess puts at x has the likelihood ratio, of "the guess is right" to "the sources
// lie at random",
//
//     e = miss + (1 - miss) sum over sources of  A w(rank) f(|x - source|)
//
// A is the image's area, w the chance that a star is the source of that rank in brightness, and f a
// density of its displacement. Among random sources e has a mean of 1, so by Ville's inequality the
// running product of e ever reaches 1/p with a chance of at most p.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include <Eigen/Core>

#include "cometnav/imaging/camera.hpp"

namespace cometnav::imaging {

/// No star is taken for a source that is farther from it.
inline constexpr double match_reach_px = 8;

/// The sources of a frame by place. Only the constructor allocates.
class SourceMap {
 public:
  struct Nearby {
    double evidence = 0;  ///< The sum in e above,
    double best = 0;      ///< and its largest term.
    std::uint32_t best_rank = 0;
  };

  explicit SourceMap(std::size_t most_sources);

  /// `pixels` are in the image, the brightest first, and must outlive the map's use.
  void assign(std::span<const Eigen::Vector2d> pixels, int width, int height);

  std::span<const Eigen::Vector2d> pixels() const { return pixels_; }
  bool in_image(const Eigen::Vector2d& pixel) const {
    return pixel.x() >= 0 && pixel.y() >= 0 && pixel.x() <= width_ - 1 && pixel.y() <= height_ - 1;
  }
  /// For the star that has `brighter_stars` before it in the image.
  Nearby near(const Eigen::Vector2d& pixel, std::size_t brighter_stars) const;

 private:
  struct Entry {
    float sample, line;
    float area_px2;  ///< A, made smaller where sources crowd.
    std::uint32_t rank;
  };
  static constexpr int cells_across = 128;
  int cell_of(double coordinate) const;

  std::span<const Eigen::Vector2d> pixels_;
  int width_ = 0;
  int height_ = 0;
  double cells_per_px_ = 1;
  std::vector<Entry> entries_;
  std::vector<std::uint32_t> cell_starts_;
};

/// An attitude, and how the camera differs from the one that was assumed.
struct SkyGuess {
  Eigen::Matrix3d camera_from_j2000 = Eigen::Matrix3d::Identity();
  double zoom = 1;  ///< The true focal length over the assumed one.
  bool flipped = false;

  /// The camera that this guess makes of the assumed one.
  Camera corrected(const Camera& assumed) const;
};

/// The greatest angle between the boresight and a corner of the image.
double field_radius_rad(const Camera& camera);

struct StarPair {
  std::uint32_t star = 0;
  std::uint32_t source_rank = 0;
};

/// Tries guesses until one is beyond doubt. The k-th may be wrong with a chance of p / (k H), where
/// H is the sum of 1 / k over the most that are ever tried, so all together are with at most p.
class GuessJudge {
 public:
  static constexpr std::size_t most_guesses = 4'000'000;

  GuessJudge(const SourceMap& sources, double false_alarm_probability);

  /// The camera that guesses refer to from now on.
  void assume(const Camera& camera);
  const Camera& camera() const { return camera_; }
  const SourceMap& sources() const { return sources_; }

  /// `anchors` are the sources that the guess was made to fit, which prove nothing. `tested` picks
  /// from `stars`, the brightest first.
  bool accepts(const SkyGuess& guess, std::span<const Eigen::Vector3d> stars,
               std::span<const std::uint32_t> tested, std::span<const std::uint32_t> anchors);

  std::size_t guesses() const { return guesses_; }
  /// Of the best guess so far, with all tries allowed for.
  double log_false_alarm() const { return log_false_alarm_; }

 private:
  const SourceMap& sources_;
  Camera camera_;
  double field_tangent_squared_ = 0;
  double log_limit_;
  double log_false_alarm_ = 0;
  std::size_t guesses_ = 0;
};

/// Where a view puts a catalogue's star.
struct PredictedStar {
  Eigen::Vector2d pixel = Eigen::Vector2d::Zero();
  float magnitude = 0;
};

/// The stars that have one likely source, which no other star of like brightness is near. `stars`
/// are in the image, the brightest first; `pairs` has room for all. Returns how many it filled.
std::size_t match_uniquely(const SourceMap& sources, std::span<const PredictedStar> stars,
                           std::span<StarPair> pairs);

}  // namespace cometnav::imaging
