#include "pixels/band_pass.hpp"

#include <cmath>
#include <utility>

#include "pixels/line_blur.hpp"
#include "pixels/opencv_view.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

constexpr double narrow_sigma_px = 0.8;
constexpr double wide_sigma_px = 4;

using Line = Eigen::Map<Eigen::ArrayXf>;
using ConstLine = Eigen::Map<const Eigen::ArrayXf>;

// Calls finish(line, narrow blur, wide blur) for each line, in parallel.
template <typename Finish>
void blur_both_ways(const Image<float>& image, const Finish& finish) {
  const int width = image.width();
  for_each_strip(image.height(), [&](int first, int end) {
    LineBlur<3> narrow(narrow_sigma_px, width);
    LineBlur<12> wide(wide_sigma_px, width);
    for (int line = first; line < end; ++line)
      finish(line, ConstLine(narrow(image, line), width), ConstLine(wide(image, line), width));
  });
}

// Down each column of some lines: the sum of the pixels that are present, and two counts.
struct ColumnSums {
  explicit ColumnSums(int width)
      : values(width), present(width), saturated(width), no_flags(width) {}

  void take(const Frame& frame, int first_line, int lines) {
    for (Eigen::ArrayXf* sums : {&values, &present, &saturated}) sums->setZero();
    for (int line = first_line; line < first_line + lines; ++line) {
      internal::with_wide_vectors(
          [pixels = frame.pixels.view().row(line),
           flags = frame.mask.empty() ? no_flags.data() : frame.mask.view().row(line),
           sums = values.data(), counts = present.data(), clipped = saturated.data(),
           width = values.size()] {
#pragma omp simd
            for (Eigen::Index k = 0; k < width; ++k) {
              const int flag = flags[k];
              const float value = std::abs(pixels[k]) < INFINITY ? pixels[k] : 0;
              const float weight =
                  value == pixels[k] ? static_cast<float>(~flag & pixel_flag::missing) : 0;
              sums[k] += weight * value;
              counts[k] += weight;
              clipped[k] += (flag & pixel_flag::saturated) != 0 ? weight : 0;
            }
          });
    }
  }

  Eigen::ArrayXf values, present, saturated;
  std::vector<std::uint8_t> no_flags;
};

}  // namespace

// The scales make a blur of the usable pixels alone a weighted mean again.
BandPass::BandPass(const Image<std::uint8_t>& mask)
    : usable_(mask.width(), mask.height()),
      narrow_scale_(mask.width(), mask.height()),
      wide_scale_(mask.width(), mask.height()) {
  std::ranges::transform(mask.pixels(), usable_.pixels().begin(),
                         [](std::uint8_t flags) { return flags == 0 ? 1.0F : 0.0F; });
  blur_both_ways(usable_, [this](int line, const ConstLine& narrow, const ConstLine& wide) {
    const ConstLine usable(usable_.view().row(line), narrow.size());
    Line(narrow_scale_.view().row(line), narrow.size()) = usable / narrow.max(1e-6F);
    Line(wide_scale_.view().row(line), narrow.size()) = usable / wide.max(1e-6F);
  });
}

Image<float> BandPass::operator()(const Image<float>& image) const {
  Image<float> masked(image.width(), image.height());
  cv::multiply(as_mat(image), as_mat(usable_), as_mat(masked));
  Image<float> result(image.width(), image.height());
  blur_both_ways(masked, [&](int line, const ConstLine& narrow, const ConstLine& wide) {
    Line(result.view().row(line), narrow.size()) =
        narrow * ConstLine(narrow_scale_.view().row(line), narrow.size()) -
        wide * ConstLine(wide_scale_.view().row(line), narrow.size());
  });
  return result;
}

FrameLevel make_level(const Frame& frame, int binning) {
  Image<float> mean(frame.pixels.width() / binning, frame.pixels.height() / binning);
  Image<std::uint8_t> mask(mean.width(), mean.height());
  Eigen::ArrayXd saturated_in_line(mean.height());
  for_each_strip(mean.height(), [&](int first, int end) {
    ColumnSums columns(mean.width() * binning);
    for (int line = first; line < end; ++line) {
      columns.take(frame, line * binning, binning);
      saturated_in_line(line) = columns.saturated.sum();
      for (int sample = 0; sample < mean.width(); ++sample) {
        float sum = 0;
        float present = 0;
        for (int x = sample * binning; x < (sample + 1) * binning; ++x) {
          sum += columns.values(x);
          present += columns.present(x);
        }
        if (2 * present < static_cast<float>(binning * binning)) {
          mask(sample, line) = pixel_flag::missing;
        } else {
          mean(sample, line) = sum / present;
        }
      }
    }
  });
  const double saturated = saturated_in_line.sum();
  BandPass band_pass(mask);
  Image<float> detail = band_pass(mean);
  return {binning,           std::move(mask), saturated / (binning * binning), std::move(band_pass),
          std::move(detail), std::move(mean)};
}

FrameLevel without(const FrameLevel& level, const Image<std::uint8_t>& left_out) {
  Image<std::uint8_t> mask = level.mask;
  cv::bitwise_or(as_mat(mask), as_mat(left_out), as_mat(mask));
  BandPass band_pass(mask);
  Image<float> detail = band_pass(level.pixels);
  return {level.binning,        std::move(mask),   level.saturated_pixels,
          std::move(band_pass), std::move(detail), level.pixels};
}

}  // namespace landmarks
}  // namespace cometnav
