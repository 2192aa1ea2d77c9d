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
  struct Fit;

  // A square around the patch, wide enough for any shift. All share one stride, and the weights are
  // zero in the margin, so each sum is one flat loop from the patch's first pixel to its last.
  class Area {
   public:
    Area(int side, int margin);
    /// With zeros beyond the image.
    void copy(ImageView<const float> image, const Eigen::Vector2i& centre);
    float* patch(int sample = 0, int line = 0) {
      return &pixels_(margin_ + sample, margin_ + line);
    }

   private:
    int margin_;
    Image<float> pixels_;
  };

  bool weigh(const CorrelationImages& images, const Eigen::Vector2i& centre,
             const Eigen::Vector2i& peak);
  void shift_prediction(const Eigen::Vector2d& shift_px);
  MatchStatus search(int search_px, Eigen::Vector2i& peak);
  bool fit_step(const float* observed, Fit& fit);
  Eigen::Matrix2d covariance(const float* observed, const Fit& fit);

  int side_;
  int max_search_;
  int margin_;
  int stride_ = side_ + 2 * margin_;
  int count_ = (side_ - 1) * stride_ + side_;
  Area window_{side_, margin_};
  Area weights_ = window_;  // the window under the mask, with a sum of one
  Area frame_ = window_;
  Area source_ = window_;  // the prediction
  Area shifted_ = window_;
  Area scratch_ = window_;
  Area second_scratch_ = window_;
};

}  // namespace landmarks
}  // namespace cometnav
