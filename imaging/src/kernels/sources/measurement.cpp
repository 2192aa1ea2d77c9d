#include "kernels/sources/measurement.hpp"

#include <array>
#include <cmath>
#include <numbers>

#include "cometnav/internal/statistics.hpp"

#include "kernels/sources/shape.hpp"

namespace cometnav::imaging {
namespace {

constexpr double aperture_sigmas = 3.5;
constexpr double free_shape_sigmas = 20;
constexpr double star_shape_significance = 10;
constexpr double least_star_width_px = 0.3;
constexpr double sharp_width_px = 0.62;
constexpr double largest_sharp_misfit = 5;
constexpr double least_reported_variance_px2 = 0.01;

Eigen::Matrix2d core_shape(const Cluster& cluster) {
  return symmetric_matrix(cluster.shape_px2[0], cluster.shape_px2[1], cluster.shape_px2[2]);
}

// A narrow window admits the least noise and the least of the neighbours, but draws a sharp star
// to the middle of its pixel.
double least_window_px2(const Cluster& cluster, const Eigen::Matrix2d& shape_px2) {
  const bool sharp = axis_variances(shape_px2).least < sharp_width_px * sharp_width_px;
  return std::clamp(0.5 + cluster.significance / 50.0, 0.64, sharp ? 2.0 : 0.9);
}

// That pull repeats with every pixel. Poisson's summation formula gives its amplitude.
double pixel_phase_variance_px2(double source_px2, double window_px2) {
  constexpr double pi = std::numbers::pi;
  const double product_px2 = source_px2 * window_px2 / (source_px2 + window_px2);
  return std::pow(4 * pi * source_px2 * std::exp(-2 * pi * pi * product_px2), 2) / 2;
}

void set_shape(Source& source, const Eigen::Matrix2d& shape_px2) {
  const AxisVariances axes = axis_variances(shape_px2);
  const double least = std::max(axes.least, least_reported_variance_px2);
  const double most = std::max(axes.most, least_reported_variance_px2);
  source.width_px = std::sqrt((least + most) / 2);
  source.stretch = std::sqrt(most / least);
}

}  // namespace

SourceMeter::SourceMeter(const SourceOptions& options) : options_(options) {
  stamp_.dn_per_electron = options.gain_e_per_dn ? 1 / *options.gain_e_per_dn : 0;
}

// The window is a star's unless the source is clearly larger. It then holds on to the brighter of
// two stars that were too close to split, and the threshold, which cuts into the core of a faint
// source, does not shrink it.
std::optional<WindowedMoments> SourceMeter::take_moments(const Segmentation& frame,
                                                         const Cluster& cluster) {
  const Eigen::Matrix2d core = core_shape(cluster);
  has_own_shape_ =
      !star_shape_px2_ || cluster.saturated || core.trace() > 3 * star_shape_px2_->trace() + 2;
  const Eigen::Matrix2d shape = has_own_shape_ ? core : *star_shape_px2_;
  window_px2_ = clamp_axes(shape, least_window_px2(cluster, shape), INFINITY);
  const Eigen::Vector2d reach_px = aperture_sigmas * window_px2_.diagonal().cwiseSqrt();
  stamp_.cut(frame, cluster, reach_px.cwiseMax(options_.aperture_px.value_or(0) + 0.5));
  if (reach_px.maxCoeff() > 1.5 * Stamp::largest_radius) return std::nullopt;
  return windowed_moments(stamp_, cluster.centre.cast<double>() - stamp_.origin.cast<double>(),
                          window_px2_);
}

std::optional<Eigen::Matrix2d> SourceMeter::learn_star_shape(const Segmentation& frame) {
  constexpr std::size_t enough = 63;
  star_shape_px2_.reset();
  std::array<std::array<double, enough>, 3> elements{};
  std::size_t count = 0;
  for (const Cluster& cluster : frame.clusters()) {
    if (cluster.saturated || cluster.on_edge || cluster.significance < star_shape_significance)
      continue;
    const std::optional<WindowedMoments> moments = take_moments(frame, cluster);
    if (!moments ||
        axis_variances(moments->shape_px2).least < least_star_width_px * least_star_width_px)
      continue;
    elements[0][count] = moments->shape_px2(0, 0);
    elements[1][count] = moments->shape_px2(0, 1);
    elements[2][count] = moments->shape_px2(1, 1);
    if (++count == enough) break;
  }
  if (count < 3) return std::nullopt;
  const auto median = [&](int k) { return internal::median(std::span(elements[k].data(), count)); };
  star_shape_px2_ = clamp_axes(symmetric_matrix(median(0), median(1), median(2)),
                               least_star_width_px * least_star_width_px, INFINITY);
  return star_shape_px2_;
}

// By default: all of the cluster's pixels, however many, and the sky's within the aperture.
void SourceMeter::measure_signal(const Segmentation& frame, const Cluster& cluster,
                                 Source& source) const {
  const std::optional<double>& radius_px = options_.aperture_px;
  const Eigen::Matrix2d ellipse_px2 =
      radius_px ? symmetric_matrix(*radius_px * *radius_px, 0, *radius_px * *radius_px)
                : Eigen::Matrix2d(aperture_sigmas * aperture_sigmas * window_px2_);
  ApertureSum sum = aperture_sum(stamp_, source.pixel - stamp_.origin.cast<double>(), ellipse_px2,
                                 radius_px.has_value());
  if (!radius_px) {
    sum.signal_dn += cluster.signal_dn;
    sum.pixels += cluster.pixels;
  }
  source.signal_dn = sum.signal_dn;
  const double sky_pixels = sum.pixels * (1 + sum.pixels / frame.background_area());
  source.signal_sigma_dn = std::sqrt(sky_pixels * stamp_.sky_variance +
                                     std::max(sum.signal_dn, 0.0) * stamp_.dn_per_electron);
}

Source SourceMeter::measure(const Segmentation& frame, const Cluster& cluster) {
  Source source{.peak_dn = cluster.peak_dn,
                .pixels = cluster.pixels,
                .saturated = cluster.saturated,
                .blended = cluster.blended,
                .on_edge = cluster.on_edge};
  moments_ = take_moments(frame, cluster);
  if (moments_) {
    source.pixel = stamp_.origin.cast<double>() + moments_->centroid.offset;
    source.covariance_px2 = moments_->centroid.covariance_px2;
    const Eigen::Matrix2d shape = star_shape_px2_.value_or(moments_->shape_px2);
    for (const int k : {0, 1}) {
      source.covariance_px2(k, k) +=
          pixel_phase_variance_px2(std::max(shape(k, k), 0.18), window_px2_(k, k));
    }
    set_shape(source, moments_->shape_px2);
  } else {  // too large for a stamp, or with no middle: the centre of its core
    source.pixel = cluster.centre.cast<double>();
    const double relative_variance = cluster.pixels * stamp_.variance(cluster.peak_dn) /
                                     std::pow(std::max(cluster.signal_dn, cluster.noise_dn), 2);
    source.covariance_px2 = 2 * relative_variance * window_px2_ + Eigen::Matrix2d::Identity() / 12;
    set_shape(source, window_px2_);
  }
  measure_signal(frame, cluster, source);
  return source;
}

// A tail pulls a centroid in proportion to the window. This shrinks the window by steps, to half
// of a star's variance, for as long as it finds a clear peak.
bool SourceMeter::centre_on_core(Source& source) const {
  const double star_px2 = star_shape_px2_ ? axis_variances(*star_shape_px2_).least : 1;
  if (!moments_ || source.saturated ||
      axis_variances(moments_->shape_px2).least < 1.5 * star_px2 + 0.5)
    return false;
  const double last_px2 = std::max(star_px2 / 2, 1.0);
  Centroid centroid = moments_->centroid;
  double window_px2 = axis_variances(window_px2_).least;
  while (window_px2 > last_px2) {
    window_px2 = std::max(window_px2 / 2, last_px2);
    const std::optional<WindowedMoments> core =
        windowed_moments(stamp_, centroid.offset, symmetric_matrix(window_px2, 0, window_px2));
    if (!core || core->centroid.covariance_px2.trace() > last_px2 / 8) break;
    centroid = core->centroid;
  }
  source.pixel = stamp_.origin.cast<double>() + centroid.offset;
  source.covariance_px2 = centroid.covariance_px2;
  return true;
}

void SourceMeter::refine(Source& source) {
  if (options_.centre_on_core && centre_on_core(source)) return;
  if (!moments_ || options_.centroid == CentroidMethod::moments) return;
  WindowedMoments start = *moments_;
  const bool bright = source.signal_dn > free_shape_sigmas * source.signal_sigma_dn;
  if (!has_own_shape_ && star_shape_px2_) {
    // A star's shape would claim too good a centroid for what is plainly wider.
    if (bright && start.shape_px2.trace() > 1.5 * star_shape_px2_->trace() + 0.3) return;
    start.shape_px2 = *star_shape_px2_;
  }
  // The moments give a wrong shape for a star that is cut off, or sharper than a pixel.
  const bool sharp = axis_variances(start.shape_px2).least < sharp_width_px * sharp_width_px;
  const bool free_shape = source.saturated || (bright && (sharp || source.on_edge));
  std::optional<GaussianFit> fit;
  if (options_.centroid == CentroidMethod::gaussian_2d) {
    fit = fit_ellipse(stamp_, start, free_shape, solver_, fit_workspace_);
    // So few pixels locate a Gaussian only if the star is one.
    if (fit && sharp && fit->misfit > largest_sharp_misfit) return;
  } else if (axis_variances(start.shape_px2).most < 2 * 2) {  // or 5 x 5 would not hold it
    fit = fit_marginals(stamp_, start, solver_);
  }
  if (!fit || fit->centroid.covariance_px2.trace() > 1 + 25 * source.covariance_px2.trace()) return;
  source.pixel = stamp_.origin.cast<double>() + fit->centroid.offset;
  source.covariance_px2 = fit->centroid.covariance_px2;
  // Where the noise is not all known, the residuals tell of the rest.
  if (!options_.gain_e_per_dn || source.blended || source.saturated)
    source.covariance_px2 *= std::max(1.0, fit->misfit);
}

}  // namespace cometnav::imaging
