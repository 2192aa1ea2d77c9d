// Two sources of two frames, and a distance, predict a place in every other frame. Each such guess
// that enough frames bear out is refitted, and weighed against the chance of an accident.
#include "detection/linking.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include <tbb/parallel_for.h>

namespace cometnav::imaging {
namespace {

constexpr double largest_magnitude_change = 1;
constexpr double largest_log10_chance = -2;
constexpr double rival_magnitudes = 0.3;
constexpr double crowd_radius_px = 30;
constexpr std::size_t most_seed_pairs = 8;
constexpr double most_nearness_steps = 100;

struct FramePair {
  std::size_t early = 0;
  std::size_t late = 0;
};

// Frames half the slot apart, which a track that lacks under half of the frames cannot all miss;
// and the two ends, which predict best.
std::vector<FramePair> seed_pairs(const Slot& slot) {
  std::vector<std::size_t> order(slot.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t frame) { return slot.time(frame); });
  const std::size_t half = slot.size() / 2;
  const std::size_t count = std::min(slot.size() - half, most_seed_pairs);
  std::vector<FramePair> pairs{{order.front(), order.back()}};
  for (std::size_t k = 0; k < count; ++k) {
    const std::size_t first = k * (slot.size() - half) / count;
    pairs.push_back({order[first], order[first + half]});
  }
  if (slot.size() % 2 == 1) pairs.push_back({order.front(), order[half + 1]});
  if (slot.size() == 5) pairs.push_back({order[1], order.back()});
  std::erase_if(pairs,
                [&](FramePair pair) { return slot.time(pair.late) <= slot.time(pair.early); });
  return pairs;
}

double log10_choices(std::size_t of, std::size_t chosen) {
  double sum = 0;
  for (std::size_t k = 0; k < chosen; ++k)
    sum += std::log10(static_cast<double>(of - k) / static_cast<double>(k + 1));
  return sum;
}

class Linker {
 public:
  explicit Linker(Slot& slot) : slot_(slot), open_(slot.size()) {
    for (const SourceRef at : slot.open_sources()) {
      if (open_[at.frame].size() < slot.options().max_linked_sources) {
        open_[at.frame].push_back(at);
      } else {
        slot.settle({at}, SourceFate::over_limit);
      }
    }
    double largest_bend = 0;
    for (std::size_t frame = 0; frame < slot.size(); ++frame) {
      std::vector<Eigen::Vector2d> places;
      for (const SourceRef at : open_[frame]) places.push_back(slot.place(at));
      places_.emplace_back(std::move(places));
      largest_bend = std::max(largest_bend, slot.bend(frame).norm());
    }
    nearness_steps_ = static_cast<int>(std::min(2 * largest_bend / radius(), most_nearness_steps));
  }

  std::vector<Track> tracks_from(FramePair pair) const {
    std::vector<Track> tracks;
    SourceGroup group;
    for (const SourceRef early : open_[pair.early]) {
      for (const SourceRef late : open_[pair.late]) {
        const double magnitude = (slot_[early].magnitude + slot_[late].magnitude) / 2;
        if (std::abs(slot_[early].magnitude - slot_[late].magnitude) > largest_magnitude_change)
          continue;
        for (int step = 0; step <= nearness_steps_; ++step) {
          if (!gather(through(early, late, step), magnitude, group)) continue;
          if (std::optional<Track> track = refine(group)) tracks.push_back(*std::move(track));
        }
      }
    }
    return tracks;
  }

 private:
  double radius() const { return slot_.options().link_radius_px; }
  std::size_t frames_needed() const { return std::max<std::size_t>(3, slot_.min_frames()); }

  Track through(SourceRef early, SourceRef late, int step) const {
    Track track{.nearness = step / (nearness_steps_ + 0.5)};
    const Eigen::Vector2d from = slot_.place(early) - track.nearness * slot_.bend(early.frame);
    const Eigen::Vector2d to = slot_.place(late) - track.nearness * slot_.bend(late.frame);
    track.rate = (to - from) / (slot_.time(late.frame) - slot_.time(early.frame));
    track.start = from - track.rate * slot_.time(early.frame);
    return track;
  }

  // Gives up as soon as too many frames have nothing there.
  bool gather(const Track& track, double magnitude, SourceGroup& group) const {
    group.clear();
    for (std::size_t frame = 0; frame < slot_.size(); ++frame) {
      const auto is_alike = [&](std::size_t k) {
        return std::abs(slot_[open_[frame][k]].magnitude - magnitude) < largest_magnitude_change;
      };
      if (const auto found =
              places_[frame].nearest(slot_.predict(track, frame), radius(), is_alike))
        group.push_back(open_[frame][*found]);
      if (group.size() + slot_.size() - frame - 1 < frames_needed()) return false;
    }
    return true;
  }

  std::optional<Track> refine(SourceGroup group) const {
    Track track = slot_.fit(group);
    for (int pass = 0; pass < 2; ++pass) {
      if (!gather(track, slot_.magnitude(track.members), group)) return std::nullopt;
      track = slot_.fit(group);
    }
    if (!track.moves || track.nearness > 1.5) return std::nullopt;
    track.log10_chance = log10_chance(track);
    if (track.log10_chance > largest_log10_chance) return std::nullopt;
    return track;
  }

  // A source on the pixel of an earlier one may be the same blemish, and so is no new evidence.
  // That does not hold of a target that the pointing follows, which has that pixel throughout.
  SourceGroup independent_members(const Track& track) const {
    const auto pixel = [&](SourceRef at) {
      return detector_pixel(slot_.frame(at.frame), slot_[at].source);
    };
    SourceGroup independent;
    for (const SourceRef at : track.members) {
      const auto is_there = [&](SourceRef other) {
        return (pixel(other) - pixel(at)).norm() < same_pixel_px;
      };
      if (static_cast<std::size_t>(std::ranges::count_if(track.members, is_there)) >=
          frames_needed())
        return track.members;
      if (std::ranges::none_of(independent, is_there)) independent.push_back(at);
    }
    return independent;
  }

  // Among sources as bright as its faintest, strewn at random: the ways to choose the frames, two
  // sources and a distance, times the chance of a source as near the track in each other frame.
  // They crowd in a coma or a blemished corner, so the density there counts if it is higher.
  double log10_chance(const Track& track) const {
    float faintest = -INFINITY;
    for (const SourceRef at : track.members) faintest = std::max(faintest, slot_[at].magnitude);
    const SourceGroup members = independent_members(track);
    const double miss_px = std::max(0.5, 3 * track.rms);
    double sum = log10_choices(slot_.size(), members.size()) +
                 std::log10(1 + nearness_steps_ * radius() / miss_px);
    for (std::size_t k = 0; k < members.size(); ++k) {
      const std::size_t frame = members[k].frame;
      double in_frame = 0;
      double nearby = -1;  // less itself
      for (const SourceRef at : open_[frame]) {
        if (slot_[at].magnitude > faintest + rival_magnitudes) break;
        ++in_frame;
        if ((slot_.place(at) - slot_.place(members[k])).norm() < crowd_radius_px) ++nearby;
      }
      const double density =
          std::max(in_frame / searched_area_px2(frame),
                   nearby / (std::numbers::pi * crowd_radius_px * crowd_radius_px));
      sum += std::log10(k < 2 ? in_frame : std::numbers::pi * miss_px * miss_px * density);
    }
    return sum;
  }

  double searched_area_px2(std::size_t frame) const {
    const Camera& camera = slot_.frame(frame).view.camera;
    const double whole = static_cast<double>(camera.width) * camera.height;
    const std::optional<SearchCone>& cone = slot_.options().cone;
    if (!cone) return whole;
    return std::min(
        whole, std::numbers::pi * std::pow(cone->half_angle_rad / camera.pixel_angle_rad(), 2));
  }

  const Slot& slot_;
  std::vector<std::vector<SourceRef>> open_;
  std::vector<PointGrid> places_;
  int nearness_steps_ = 0;
};

}  // namespace

std::vector<Track> link_moving_sources(Slot& slot) {
  if (slot.size() < 3) return {};
  const Linker linker(slot);
  const std::vector<FramePair> pairs = seed_pairs(slot);
  std::vector<std::vector<Track>> by_pair(pairs.size());
  tbb::parallel_for(std::size_t{0}, pairs.size(),
                    [&](std::size_t k) { by_pair[k] = linker.tracks_from(pairs[k]); });
  std::vector<Track> all;
  for (const std::vector<Track>& tracks : by_pair)
    all.insert(all.end(), tracks.begin(), tracks.end());
  std::ranges::stable_sort(all, {}, &Track::log10_chance);

  std::vector<Track> chosen;
  for (Track& track : all) {
    if (!std::ranges::all_of(track.members, [&](SourceRef at) { return slot.is_open(at); }))
      continue;
    slot.settle(track.members, SourceFate::candidate);
    chosen.push_back(std::move(track));
  }
  return chosen;
}

Track complete_track(const Slot& slot, const Track& track) {
  const double magnitude = slot.magnitude(track.members);
  SourceGroup members = track.members;
  for (std::size_t frame = 0; frame < slot.size(); ++frame) {
    if (std::ranges::count(track.members, frame, &SourceRef::frame) > 0) continue;
    const auto fits = [&](std::size_t source) {
      const ScreenedSource& seen = slot[{frame, source}];
      return seen.fate != SourceFate::candidate && seen.fate != SourceFate::cosmic_ray &&
             std::abs(seen.magnitude - magnitude) < largest_magnitude_change / 2;
    };
    const std::optional<std::size_t> found =
        slot.places(frame).nearest(slot.predict(track, frame), slot.options().link_radius_px, fits);
    if (found) members.push_back({frame, *found});
  }
  std::ranges::sort(members, {}, &SourceRef::frame);
  Track completed = slot.fit(std::move(members));
  completed.log10_chance = track.log10_chance;
  return completed.moves == track.moves ? completed : track;
}

}  // namespace cometnav::imaging
