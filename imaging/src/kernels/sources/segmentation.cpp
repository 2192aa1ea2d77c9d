#include "kernels/sources/segmentation.hpp"

#include <algorithm>
#include <cmath>

#include "cometnav/internal/statistics.hpp"

namespace cometnav::imaging {
namespace {

// A label is the index of a pixel nearer to the cluster's peak, or one of these.
constexpr std::int32_t active_label = -1;
constexpr std::int32_t queued_label = -2;

constexpr float binomial_noise_gain = 0.375F;
constexpr float binomial_variance_px2 = 0.5F;

// A second peak is a source if it stands this far above the saddle, in sigmas and as a share of
// its height: the ripples of a trail do not.
constexpr float least_prominence_sigmas = 4;
constexpr float least_prominence_share = 0.1F;

// What a Gaussian has above a quarter of its peak has 0.405 of its variance.
constexpr float core_level = 0.25F;
constexpr double core_variance_share = 0.405;

std::size_t bordered_area(int width, int height) {
  return static_cast<std::size_t>(width + 2) * (height + 2);
}

// No smoothed noise, however it is shared, goes this far below zero or has such a median.
bool is_plain_sky(std::span<float> heights_in_sigmas) {
  return std::ranges::min(heights_in_sigmas) > -4 &&
         std::abs(internal::median(heights_in_sigmas)) < 0.5F;
}

bool has_more_signal(const Cluster& one, const Cluster& other) {
  return one.signal_dn != other.signal_dn ? one.signal_dn > other.signal_dn
                                          : one.label < other.label;
}

}  // namespace

Segmentation::Segmentation(int max_width, int max_height, const SourceOptions& options)
    : options_(options),
      background_(max_width, max_height, options.background_cell_px),
      residual_store_(
          std::make_unique_for_overwrite<float[]>(bordered_area(max_width, max_height))),
      label_store_(
          std::make_unique_for_overwrite<std::int32_t[]>(bordered_area(max_width, max_height))),
      members_(std::make_unique_for_overwrite<Member[]>(bordered_area(max_width, max_height))),
      line_noise_(max_width),
      line_sums_(max_width + 2) {
  clusters_.reserve(options.max_sources);
}

void Segmentation::lay_out(int width, int height) {
  const int stride = width + 2;
  residuals_ = {residual_store_.get() + stride + 1, width, height, stride};
  labels_ = {label_store_.get() + stride + 1, width, height, stride};
  neighbours_ = {-stride - 1, -stride, -stride + 1, -1, 1, stride - 1, stride, stride + 1};
  for (const int line : {-1, height}) {
    std::fill_n(residuals_.row(line) - 1, stride, 0.0F);
    std::fill_n(labels_.row(line) - 1, stride, 0);
  }
  for (int line = 0; line < height; ++line) {
    residuals_(-1, line) = residuals_(width, line) = 0;
    labels_(-1, line) = labels_(width, line) = 0;
  }
}

void Segmentation::run(ImageView<const float> pixels, ImageView<const std::uint8_t> mask,
                       SourceSummary& summary) {
  clusters_.clear();
  mask_ = mask;
  lay_out(pixels.width, pixels.height);
  background_.subtract(pixels, mask, residuals_);
  summary.background_dn = background_.median_level_dn();
  summary.noise_dn = background_.median_noise_dn();
  noise_gain_ = options_.smooth ? measure_smoothing_gain() : 1;
  threshold();

  const std::int32_t* const first = label_store_.get();
  const std::int32_t* const end = first + bordered_area(pixels.width, pixels.height);
  for (const std::int32_t* at = std::find(first, end, active_label); at != end;
       at = std::find(at, end, active_label)) {
    take_cluster(static_cast<std::int32_t>(at - first), summary);
  }
  std::sort(clusters_.begin(), clusters_.end(), has_more_signal);
}

float Segmentation::height_at(std::int32_t index) const {
  const float* at = residual_store_.get() + index;
  if (!options_.smooth) return *at;
  const std::ptrdiff_t stride = residuals_.stride;
  const auto column = [&](int k) { return at[k - stride] + 2 * at[k] + at[k + stride]; };
  return (column(-1) + 2 * column(0) + column(1)) / 16;
}

// Neighbouring pixels may share their noise, so that smoothing takes less of it away. It is
// measured in blocks, of which a body or an error of the background spoils only some.
float Segmentation::measure_smoothing_gain() {
  constexpr int blocks = 6;
  constexpr int side = 8;  // samples along a block
  std::array<float, blocks * blocks * side * side> store{};
  std::size_t count = 0;
  for (int block = 0; block < blocks * blocks; ++block) {
    const std::size_t first = count;
    for (int k = 0; k < side * side; ++k) {
      const auto place = [](int step, int length) {
        return (2 * step + 1) * length / (2 * blocks * side);
      };
      const int sample = place(block % blocks * side + k % side, residuals_.width);
      const int line = place(block / blocks * side + k / side, residuals_.height);
      if (!mask_.empty() && mask_(sample, line) != 0) continue;
      const auto index =
          static_cast<std::int32_t>(&residuals_(sample, line) - residual_store_.get());
      store[count++] = height_at(index) / background_.noise_at(sample, line);
    }
    const std::span<float> own(store.data() + first, count - first);
    if (!own.empty() && !is_plain_sky(own)) count = first;
  }
  if (count == 0) return binomial_noise_gain;
  // The lower side of the distribution is the one that sources leave alone.
  const std::span<float> heights(store.data(), count);
  const float two_sigmas = internal::median(heights) - internal::quantile(heights, 0.0228);
  return std::clamp(two_sigmas / 2, binomial_noise_gain, 1.0F);
}

void Segmentation::threshold() {
  const float sigmas = static_cast<float>(options_.threshold_sigmas) * noise_gain_;
  const int width = residuals_.width;
  float* const noise = line_noise_.data();
  float* const sums = line_sums_.data() + 1;
  for (int line = 0; line < residuals_.height; ++line) {
    if (line % 4 == 0) background_.noise_along(line, noise);
    const float* middle = residuals_.row(line);
    std::int32_t* labels = labels_.row(line);
    if (!options_.smooth) {
      for (int k = 0; k < width; ++k) labels[k] = middle[k] > sigmas * noise[k] ? active_label : 0;
      continue;
    }
    const float* above = residuals_.row(line - 1);
    const float* below = residuals_.row(line + 1);
    for (int k = -1; k <= width; ++k) sums[k] = above[k] + 2 * middle[k] + below[k];
    for (int k = 0; k < width; ++k) {
      const float sum = sums[k - 1] + 2 * sums[k] + sums[k + 1];
      labels[k] = sum > 16 * sigmas * noise[k] ? active_label : 0;
    }
  }
}

std::span<Segmentation::Member> Segmentation::flood(std::int32_t seed) {
  std::size_t count = 0;
  const auto add = [&](std::int32_t index) {
    label_store_[index] = queued_label;
    members_[count++] = {height_at(index), index};
  };
  add(seed);
  for (std::size_t next = 0; next < count; ++next) {
    const std::int32_t index = members_[next].index;
    for (const std::int32_t step : neighbours_) {
      if (label_store_[index + step] == active_label) add(index + step);
    }
  }
  return {members_.get(), count};
}

std::int32_t Segmentation::peak_of(std::int32_t index) {
  while (label_store_[index] != index) {
    index = label_store_[index] = label_store_[label_store_[index]];
  }
  return index;
}

void Segmentation::join_or_part(const Member& saddle, std::int32_t one, std::int32_t other,
                                float noise_dn) {
  if (height_at(one) < height_at(other)) std::swap(one, other);
  const float lesser = height_at(other);
  const double shot_variance = options_.gain_e_per_dn ? lesser / *options_.gain_e_per_dn : 0;
  const double sigma = noise_gain_ * std::sqrt(double{noise_dn} * noise_dn + shot_variance);
  const float prominence = lesser - saddle.height;
  if (prominence < least_prominence_sigmas * sigma || prominence < least_prominence_share * lesser)
    label_store_[other] = one;
}

// Lowers a water level from the top: each pixel that emerges joins its brightest dry neighbour,
// and where two islands meet, the lesser stays apart only if it is prominent. Labels each member
// with its peak, and returns whether there are several.
bool Segmentation::split(std::span<Member> members, float noise_dn) {
  const auto is_higher = [](const Member& one, const Member& other) {
    return one.height != other.height ? one.height > other.height : one.index < other.index;
  };
  std::sort(members.begin(), members.end(), is_higher);
  for (const Member& member : members) {
    std::int32_t brightest = 0;
    for (const std::int32_t step : neighbours_) {
      const std::int32_t near = member.index + step;
      if (label_store_[near] <= 0) continue;
      if (brightest != 0 && label_store_[near] != label_store_[brightest]) {
        const std::int32_t one = peak_of(near);
        const std::int32_t other = peak_of(brightest);
        if (one != other) join_or_part(member, one, other, noise_dn);
      }
      if (brightest == 0 || residual_store_[near] > residual_store_[brightest]) brightest = near;
    }
    label_store_[member.index] = brightest == 0 ? member.index : peak_of(brightest);
  }
  bool several = false;
  for (const Member& member : members) {
    label_store_[member.index] = peak_of(member.index);
    several = several || label_store_[member.index] != label_store_[members[0].index];
  }
  return several;
}

void Segmentation::take_cluster(std::int32_t seed, SourceSummary& summary) {
  const auto stride = static_cast<std::int32_t>(labels_.stride);
  const float noise_dn = background_.noise_at(seed % stride - 1, seed / stride - 1);
  std::span<Member> members = flood(seed);
  const auto label_of = [&](const Member& member) { return label_store_[member.index]; };
  bool blended = false;
  if (options_.split_blends && members.size() > 2) {
    blended = split(members, noise_dn);
  } else {
    for (const Member& member : members) label_store_[member.index] = seed;
  }
  if (blended) {
    std::sort(members.begin(), members.end(), [&](const Member& one, const Member& other) {
      return std::pair(label_of(one), one.index) < std::pair(label_of(other), other.index);
    });
  }
  while (!members.empty()) {
    std::size_t count = 1;
    while (count < members.size() && label_of(members[count]) == label_of(members[0])) ++count;
    Cluster cluster = describe(members.first(count));
    cluster.blended = blended;
    keep(cluster, summary);
    members = members.subspan(count);
  }
}

Cluster Segmentation::describe(std::span<const Member> members) const {
  const auto stride = static_cast<std::int32_t>(labels_.stride);
  const Member& top = *std::max_element(
      members.begin(), members.end(),
      [](const Member& one, const Member& other) { return one.height < other.height; });
  const Eigen::Vector2i origin(top.index % stride - 1, top.index / stride - 1);
  Cluster cluster{.label = label_store_[top.index],
                  .pixels = static_cast<std::int32_t>(members.size()),
                  .noise_dn = background_.noise_at(origin.x(), origin.y())};
  double signal = 0;
  double total = 0;
  Eigen::Vector2d first = Eigen::Vector2d::Zero();
  Eigen::Vector3d second = Eigen::Vector3d::Zero();
  for (const Member& member : members) {
    const int sample = member.index % stride - 1;
    const int line = member.index / stride - 1;
    const std::uint8_t flags = mask_.empty() ? 0 : mask_(sample, line);
    cluster.saturated |= (flags & pixel_flag::saturated) != 0;
    cluster.on_edge |= (flags & pixel_flag::missing) != 0 || sample == 0 || line == 0 ||
                       sample + 1 == labels_.width || line + 1 == labels_.height;
    signal += residual_store_[member.index];
    cluster.peak_dn = std::max(cluster.peak_dn, residual_store_[member.index]);
    const double weight = std::max(0.0F, member.height - core_level * top.height);
    const Eigen::Vector2d offset(sample - origin.x(), line - origin.y());
    total += weight;
    first += weight * offset;
    second += weight * Eigen::Vector3d(offset.x() * offset.x(), offset.x() * offset.y(),
                                       offset.y() * offset.y());
  }
  first /= total;
  second = second / total -
           Eigen::Vector3d(first.x() * first.x(), first.x() * first.y(), first.y() * first.y());
  cluster.signal_dn = static_cast<float>(signal);
  cluster.significance = top.height / (noise_gain_ * cluster.noise_dn);
  cluster.centre = (origin.cast<double>() + first).cast<float>();
  cluster.shape_px2 = (second / core_variance_share).cast<float>();
  if (options_.smooth) cluster.shape_px2 -= binomial_variance_px2 * Eigen::Vector3f(1, 0, 1);
  return cluster;
}

// Once the list is full it is a heap, with the faintest on top.
void Segmentation::keep(const Cluster& cluster, SourceSummary& summary) {
  ++summary.clusters;
  if (cluster.pixels < options_.min_pixels || cluster.pixels > options_.max_pixels) {
    ++summary.removed.size;
  } else if (cluster.saturated && !options_.keep_saturated) {
    ++summary.removed.saturated;
  } else if (clusters_.size() < options_.max_sources) {
    clusters_.push_back(cluster);
  } else {
    if (summary.removed.over_limit++ == 0)
      std::make_heap(clusters_.begin(), clusters_.end(), has_more_signal);
    if (!has_more_signal(cluster, clusters_.front())) return;
    std::pop_heap(clusters_.begin(), clusters_.end(), has_more_signal);
    clusters_.back() = cluster;
    std::push_heap(clusters_.begin(), clusters_.end(), has_more_signal);
  }
}

}  // namespace cometnav::imaging
