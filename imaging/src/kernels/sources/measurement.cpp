#include "kernels/sources/measurement.hpp"

#include <array>
#include <cmath>

#include "cometnav/internal/statistics.hpp"

#include "kernels/sources/shape.hpp"

namespace cometnav::imaging {
namespace {

// Under a narrower window, a sharp star's centroid is drawn to the middle of its pixel.
constexpr double least_window_px2 = 0.8 * 0.8;
constexpr double aperture_sigmas = 3.5;
constexpr double own_shape_significance = 20;
constexpr double least_star_width_px = 0.3;
constexpr double least_reported_variance_px2 = 0.01;

Eigen::Matrix2d core_shape(const Cluster& cluster) {
  return symmetric_matrix(cluster.shape_px2[0], cluster.shape_px2[1], cluster.shape_px2[2]);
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

std::optional<WindowedMoments> SourceMeter::take_moments(const Segmentation& frame,
                                                         const Cluster& cluster) {
  const Eigen::Matrix2d core = core_shape(cluster);
  has_own_shape_ = !star_shape_px2_ || cluster.significance > own_shape_significance ||
                   core.trace() > 2 * star_shape_px2_->trace() + 1;
  window_px2_ = clamp_axes(has_own_shape_ ? core : *star_shape_px2_, least_window_px2, INFINITY);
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
    if (cluster.saturated || cluster.on_edge || cluster.significance < own_shape_significance)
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

void SourceMeter::refine(Source& source) {
  if (!moments_ || options_.centroid == CentroidMethod::moments) return;
  WindowedMoments start = *moments_;
  if (!has_own_shape_ && star_shape_px2_) start.shape_px2 = *star_shape_px2_;
  const std::optional<GaussianFit> fit =
      options_.centroid == CentroidMethod::gaussian_1d
          ? fit_marginals(stamp_, start, solver_)
          : fit_ellipse(stamp_, start, source.saturated || source.on_edge, solver_, fit_workspace_);
  if (!fit) return;
  source.pixel = stamp_.origin.cast<double>() + fit->centroid.offset;
  source.covariance_px2 = fit->centroid.covariance_px2;
  // Where the noise is not all known, the residuals tell of the rest.
  if (!options_.gain_e_per_dn || source.blended || source.saturated)
    source.covariance_px2 *= std::max(1.0, fit->misfit);
}

}  // namespace cometnav::imaging
