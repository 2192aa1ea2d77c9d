#include "cometnav/imaging/source_finder.hpp"

#include <algorithm>
#include <vector>

#include "kernels/sources/exposed_area.hpp"
#include "kernels/sources/measurement.hpp"
#include "kernels/sources/segmentation.hpp"

namespace cometnav {

class SourceFinder::Workspace {
 public:
  Workspace(int max_width, int max_height, const SourceOptions& options)
      : max_width_(max_width),
        max_height_(max_height),
        options_(options),
        segmentation_(max_width, max_height, options),
        meter_(options) {
    sources_.reserve(options.max_sources);
  }

  std::optional<SourceSummary> find(ImageView<const float> pixels,
                                    ImageView<const std::uint8_t> mask) {
    sources_.clear();
    if (pixels.width > max_width_ || pixels.height > max_height_) return std::nullopt;
    if (!mask.empty() && (mask.width != pixels.width || mask.height != pixels.height))
      return std::nullopt;
    SourceSummary summary;
    if (pixels.empty()) return summary;

    const imaging::PixelArea area = imaging::exposed_area(pixels);
    segmentation_.run(area.of(pixels), area.of(mask), summary);
    summary.star_shape_px2 = meter_.learn_star_shape(segmentation_);
    for (const imaging::Cluster& cluster : segmentation_.clusters()) {
      Source source = meter_.measure(segmentation_, cluster);
      if (!passes(source, summary.removed)) continue;
      meter_.refine(source);
      source.pixel += Eigen::Vector2d(area.first_sample, area.first_line);
      source.covariance_px2.diagonal().array() += std::pow(options_.centroid_floor_px, 2);
      sources_.push_back(source);
    }
    std::sort(sources_.begin(), sources_.end(), [](const Source& one, const Source& other) {
      return one.signal_dn > other.signal_dn;
    });
    return summary;
  }

  std::span<const Source> sources() const { return sources_; }

 private:
  bool passes(const Source& source, SourceRejections& removed) const {
    if (!(source.signal_dn > options_.min_signal_dn)) {
      ++removed.faint;
    } else if (source.narrow_width_px() < options_.min_width_px) {
      ++removed.narrow;
    } else if (source.stretch > options_.max_stretch) {
      ++removed.stretched;
    } else {
      return true;
    }
    return false;
  }

  int max_width_;
  int max_height_;
  SourceOptions options_;
  imaging::Segmentation segmentation_;
  imaging::SourceMeter meter_;
  std::vector<Source> sources_;
};

SourceFinder::SourceFinder(int max_width, int max_height, const SourceOptions& options)
    : workspace_(std::make_unique<Workspace>(max_width, max_height, options)) {}
SourceFinder::SourceFinder(SourceFinder&&) noexcept = default;
SourceFinder& SourceFinder::operator=(SourceFinder&&) noexcept = default;
SourceFinder::~SourceFinder() = default;

std::optional<SourceSummary> SourceFinder::find(ImageView<const float> pixels,
                                                ImageView<const std::uint8_t> mask) {
  return workspace_->find(pixels, mask);
}

std::span<const Source> SourceFinder::sources() const {
  return workspace_->sources();
}

}  // namespace cometnav
