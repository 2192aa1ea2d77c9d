#include "arrival/tracks.hpp"

#include <algorithm>
#include <numeric>

#include <tbb/parallel_for.h>

namespace cometnav {
inline namespace landmarks {
namespace {

// A pair with this share of its features matched is worth trying at twice the distance.
constexpr double strong_pair_share = 0.1;
constexpr double feature_sigma_scales = 0.2;

class DisjointSets {
 public:
  explicit DisjointSets(std::size_t size) : parents_(size) {
    std::iota(parents_.begin(), parents_.end(), 0);
  }

  /// The least member of the set.
  std::size_t root(std::size_t member) {
    while (parents_[member] != member) member = parents_[member] = parents_[parents_[member]];
    return member;
  }
  void join(std::size_t a, std::size_t b) {
    const std::size_t first = root(a);
    const std::size_t second = root(b);
    parents_[std::max(first, second)] = std::min(first, second);
  }

 private:
  std::vector<std::size_t> parents_;
};

}  // namespace

TrackGraph::TrackGraph(std::span<const ArrivalFrame> frames,
                       std::vector<std::vector<Feature>> features, ProgressCallback on_progress)
    : frames_(frames), features_(std::move(features)), on_progress_(std::move(on_progress)) {}

std::size_t TrackGraph::match(std::span<const FramePair> pairs, const std::string& stage) {
  std::vector<std::vector<FeatureMatch>> found(pairs.size());
  StageProgress progress(on_progress_, stage, pairs.size());
  tbb::parallel_for(std::size_t{0}, pairs.size(), [&](std::size_t k) {
    const auto [i, j] = pairs[k];
    found[k] = match_images({frames_[i].camera, features_[i]}, {frames_[j].camera, features_[j]});
    progress.step();
  });
  std::size_t matched = 0;
  for (std::size_t k = 0; k < pairs.size(); ++k) {
    matched += found[k].empty() ? 0 : 1;
    matches_[pairs[k]] = std::move(found[k]);
  }
  return matched;
}

void TrackGraph::match_neighbours() {
  std::vector<FramePair> pairs;
  for (std::size_t j = 1; j < frames_.size(); ++j) {
    pairs.emplace_back(j - 1, j);
    if (j > 1) pairs.emplace_back(j - 2, j);
  }
  for (std::size_t stride = 2; !pairs.empty(); stride *= 2) {
    match(pairs, "matching");
    pairs.clear();
    for (std::size_t i = 0; i + 2 * stride < frames_.size(); i += stride) {
      const auto half = matches_.find({i, i + stride});
      if (half != matches_.end() &&
          static_cast<double>(half->second.size()) >
              strong_pair_share * static_cast<double>(features_[i].size()))
        pairs.emplace_back(i, i + 2 * stride);
    }
  }
}

std::vector<std::size_t> TrackGraph::groups() const {
  DisjointSets sets(frames_.size());
  for (const auto& [pair, matches] : matches_) {
    if (!matches.empty()) sets.join(pair.first, pair.second);
  }
  std::vector<std::size_t> roots(frames_.size());
  for (std::size_t k = 0; k < roots.size(); ++k) roots[k] = sets.root(k);
  return roots;
}

std::vector<TiePoint> TrackGraph::tracks() const {
  std::vector<std::size_t> starts;
  std::vector<std::vector<TieObservation>> members;  // of each set, at its root
  for (std::size_t frame = 0; frame < features_.size(); ++frame) {
    starts.push_back(members.size());
    for (const Feature& feature : features_[frame]) {
      members.push_back(
          {{frame, feature.pixel.cast<double>(), feature_sigma_scales * feature.scale_px}});
    }
  }
  // The pairs with most matches are the surest, and go first.
  std::vector<const decltype(matches_)::value_type*> ordered;
  for (const auto& entry : matches_) ordered.push_back(&entry);
  std::ranges::stable_sort(ordered, std::greater{},
                           [](const auto* entry) { return entry->second.size(); });

  DisjointSets sets(members.size());
  for (const auto* entry : ordered) {
    const auto [i, j] = entry->first;
    for (const auto& [first, second] : entry->second) {
      const std::size_t a = sets.root(starts[i] + features_[i][first].place);
      const std::size_t b = sets.root(starts[j] + features_[j][second].place);
      if (a == b) continue;
      std::vector<TieObservation> both;
      std::ranges::merge(members[a], members[b], std::back_inserter(both), {},
                         &TieObservation::frame, &TieObservation::frame);
      if (std::ranges::adjacent_find(both, {}, &TieObservation::frame) != both.end()) continue;
      sets.join(a, b);
      members[std::max(a, b)] = {};
      members[std::min(a, b)] = std::move(both);
    }
  }
  std::vector<TiePoint> points;
  for (std::vector<TieObservation>& observations : members) {
    if (observations.size() < 2) continue;
    points.push_back(
        {.id = static_cast<LandmarkId>(points.size()), .observations = std::move(observations)});
  }
  return points;
}

}  // namespace landmarks
}  // namespace cometnav
