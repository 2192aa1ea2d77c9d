// Point-like sources in a frame (Castellini et al. 2015, section 3): background, threshold,
// clusters, blends, centroids, filters. docs/reference/sources.md has the method and its limits.
// Part of cometnav::imaging_kernels: only the constructor allocates.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <span>

#include <Eigen/Core>

#include "cometnav/imaging/image.hpp"

namespace cometnav {

struct Source {
  Eigen::Vector2d pixel = Eigen::Vector2d::Zero();  ///< (sample, line)
  Eigen::Matrix2d covariance_px2 = Eigen::Matrix2d::Identity();
  double signal_dn = 0;  ///< Above the background, over the whole source.
  double signal_sigma_dn = 0;
  double peak_dn = 0;
  int pixels = 0;       ///< Above the threshold.
  double width_px = 0;  ///< The sigma of a round Gaussian of the same second moments.
  double stretch = 1;   ///< The long axis over the short one.
  bool saturated = false;
  bool blended = false;
  bool on_edge = false;  ///< Of the frame, or of missing pixels.

  /// The sigma along the short axis.
  double narrow_width_px() const { return width_px * std::sqrt(2 / (1 + stretch * stretch)); }
};

enum class CentroidMethod {
  gaussian_1d,  ///< The paper's: a Gaussian through the sums of the rows and columns of 5 x 5.
  moments,      ///< The centre of light under a Gaussian window.
  gaussian_2d,  ///< An elliptical Gaussian, integrated over each pixel.
};

struct SourceOptions {
  CentroidMethod centroid = CentroidMethod::gaussian_2d;
  double threshold_sigmas = 4.5;
  /// Applies the threshold to a 3 x 3 binomial mean of the pixels, and that mean's own noise.
  bool smooth = true;
  int background_cell_px = 64;  ///< 8 to 1024; well over the size of the largest source.
  bool split_blends = true;
  std::optional<double> gain_e_per_dn;  ///< For shot noise. find_sources takes the detector's.
  /// The radius that the signal is summed within, up to 32. By default it suits each source.
  std::optional<double> aperture_px;
  /// Locates a source that is wider than the stars by its central condensation, as a coma needs,
  /// and not by all of its light.
  bool centre_on_core = false;
  double centroid_floor_px = 0.005;  ///< Joins every centroid's sigma, in quadrature.

  int min_pixels = 1;
  int max_pixels = std::numeric_limits<int>::max();
  double min_width_px = 0.2;  ///< On the short axis; what is narrower missed the optics.
  double max_stretch = std::numeric_limits<double>::infinity();
  double min_signal_dn = 0;
  bool keep_saturated = true;
  std::size_t max_sources = 250'000;  ///< Beyond it the faintest go.
};

/// How many clusters each filter removed. One that fails several counts for the first.
struct SourceRejections {
  std::size_t over_limit = 0;
  std::size_t size = 0;
  std::size_t saturated = 0;
  std::size_t faint = 0;
  std::size_t narrow = 0;
  std::size_t stretched = 0;
};

struct SourceSummary {
  std::size_t clusters = 0;  ///< With blends split, before any filter.
  SourceRejections removed;
  double background_dn = 0;  ///< The median over the frame, as is the noise.
  double noise_dn = 0;
  /// The second moments of the frame's bright stars, if it has three.
  std::optional<Eigen::Matrix2d> star_shape_px2;
};

class SourceFinder {
 public:
  /// For frames up to that size, and options that `validate` in sources.hpp accepts.
  SourceFinder(int max_width, int max_height, const SourceOptions& options = {});
  SourceFinder(SourceFinder&&) noexcept;
  SourceFinder& operator=(SourceFinder&&) noexcept;
  ~SourceFinder();

  /// `mask` holds pixel_flag bits, or is empty. Nothing for a frame that is too large, or a mask
  /// of another size.
  std::optional<SourceSummary> find(ImageView<const float> pixels,
                                    ImageView<const std::uint8_t> mask = {});
  /// Those of the last call, the brightest first.
  std::span<const Source> sources() const;

 private:
  class Workspace;
  std::unique_ptr<Workspace> workspace_;
};

}  // namespace cometnav
