#include "features/matching.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <limits>
#include <utility>

#include "features/epipolar.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

// Lax, since geometry does most of the sifting.
constexpr double descriptor_distance_ratio = 0.9;

constexpr std::size_t coherence_neighbours = 12;
constexpr int least_coherent_neighbours = 3;
// What foreshortening and parallax may do to the step from one feature to another.
constexpr float coherent_step_share = 0.6F;

constexpr std::size_t least_seed_matches = 6;
constexpr std::size_t plentiful_matches = 80;
constexpr float grown_step_share = 0.35F;
// Squared. Descriptors have a norm of 512, and those of unrelated places are about 400 apart.
constexpr int most_grown_distance = 300 * 300;

constexpr std::size_t least_rigid_matches = 16;
// The error of a feature's place, in units of its scale, beyond which it is off its epipolar line.
constexpr double epipolar_tolerance_scales = 0.7;

// In 16 bits, a product of two descriptors compiles to a few vector instructions.
using WideDescriptor = std::array<std::int16_t, 128>;

std::vector<WideDescriptor> widened(std::span<const Feature> features) {
  std::vector<WideDescriptor> wide(features.size());
  for (std::size_t k = 0; k < wide.size(); ++k)
    std::ranges::copy(features[k].descriptor, wide[k].begin());
  return wide;
}

int product_of(const WideDescriptor& a, const WideDescriptor& b) {
  int sum = 0;
  for (std::size_t k = 0; k < a.size(); ++k) sum += a[k] * b[k];
  return sum;
}

struct Nearest {
  std::uint32_t index = 0;
  int best = std::numeric_limits<int>::max();  // squared distances
  int next = std::numeric_limits<int>::max();

  void offer(std::uint32_t candidate, int distance) {
    if (distance >= next) return;
    next = std::max(best, distance);
    if (distance >= best) return;
    best = distance;
    index = candidate;
  }
  bool is_clear() const {
    return best < descriptor_distance_ratio * descriptor_distance_ratio * next;
  }
};

std::complex<float> turn_between(const Feature& from, const Feature& to) {
  return std::polar(to.scale_px / from.scale_px, to.angle_rad - from.angle_rad);
}

std::complex<float> complex_of(const Eigen::Vector2f& pixel) {
  return {pixel.x(), pixel.y()};
}

// Where few features match on their own, each seed says roughly where its neighbours must be. Among
// so few candidates, a weaker likeness is enough.
std::vector<FeatureMatch> grown(std::vector<FeatureMatch> seeds, std::span<const Feature> first,
                                std::span<const Feature> second) {
  std::complex<float> turn;
  std::vector<bool> has_first(first.size());
  std::vector<bool> has_second(second.size());
  for (const auto& [i, j] : seeds) {
    turn += turn_between(first[i], second[j]) / static_cast<float>(seeds.size());
    has_first[first[i].place] = has_second[second[j].place] = true;
  }
  const std::vector<WideDescriptor> a = widened(first);
  const std::vector<WideDescriptor> b = widened(second);
  std::vector<FeatureMatch> all = seeds;
  for (std::uint32_t i = 0; i < first.size(); ++i) {
    if (has_first[first[i].place]) continue;
    const FeatureMatch seed = std::ranges::min(seeds, {}, [&](const FeatureMatch& match) {
      return (first[match.first].pixel - first[i].pixel).squaredNorm();
    });
    const auto step = turn * complex_of(first[i].pixel - first[seed.first].pixel);
    const auto expected = complex_of(second[seed.second].pixel) + step;
    const float reach_px = 2 * first[i].scale_px + grown_step_share * std::abs(step);
    Nearest nearest{.best = most_grown_distance, .next = 2 * most_grown_distance};
    for (std::uint32_t j = 0; j < second.size(); ++j) {
      if (std::norm(complex_of(second[j].pixel) - expected) > reach_px * reach_px ||
          std::abs(turn_between(first[i], second[j]) / turn - 1.0F) > coherent_step_share)
        continue;
      nearest.offer(j,
                    product_of(a[i], a[i]) + product_of(b[j], b[j]) - 2 * product_of(a[i], b[j]));
    }
    if (nearest.best == most_grown_distance || !nearest.is_clear() ||
        has_second[second[nearest.index].place])
      continue;
    has_first[first[i].place] = has_second[second[nearest.index].place] = true;
    all.push_back({i, nearest.index});
  }
  return all;
}

}  // namespace

std::vector<FeatureMatch> match_descriptors(std::span<const Feature> first,
                                            std::span<const Feature> second) {
  if (second.empty()) return {};
  const std::vector<WideDescriptor> a = widened(first);
  const std::vector<WideDescriptor> b = widened(second);
  std::vector<int> squares;
  squares.reserve(b.size());
  for (const WideDescriptor& descriptor : b) squares.push_back(product_of(descriptor, descriptor));
  std::vector<Nearest> to_first(a.size());
  std::vector<Nearest> to_second(b.size());
  for (std::uint32_t i = 0; i < a.size(); ++i) {
    const int square = product_of(a[i], a[i]);
    for (std::uint32_t j = 0; j < b.size(); ++j) {
      const int distance = square + squares[j] - 2 * product_of(a[i], b[j]);
      to_first[i].offer(j, distance);
      to_second[j].offer(i, distance);
    }
  }
  std::vector<FeatureMatch> matches;
  for (std::uint32_t i = 0; i < a.size(); ++i) {
    const std::uint32_t j = to_first[i].index;
    if (to_second[j].index != i || !to_first[i].is_clear()) continue;
    if (matches.empty() || first[matches.back().first].place != first[i].place)
      matches.push_back({i, j});
  }
  return matches;
}

std::vector<FeatureMatch> coherent_matches(std::span<const FeatureMatch> matches,
                                           std::span<const Feature> first,
                                           std::span<const Feature> second) {
  std::vector<FeatureMatch> kept;
  std::vector<std::pair<float, std::size_t>> others(matches.size());
  const std::size_t neighbours = std::min(coherence_neighbours + 1, matches.size());
  for (const FeatureMatch& match : matches) {
    const Feature& from = first[match.first];
    const Feature& to = second[match.second];
    for (std::size_t k = 0; k < matches.size(); ++k)
      others[k] = {(first[matches[k].first].pixel - from.pixel).squaredNorm(), k};
    std::ranges::nth_element(others, others.begin() + static_cast<std::ptrdiff_t>(neighbours) - 1);
    const auto turn = turn_between(from, to);
    int agreeing = 0;
    for (const auto& [apart_px2, k] : std::span(others).first(neighbours)) {
      const auto expected = turn * complex_of(first[matches[k].first].pixel - from.pixel);
      const auto found = complex_of(second[matches[k].second].pixel - to.pixel);
      agreeing += std::abs(found - expected) < coherent_step_share * std::abs(expected) ? 1 : 0;
    }
    if (agreeing >= least_coherent_neighbours) kept.push_back(match);
  }
  return kept;
}

std::vector<FeatureMatch> match_images(const FeatureImage& first, const FeatureImage& second) {
  std::vector<FeatureMatch> coherent = coherent_matches(
      match_descriptors(first.features, second.features), first.features, second.features);
  if (coherent.size() < least_seed_matches) return {};
  for (int round = 0; round < 2 && !coherent.empty() && coherent.size() < plentiful_matches;
       ++round) {
    coherent = coherent_matches(grown(std::move(coherent), first.features, second.features),
                                first.features, second.features);
  }
  if (coherent.size() < least_rigid_matches) return {};

  const auto undistorted = [](const FeatureImage& image, std::uint32_t index) -> Eigen::Vector2d {
    return image.camera.direction(image.features[index].pixel.cast<double>()).head<2>() /
           image.camera.pixel_angle_rad();
  };
  std::vector<PointPair> pairs;
  for (const auto& [i, j] : coherent) {
    PointPair& pair = pairs.emplace_back();
    pair.pixels << undistorted(first, i), undistorted(second, j);
    pair.tolerance_px = epipolar_tolerance_scales *
                        std::max(first.features[i].scale_px, second.features[j].scale_px);
  }
  std::vector<FeatureMatch> rigid;
  for (const std::size_t k : epipolar_inliers(std::move(pairs))) rigid.push_back(coherent[k]);
  if (rigid.size() < std::max(least_rigid_matches, coherent.size() / 3)) rigid.clear();
  return rigid;
}

}  // namespace landmarks
}  // namespace cometnav
