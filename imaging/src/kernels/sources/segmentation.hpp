// From pixels to clusters: the threshold, then connected pixels, split where they have several
// peaks.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include <Eigen/Core>

#include "cometnav/imaging/source_finder.hpp"

#include "kernels/sources/background.hpp"

namespace cometnav::imaging {

struct Cluster {
  std::int32_t label = 0;
  std::int32_t pixels = 0;
  float signal_dn = 0;
  float peak_dn = 0;
  float significance = 0;  ///< Its highest thresholded value, in sigmas.
  float noise_dn = 0;
  Eigen::Vector2f centre;     ///< Of its bright core.
  Eigen::Vector3f shape_px2;  ///< xx, xy, yy of a Gaussian with that core.
  bool saturated = false;
  bool blended = false;
  bool on_edge = false;
};

class Segmentation {
 public:
  Segmentation(int max_width, int max_height, const SourceOptions& options);

  /// Counts clusters in `summary`, and keeps the brightest of those whose size and saturation pass.
  void run(ImageView<const float> pixels, ImageView<const std::uint8_t> mask,
           SourceSummary& summary);

  std::span<const Cluster> clusters() const { return clusters_; }
  /// Above the background.
  ImageView<const float> residuals() const { return residuals_; }
  /// A cluster's label on each of its pixels, and zero on the sky.
  ImageView<const std::int32_t> labels() const { return labels_; }
  ImageView<const std::uint8_t> mask() const { return mask_; }
  int background_area() const { return background_.cell_area(); }

 private:
  struct Member {
    float height;
    std::int32_t index;
  };

  void lay_out(int width, int height);
  float height_at(std::int32_t index) const;
  float measure_smoothing_gain();
  void threshold();
  std::span<Member> flood(std::int32_t seed);
  bool split(std::span<Member> members, float noise_dn);
  void join_or_part(const Member& saddle, std::int32_t one, std::int32_t other, float noise_dn);
  std::int32_t peak_of(std::int32_t index);
  void take_cluster(std::int32_t seed, SourceSummary& summary);
  Cluster describe(std::span<const Member> members) const;
  void keep(const Cluster& cluster, SourceSummary& summary);

  SourceOptions options_;
  Background background_;
  // Both images have a border of zeros, so every pixel has eight neighbours.
  std::unique_ptr<float[]> residual_store_;
  std::unique_ptr<std::int32_t[]> label_store_;
  std::unique_ptr<Member[]> members_;
  std::vector<float> line_noise_;
  std::vector<float> line_sums_;
  std::vector<Cluster> clusters_;
  ImageView<float> residuals_;
  ImageView<std::int32_t> labels_;
  ImageView<const std::uint8_t> mask_;
  std::array<std::int32_t, 8> neighbours_{};
  float noise_gain_ = 1;  // the noise of a thresholded value over that of a pixel
};

}  // namespace cometnav::imaging
