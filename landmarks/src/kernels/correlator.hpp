// Finds where a patch of a predicted image T lies in a frame I. A search over whole pixels takes
// the highest normalised correlation; Gauss-Newton then minimises
//
//     sum w(x) [I(x) - gain T(x - shift) - offset]^2
//
// over the fraction, under a Gaussian window w that is zero on masked pixels. Only the prediction,
// which has no noise, is interpolated and differentiated. The residual is mostly terrain that the
// prediction lacks, so it is neither white nor uniform: the covariance is a sandwich estimate
// from the residuals of blocks of pixels.
#pragma once

#include <cstdint>

#include <Eigen/Core>

#include "cometnav/imaging/image.hpp"

namespace cometnav {
inline namespace landmarks {

/// Images of one size and one geometry, with no mean of their own: band-passed.
struct CorrelationImages {
  ImageView<const float> frame;
  ImageView<const std::uint8_t> mask;  ///< Non-zero where the frame is of no use.
  ImageView<const float> prediction;
  ImageView<const float> trust;  ///< Multiplies the window, in the prediction. May be empty.
};

enum class MatchStatus { found, masked, featureless, no_peak, unsettled };

struct PatchMatch {
  MatchStatus status = MatchStatus::no_peak;
  Eigen::Vector2d shift_px = Eigen::Vector2d::Zero();  ///< The frame less the prediction.
  Eigen::Matrix2d covariance_px2 = Eigen::Matrix2d::Identity();
  double correlation = 0;
};

class Correlator {
 public:
  /// The window's sigma is half of `patch_radius_px`.
  Correlator(int patch_radius_px, int max_search_px);

  /// Matches the patch around a pixel of the prediction, within `search_px` along each axis.
  PatchMatch match(const CorrelationImages& images, const Eigen::Vector2i& centre, int search_px);

 private:
  using Patch = Eigen::Array<float, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
  struct Fit;

  bool weigh(const CorrelationImages& images, const Eigen::Vector2i& centre,
             const Eigen::Vector2i& peak);
  void shift_prediction(const Eigen::Vector2d& shift_px);
  MatchStatus search(int search_px, Eigen::Vector2i& peak);
  bool fit_step(Fit& fit);
  Eigen::Matrix2d covariance(const Fit& fit) const;

  int radius_;
  int side_;
  int max_search_;
  Patch window_;
  Patch weights_;       // the window under the mask, with a sum of one
  Patch frame_area_;    // the frame, as far as the search reaches
  Patch source_;        // the prediction, with a margin for interpolation
  Patch half_shifted_;  // interpolated along samples only
  Patch shifted_;       // with a margin of one for its gradient
  Patch observed_, predicted_, along_sample_, along_line_, residual_;
};

}  // namespace landmarks
}  // namespace cometnav
