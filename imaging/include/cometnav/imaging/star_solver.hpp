// A frame's attitude from its stars (Castellini et al. 2015, section 3): near the frame's own
// pointing if it has one, else anywhere on the sky. docs/reference/stars.md gives the method.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "cometnav/imaging/frame.hpp"
#include "cometnav/imaging/sky.hpp"
#include "cometnav/imaging/sources.hpp"
#include "cometnav/imaging/star_catalogue.hpp"

namespace cometnav {

struct StarOptions {
  /// The angle across the image's width, to 10 %, for frames that have no camera.
  std::optional<double> field_width_rad;
  /// Whether to search the whole sky for a frame with no pointing, or with a wrong one.
  bool lost_in_space = true;
  /// Whether to correct a frame's own camera, in scale and distortion, where its stars demand it.
  bool refine_camera = true;
  /// The greatest chance that sources which are no stars are taken for a sky.
  double false_alarm_probability = 1e-6;
  /// Accepts a frame's own camera and pointing as good to this, on each axis, where its stars are
  /// too few to be recognised but at least one lies where it should.
  std::optional<double> accepted_sigma_px;
};

struct StarMatch {
  std::size_t source = 0;  ///< Among those given.
  Star star;
  Eigen::Vector2d residual_px = Eigen::Vector2d::Zero();  ///< Measured less predicted.
};

struct StarSolution {
  bool solved = false;
  std::string reason;  ///< Why not.
  SkyView view;
  std::vector<StarMatch> matches;  ///< Those fitted, the brightest star first.
  double rms_px = 0;               ///< For each axis.
  /// The error, on each axis, that the stars show beyond their sources' own covariance.
  double error_floor_px = 0;
  int camera_terms = 0;  ///< Fitted besides the attitude; with none the camera is the frame's.
  bool lost_in_space = false;  ///< Whether it took a search of the whole sky.
  /// An upper bound on the chance of so good a match by accident, over all that was tried.
  double log10_false_alarm = 0;
  /// Whether the view is the frame's own, by `accepted_sigma_px`. Its matches are then not fitted.
  bool is_accepted = false;
};

/// Copies share their data; safe across threads.
class StarSolver {
 public:
  /// Throws InputError for options that make no sense.
  explicit StarSolver(StarCatalogue catalogue, const StarOptions& options = {});

  const StarCatalogue& catalogue() const;
  /// Takes the frame's time, camera, pointing and observer, as far as it has them; of its pixels,
  /// only the size. The first search of the whole sky at a scale builds an index for it.
  StarSolution solve(const Frame& frame, std::span<const Source> sources) const;

 private:
  struct Model;
  std::shared_ptr<const Model> model_;
};

}  // namespace cometnav
