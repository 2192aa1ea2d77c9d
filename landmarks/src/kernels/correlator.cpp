#include "kernels/correlator.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include <Eigen/LU>

namespace cometnav {
inline namespace landmarks {
namespace {

// The fraction may wander this far from the whole-pixel peak; cubic interpolation and the
// gradient need three more pixels around the patch.
constexpr int max_fraction_px = 2;
constexpr int source_margin = max_fraction_px + 3;
constexpr int border_px = 2;

constexpr int most_steps = 20;
constexpr double settled_px = 0.01;
constexpr float least_unmasked_share = 0.3F;

// Residuals count as independent between blocks this wide, and as one within a block.
constexpr int block_px = 6;
// The area over which a band-passed residual is alike, for the estimate that pools the patch.
constexpr double residual_area_px2 = 9;

// Copies the square of `image` around a pixel, with zeros beyond the image.
template <typename Square>
void copy_around(ImageView<const float> image, const Eigen::Vector2i& centre, Square& square) {
  const int side = static_cast<int>(square.rows());
  const Eigen::Vector2i corner = centre.array() - side / 2;
  const int first = std::max(corner.x(), 0);
  const int end = std::min(corner.x() + side, image.width);
  square.setZero();
  if (first >= end) return;
  for (int line = std::max(corner.y(), 0); line < std::min(corner.y() + side, image.height);
       ++line) {
    std::copy(&image(first, line), image.row(line) + end,
              &square(line - corner.y(), first - corner.x()));
  }
}

// Catmull-Rom weights of the pixels at -1, 0, 1 and 2, for a point at t in [0, 1).
std::array<float, 4> cubic_weights(double fraction) {
  const auto t = static_cast<float>(fraction);
  return {t * (t * (2 - t) - 1) / 2, (t * t * (3 * t - 5) + 2) / 2, t * (t * (4 - 3 * t) + 1) / 2,
          t * t * (t - 1) / 2};
}

}  // namespace

struct Correlator::Fit {
  Eigen::Vector2d step_px;
  Eigen::Matrix2d inverse_hessian;
  double gain = 0;
  double correlation = 0;
};

Correlator::Correlator(int patch_radius_px, int max_search_px)
    : radius_(patch_radius_px),
      side_(2 * patch_radius_px + 1),
      max_search_(max_search_px),
      window_(side_, side_),
      frame_area_(side_ + 2 * max_search_px, side_ + 2 * max_search_px),
      source_(side_ + 2 * source_margin, side_ + 2 * source_margin),
      half_shifted_(side_ + 2 * source_margin, side_ + 2),
      shifted_(side_ + 2, side_ + 2) {
  for (int row = 0; row < side_; ++row) {
    for (int column = 0; column < side_; ++column) {
      const double reach = std::hypot(row - radius_, column - radius_) / radius_;
      window_(row, column) = static_cast<float>(std::exp(-2 * reach * reach));
    }
  }
  window_ /= window_.sum();
  weights_ = observed_ = predicted_ = along_sample_ = along_line_ = residual_ = window_;
}

// Leaves out each pixel that is masked, or too near the border to interpolate, in the prediction
// or where `peak` puts it in the frame. False if too little remains.
bool Correlator::weigh(const CorrelationImages& images, const Eigen::Vector2i& centre,
                       const Eigen::Vector2i& peak) {
  const ImageView<const std::uint8_t> mask = images.mask;
  const Eigen::Array2i corner = centre.array() - radius_;
  const Eigen::Array2i first = ((-peak.array()).max(border_px) - corner).max(0);
  const Eigen::Array2i end =
      (Eigen::Array2i(mask.width, mask.height) - peak.array().max(border_px) - corner).min(side_);
  weights_.setZero();
  for (int row = first.y(); row < end.y(); ++row) {
    const std::uint8_t* here = mask.row(corner.y() + row);
    const std::uint8_t* there = mask.row(corner.y() + row + peak.y());
    for (int column = first.x(); column < end.x(); ++column) {
      const int sample = corner.x() + column;
      weights_(row, column) =
          (here[sample] | there[sample + peak.x()]) == 0 ? window_(row, column) : 0;
    }
  }
  if (weights_.sum() < least_unmasked_share) return false;
  if (!images.trust.empty()) {
    copy_around(images.trust, centre, residual_);
    weights_ *= residual_;
  }
  weights_ /= weights_.sum();
  return true;
}

// Sets predicted_ to T(x - shift), and along_sample_ and along_line_ to its gradient.
void Correlator::shift_prediction(const Eigen::Vector2d& shift_px) {
  const Eigen::Array2d whole = (-shift_px).array().floor();
  const Eigen::Array2i first = whole.cast<int>() + source_margin - 2;
  const auto a = cubic_weights(-shift_px.x() - whole.x());
  const auto b = cubic_weights(-shift_px.y() - whole.y());
  const int n = side_ + 2;
  const auto columns = [&](int k) { return source_.middleCols(first.x() + k, n); };
  half_shifted_ = a[0] * columns(0) + a[1] * columns(1) + a[2] * columns(2) + a[3] * columns(3);
  const auto rows = [&](int k) { return half_shifted_.middleRows(first.y() + k, n); };
  shifted_ = b[0] * rows(0) + b[1] * rows(1) + b[2] * rows(2) + b[3] * rows(3);

  const auto at = [&](int row, int column) { return shifted_.block(row, column, side_, side_); };
  predicted_ = at(1, 1);
  along_sample_ = (at(1, 2) - at(1, 0)) / 2;
  along_line_ = (at(2, 1) - at(0, 1)) / 2;
}

MatchStatus Correlator::search(int search_px, Eigen::Vector2i& peak) {
  predicted_ = source_.block(source_margin, source_margin, side_, side_);
  predicted_ = weights_ * (predicted_ - (weights_ * predicted_).sum());
  if ((predicted_ == 0).all()) return MatchStatus::featureless;

  float best = 0;
  for (int line = -search_px; line <= search_px; ++line) {
    for (int sample = -search_px; sample <= search_px; ++sample) {
      observed_ = frame_area_.block(max_search_ + line, max_search_ + sample, side_, side_);
      const float product = (predicted_ * observed_).sum();
      if (product <= 0) continue;
      const float score = product * product / (weights_ * observed_.square()).sum();
      if (score > best) {
        best = score;
        peak = {sample, line};
      }
    }
  }
  const bool inside = best > 0 && peak.cwiseAbs().maxCoeff() < search_px;
  return inside ? MatchStatus::found : MatchStatus::no_peak;
}

// Takes gain and offset out of the residual and the gradient, which leaves two unknowns.
bool Correlator::fit_step(Fit& fit) {
  const auto dot = [this](const Patch& a, const Patch& b) { return (weights_ * a * b).sum(); };
  predicted_ -= (weights_ * predicted_).sum();
  const float energy = dot(predicted_, predicted_);
  if (!(energy > std::numeric_limits<float>::min())) return false;
  for (Patch* slope : {&along_sample_, &along_line_}) {
    *slope -= (weights_ * *slope).sum() + dot(*slope, predicted_) / energy * predicted_;
  }
  const float gain = dot(observed_, predicted_) / energy;
  residual_ = observed_ - gain * predicted_;

  const double across = dot(along_sample_, along_line_);
  const Eigen::Matrix2d hessian{{dot(along_sample_, along_sample_), across},
                                {across, dot(along_line_, along_line_)}};
  if (!(gain > 0 && hessian.determinant() > 1e-6 * hessian.trace() * hessian.trace())) return false;
  fit.gain = gain;
  fit.correlation = gain * std::sqrt(static_cast<double>(energy) / dot(observed_, observed_));
  fit.inverse_hessian = hessian.inverse();
  const Eigen::Vector2d pull(dot(along_sample_, residual_), dot(along_line_, residual_));
  fit.step_px = -fit.inverse_hessian * pull / gain;
  return true;
}

// The blocks' own pulls follow residuals that gather on edges, but few blocks may carry a patch
// and the fit has absorbed part of theirs. The pooled estimate is steady. Their sum is both.
Eigen::Matrix2d Correlator::covariance(const Fit& fit) const {
  Eigen::Matrix2d scatter = Eigen::Matrix2d::Zero();
  for (int row = 0; row < side_; row += block_px) {
    for (int column = 0; column < side_; column += block_px) {
      const auto block = [&](const Patch& patch) {
        return patch.block(row, column, std::min(block_px, side_ - row),
                           std::min(block_px, side_ - column));
      };
      const auto weighted = block(weights_) * block(residual_);
      const Eigen::Vector2d pull((weighted * block(along_sample_)).sum(),
                                 (weighted * block(along_line_)).sum());
      scatter += pull * pull.transpose();
    }
  }
  const auto spread = [this](const Patch& a, const Patch& b) -> double {
    return (weights_.square() * a * b).sum();
  };
  const double across = spread(along_sample_, along_line_);
  scatter += residual_area_px2 * (weights_ * residual_.square()).sum() *
             Eigen::Matrix2d{{spread(along_sample_, along_sample_), across},
                             {across, spread(along_line_, along_line_)}};
  return fit.inverse_hessian * scatter * fit.inverse_hessian / (fit.gain * fit.gain);
}

PatchMatch Correlator::match(const CorrelationImages& images, const Eigen::Vector2i& centre,
                             int search_px) {
  if (!weigh(images, centre, {0, 0})) return {MatchStatus::masked};
  copy_around(images.prediction, centre, source_);
  copy_around(images.frame, centre, frame_area_);
  Eigen::Vector2i peak = Eigen::Vector2i::Zero();
  const MatchStatus status = search(std::min(search_px, max_search_), peak);
  if (status != MatchStatus::found) return {status};

  if (!weigh(images, centre, peak)) return {MatchStatus::masked};
  observed_ = frame_area_.block(max_search_ + peak.y(), max_search_ + peak.x(), side_, side_);
  observed_ -= (weights_ * observed_).sum();
  Eigen::Vector2d fraction_px = Eigen::Vector2d::Zero();
  Eigen::Vector2d last_step_px = Eigen::Vector2d::Zero();
  double stride = 1;
  for (int step = 0; step < most_steps; ++step) {
    shift_prediction(fraction_px);
    Fit fit;
    if (!fit_step(fit)) return {MatchStatus::featureless};
    // The Hessian is too small where the frame is sharper than the prediction: steps then swing.
    if (fit.step_px.dot(last_step_px) < -last_step_px.squaredNorm() / 2) stride /= 2;
    last_step_px = fit.step_px;
    fraction_px += stride * fit.step_px;
    if (!(fraction_px.cwiseAbs().maxCoeff() < max_fraction_px)) break;
    if (fit.step_px.norm() < settled_px) {
      return {MatchStatus::found, peak.cast<double>() + fraction_px, covariance(fit),
              fit.correlation};
    }
  }
  return {MatchStatus::unsettled};
}

}  // namespace landmarks
}  // namespace cometnav
