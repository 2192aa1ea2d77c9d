#include "kernels/correlator.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include <Eigen/LU>

#include "cometnav/internal/wide_vectors.hpp"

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

// Each result is the weighted sum of four values, `step` apart.
void filter_four(const float* values, std::ptrdiff_t step, const std::array<float, 4>& taps,
                 int count, float* result) {
  internal::with_wide_vectors([=] {
#pragma omp simd
    for (int k = 0; k < count; ++k) {
      result[k] = taps[0] * values[k] + taps[1] * values[k + step] +
                  taps[2] * values[k + 2 * step] + taps[3] * values[k + 3 * step];
    }
  });
}

// Of the prediction's slopes along a line and down a column, the prediction, and the frame.
struct Moments {
  Eigen::Vector4d means;
  Eigen::Matrix4d products;
};

// The weighted sums of one of those with itself and with those after it, and last with one.
template <int Row>
void add_moments(const float* weights, const float* predicted, const float* observed, int stride,
                 int count, Moments& moments) {
  // Were the neighbours read through one pointer, Clang would carry them along, and not vectorise.
  const Eigen::Matrix<double, 5, 1> sums =
      internal::with_wide_vectors([=, left = predicted - 1, right = predicted + 1] {
        float with_x = 0;
        float with_y = 0;
        float with_predicted = 0;
        float with_observed = 0;
        float alone = 0;
#pragma omp simd reduction(+ : with_x, with_y, with_predicted, with_observed, alone)
        for (int k = 0; k < count; ++k) {
          const float x = (right[k] - left[k]) / 2;
          const float y = (predicted[k + stride] - predicted[k - stride]) / 2;
          const float weighted = weights[k] * (Row == 0   ? x
                                               : Row == 1 ? y
                                               : Row == 2 ? predicted[k]
                                                          : observed[k]);
          if constexpr (Row <= 0) with_x += weighted * x;
          if constexpr (Row <= 1) with_y += weighted * y;
          if constexpr (Row <= 2) with_predicted += weighted * predicted[k];
          with_observed += weighted * observed[k];
          alone += weighted;
        }
        return Eigen::Matrix<double, 5, 1>{with_x, with_y, with_predicted, with_observed, alone};
      });
  for (int k = Row; k < 4; ++k) moments.products(Row, k) = moments.products(k, Row) = sums(k);
  moments.means(Row) = sums(4);
  if constexpr (Row < 3) add_moments<Row + 1>(weights, predicted, observed, stride, count, moments);
}

// Catmull-Rom weights of the pixels at -1, 0, 1 and 2, for a point at t in [0, 1).
std::array<float, 4> cubic_weights(double fraction) {
  const auto t = static_cast<float>(fraction);
  return {t * (t * (2 - t) - 1) / 2, (t * t * (3 * t - 5) + 2) / 2, t * (t * (4 - 3 * t) + 1) / 2,
          t * t * (t - 1) / 2};
}

}  // namespace

// With the weighted means taken out, and from each slope its share of the prediction too.
struct Correlator::Fit {
  Eigen::Vector2d step_px;
  Eigen::Matrix2d inverse_hessian;
  double gain = 0;
  double correlation = 0;
  Eigen::Array4f means;  // of the two slopes, the prediction and the frame
  Eigen::Array2f slope_shares;
};

Correlator::Area::Area(int side, int margin)
    : margin_(margin), pixels_(side + 2 * margin, side + 2 * margin) {}

void Correlator::Area::copy(ImageView<const float> image, const Eigen::Vector2i& centre) {
  const int side = pixels_.width();
  const Eigen::Array2i corner = centre.array() - side / 2;
  const Eigen::Array2i first = corner.max(0);
  const Eigen::Array2i end = (corner + side).min(Eigen::Array2i(image.width, image.height));
  if ((end - first < side).any()) std::ranges::fill(pixels_.pixels(), 0);
  for (int line = first.y(); first.x() < end.x() && line < end.y(); ++line) {
    std::copy(&image(first.x(), line), image.row(line) + end.x(),
              &pixels_(first.x() - corner.x(), line - corner.y()));
  }
}

Correlator::Correlator(int patch_radius_px, int max_search_px)
    : side_(2 * patch_radius_px + 1),
      max_search_(max_search_px),
      margin_(std::max(max_search_px, source_margin)) {
  const Eigen::ArrayXf bell = (-2 * Eigen::ArrayXf::LinSpaced(side_, -1, 1).square()).exp();
  for (int line = 0; line < side_; ++line)
    Eigen::ArrayXf::Map(window_.patch(0, line), side_) =
        bell(line) / std::pow(bell.sum(), 2.0F) * bell;
}

// Leaves out each pixel that is masked, or too near the border to interpolate, in the prediction
// or where `peak` puts it in the frame. False if too little remains.
bool Correlator::weigh(const CorrelationImages& images, const Eigen::Vector2i& centre,
                       const Eigen::Vector2i& peak) {
  const ImageView<const std::uint8_t> mask = images.mask;
  const Eigen::Array2i corner = centre.array() - side_ / 2;
  const Eigen::Array2i first = ((-peak.array()).max(border_px) - corner).max(0);
  const Eigen::Array2i end =
      (Eigen::Array2i(mask.width, mask.height) - peak.array().max(border_px) - corner).min(side_);
  auto weights = Eigen::ArrayXf::Map(weights_.patch(), count_);
  weights.setZero();
  const int width = end.x() - first.x();
  for (int row = first.y(); width > 0 && row < end.y(); ++row) {
    const std::uint8_t* here = &mask(corner.x() + first.x(), corner.y() + row);
    const std::uint8_t* there = here + peak.y() * mask.stride + peak.x();
    const float* window = window_.patch(first.x(), row);
    float* kept = weights_.patch(first.x(), row);
#pragma omp simd simdlen(8)
    for (int k = 0; k < width; ++k)
      kept[k] = window[k] * static_cast<float>((here[k] | there[k]) == 0);
  }
  if (weights.sum() < least_unmasked_share) return false;
  if (!images.trust.empty()) {
    scratch_.copy(images.trust, centre);
    weights *= Eigen::ArrayXf::Map(scratch_.patch(), count_);
  }
  weights *= 1 / weights.sum();
  return true;
}

// Sets shifted_ to T(x - shift), with a margin of one for its gradient.
void Correlator::shift_prediction(const Eigen::Vector2d& shift_px) {
  const Eigen::Array2d whole = (-shift_px).array().floor();
  const Eigen::Array2i first = whole.cast<int>() - 1;
  const int count = count_ + 2 * stride_;
  filter_four(source_.patch(first.x(), first.y() - 1), stride_,
              cubic_weights(-shift_px.y() - whole.y()), count + 3, scratch_.patch(0, -1));
  filter_four(scratch_.patch(0, -1), 1, cubic_weights(-shift_px.x() - whole.x()), count,
              shifted_.patch(0, -1));
}

MatchStatus Correlator::search(int search_px, Eigen::Vector2i& peak) {
  const auto weights = Eigen::ArrayXf::Map(weights_.patch(), count_);
  const auto predicted = Eigen::ArrayXf::Map(source_.patch(), count_);
  auto weighted = Eigen::ArrayXf::Map(scratch_.patch(), count_);
  weighted = weights * (predicted - (weights * predicted).sum());
  if ((weighted == 0).all()) return MatchStatus::featureless;

  float best = 0;
  for (int line = -search_px; line <= search_px; ++line) {
    for (int sample = -search_px; sample <= search_px; ++sample) {
      const float* observed = frame_.patch(sample, line);
      const float score = internal::with_wide_vectors(
          [&, w = weights.data(), wp = weighted.data(), count = count_] {
            float product = 0;
            float energy = 0;
#pragma omp simd reduction(+ : product, energy)
            for (int k = 0; k < count; ++k) {
              product += wp[k] * observed[k];
              energy += w[k] * observed[k] * observed[k];
            }
            return product > 0 ? product * product / energy : 0;
          });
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
bool Correlator::fit_step(const float* observed, Fit& fit) {
  Moments moments;
  add_moments<0>(weights_.patch(), shifted_.patch(), observed, stride_, count_, moments);
  const Eigen::Matrix4d products = moments.products - moments.means * moments.means.transpose();
  const double energy = products(2, 2);
  if (!(energy > 1e-5 * moments.products(2, 2) + std::numeric_limits<float>::min())) return false;
  const Eigen::Matrix4d rest = products - products.col(2) * products.row(2) / energy;
  const Eigen::Matrix2d hessian = rest.topLeftCorner<2, 2>();
  fit.gain = products(3, 2) / energy;
  if (!(fit.gain > 0 && hessian.determinant() > 1e-6 * hessian.trace() * hessian.trace()))
    return false;
  fit.correlation = std::min(1.0, fit.gain * std::sqrt(energy / products(3, 3)));
  fit.inverse_hessian = hessian.inverse();
  fit.step_px = -fit.inverse_hessian * rest.block<2, 1>(0, 3) / fit.gain;
  fit.means = moments.means.cast<float>();
  fit.slope_shares = (products.block<2, 1>(0, 2) / energy).cast<float>();
  return true;
}

// The blocks' own pulls follow residuals that gather on edges, but few blocks may carry a patch
// and the fit has absorbed part of theirs. The pooled estimate is steady. Their sum is both.
Eigen::Matrix2d Correlator::covariance(const float* observed, const Fit& fit) {
  Eigen::Matrix2d scatter = internal::with_wide_vectors(
      [&, w = weights_.patch(), shifted = shifted_.patch(), pull_x = scratch_.patch(),
       pull_y = second_scratch_.patch(), means = fit.means, shares = fit.slope_shares,
       gain = static_cast<float>(fit.gain), stride = stride_, count = count_] {
        float variance = 0;
        float xx = 0;
        float xy = 0;
        float yy = 0;
#pragma omp simd reduction(+ : variance, xx, xy, yy)
        for (int k = 0; k < count; ++k) {
          const float predicted = shifted[k] - means[2];
          const float x =
              w[k] * ((shifted[k + 1] - shifted[k - 1]) / 2 - means[0] - shares[0] * predicted);
          const float y = w[k] * ((shifted[k + stride] - shifted[k - stride]) / 2 - means[1] -
                                  shares[1] * predicted);
          const float residual = observed[k] - means[3] - gain * predicted;
          pull_x[k] = x * residual;
          pull_y[k] = y * residual;
          variance += w[k] * residual * residual;
          xx += x * x;
          xy += x * y;
          yy += y * y;
        }
        return Eigen::Matrix2d(residual_area_px2 * variance * Eigen::Matrix2d{{xx, xy}, {xy, yy}});
      });
  for (int row = 0; row < side_; row += block_px) {
    for (int column = 0; column < side_; column += block_px) {
      const auto block_sum = [&](Area& pulls) {
        using Row = Eigen::Array<float, block_px, 1>;
        Row sums = Row::Zero();
        for (int line = row; line < std::min(row + block_px, side_); ++line)
          sums += Row::Map(pulls.patch(column, line));
        return sums.head(std::min(block_px, side_ - column)).sum();
      };
      const Eigen::Vector2d pull(block_sum(scratch_), block_sum(second_scratch_));
      scatter += pull * pull.transpose();
    }
  }
  return fit.inverse_hessian * scatter * fit.inverse_hessian / (fit.gain * fit.gain);
}

PatchMatch Correlator::match(const CorrelationImages& images, const Eigen::Vector2i& centre,
                             int search_px) {
  if (!weigh(images, centre, {0, 0})) return {MatchStatus::masked};
  source_.copy(images.prediction, centre);
  frame_.copy(images.frame, centre);
  Eigen::Vector2i peak = Eigen::Vector2i::Zero();
  const MatchStatus status = search(std::min(search_px, max_search_), peak);
  if (status != MatchStatus::found) return {status};

  if (!peak.isZero() && !weigh(images, centre, peak)) return {MatchStatus::masked};
  const float* observed = frame_.patch(peak.x(), peak.y());
  Eigen::Vector2d fraction_px = Eigen::Vector2d::Zero();
  Eigen::Vector2d last_step_px = Eigen::Vector2d::Zero();
  double stride = 1;
  for (int step = 0; step < most_steps; ++step) {
    shift_prediction(fraction_px);
    Fit fit;
    if (!fit_step(observed, fit)) return {MatchStatus::featureless};
    // The Hessian is too small where the frame is sharper than the prediction: steps then swing.
    if (fit.step_px.dot(last_step_px) < -last_step_px.squaredNorm() / 2) stride /= 2;
    last_step_px = fit.step_px;
    fraction_px += stride * fit.step_px;
    if (!(fraction_px.cwiseAbs().maxCoeff() < max_fraction_px)) break;
    if (fit.step_px.norm() < settled_px) {
      return {MatchStatus::found, peak.cast<double>() + fraction_px, covariance(observed, fit),
              fit.correlation};
    }
  }
  return {MatchStatus::unsettled};
}

}  // namespace landmarks
}  // namespace cometnav
