#include "detection/cross_check.hpp"

#include <algorithm>
#include <cmath>

#include <Eigen/Geometry>

#include "cometnav/internal/statistics.hpp"

namespace cometnav::imaging {
namespace {

constexpr double least_sky_shift_px = 2;
constexpr std::size_t most_tracked_targets = 3;

// The catalogue is complete at a magnitude if, within this much of it, it has this share of the
// sources that are at rest. A few may lack if it goes much deeper: a small cone has hardly any.
constexpr double completeness_band = 0.75;
constexpr double least_completeness = 0.8;
constexpr double few_sources = 3;

bool is_star(SourceFate fate) {
  return fate == SourceFate::single_star || fate == SourceFate::multiple_stars;
}

// Most sources recur in few frames. One look at all frames together tells that, where a look at
// each would make the work grow with the square of their number.
bool holds_at_least(const PointGrid& all_frames, const Eigen::Vector2d& place, double radius,
                    std::size_t needed) {
  std::size_t count = 0;
  all_frames.visit_near(place, radius, [&count](std::size_t, double) { ++count; });
  return count >= needed;
}

class DetectorPlaces {
 public:
  explicit DetectorPlaces(const Slot& slot) : slot_(slot) {
    std::vector<Eigen::Vector2d> all;
    for (std::size_t k = 0; k < slot.size(); ++k) {
      std::vector<Eigen::Vector2d> pixels;
      for (const ScreenedSource& seen : slot.frame(k).sources) {
        const bool explained = is_star(seen.fate) || seen.fate == SourceFate::known_artefact;
        pixels.push_back(explained ? Eigen::Vector2d(NAN, NAN)
                                   : detector_pixel(slot.frame(k), seen.source));
      }
      all.insert(all.end(), pixels.begin(), pixels.end());
      taken_.emplace_back(pixels.size());
      pixels_.emplace_back(std::move(pixels));
    }
    all_pixels_ = PointGrid(std::move(all));
  }

  /// Empty unless enough frames have a source there that is in no group yet.
  SourceGroup take_group_at(SourceRef seed) {
    if (taken_[seed.frame][seed.source]) return {};
    const ScreenedFrame& own = slot_.frame(seed.frame);
    const Eigen::Vector2d& pixel = pixels_[seed.frame][seed.source];
    const double radius_px = same_pixel_px * own.readout.binning;
    if (!holds_at_least(all_pixels_, pixel, radius_px, slot_.min_frames())) return {};
    SourceGroup group;
    for (std::size_t k = 0; k < slot_.size(); ++k) {
      if (slot_.frame(k).instrument != own.instrument) continue;
      const std::optional<std::size_t> found = pixels_[k].nearest(
          pixel, radius_px, [&](std::size_t source) { return !taken_[k][source]; });
      if (found) group.push_back({k, *found});
    }
    if (group.size() < std::max<std::size_t>(2, slot_.min_frames())) return {};
    for (const SourceRef at : group) taken_[at.frame][at.source] = true;
    return group;
  }

 private:
  const Slot& slot_;
  std::vector<PointGrid> pixels_;
  PointGrid all_pixels_{std::vector<Eigen::Vector2d>()};
  std::vector<std::vector<bool>> taken_;
};

bool sky_moves_under(const Slot& slot, const SourceGroup& group) {
  return std::ranges::any_of(group, [&](SourceRef at) {
    return !((slot.place(at) - slot.place(group.front())).norm() < least_sky_shift_px);
  });
}

bool is_as_wide_as_stars(const Slot& slot, const SourceGroup& group) {
  std::vector<double> widths;
  for (const SourceRef at : group)
    widths.push_back(slot[at].source.narrow_width_px() / slot.frame(at.frame).star_width_px);
  return internal::median(widths) > 0.85;
}

SourceGroup open_part(const Slot& slot, SourceGroup group) {
  std::erase_if(group, [&](SourceRef at) { return !slot.is_open(at); });
  return group;
}

SourceGroup open_group_at(const Slot& slot, const Eigen::Vector2d& place) {
  SourceGroup group;
  for (std::size_t k = 0; k < slot.size(); ++k) {
    const std::optional<std::size_t> found =
        slot.places(k).nearest(place, slot.options().link_radius_px, [&](std::size_t source) {
          return slot.is_open({k, source});
        });
    if (found) group.push_back({k, *found});
  }
  return group;
}

std::vector<double> sorted_star_magnitudes(const Slot& slot) {
  std::vector<double> magnitudes;
  for (std::size_t k = 0; k < slot.size(); ++k) {
    for (const ScreenedSource& seen : slot.frame(k).sources) {
      if (is_star(seen.fate)) magnitudes.push_back(seen.magnitude);
    }
  }
  std::ranges::sort(magnitudes);
  return magnitudes;
}

double count_between(const std::vector<double>& sorted, double low, double high) {
  return static_cast<double>(std::ranges::upper_bound(sorted, high) -
                             std::ranges::lower_bound(sorted, low));
}

}  // namespace

std::vector<SourceGroup> find_detector_marks(Slot& slot) {
  DetectorPlaces places(slot);
  std::vector<SourceGroup> marks;
  std::vector<SourceGroup> star_like;
  for (std::size_t frame = 0; frame < slot.size(); ++frame) {
    for (std::size_t source = 0; source < slot.frame(frame).sources.size(); ++source) {
      SourceGroup group = places.take_group_at({frame, source});
      const auto spikes = static_cast<std::size_t>(std::ranges::count_if(
          group, [&](SourceRef at) { return slot[at].fate == SourceFate::cosmic_ray; }));
      if (group.empty() || (2 * spikes <= group.size() && !sky_moves_under(slot, group))) continue;
      const SourceGroup open = open_part(slot, group);
      if (open.size() >= slot.min_frames() && is_as_wide_as_stars(slot, open))
        star_like.push_back(open);
      slot.settle(open, SourceFate::fixed_on_detector);
      marks.push_back(std::move(group));
    }
  }
  // A target that the pointing follows keeps its pixel too, so the brightest get a second chance.
  std::ranges::stable_sort(star_like, {},
                           [&](const SourceGroup& group) { return slot.magnitude(group); });
  star_like.resize(std::min(star_like.size(), most_tracked_targets));
  for (const SourceGroup& group : star_like) slot.settle(group, SourceFate::unconfirmed);
  return marks;
}

std::vector<Track> find_sources_at_rest(Slot& slot) {
  std::vector<Track> at_rest;
  std::vector<double> magnitudes;
  const SourceGroup seeds = slot.open_sources();
  std::vector<Eigen::Vector2d> places;
  for (const SourceRef seed : seeds) places.push_back(slot.place(seed));
  const PointGrid all_places(std::move(places));
  for (const SourceRef seed : seeds) {
    if (!slot.is_open(seed) || !holds_at_least(all_places, slot.place(seed),
                                               slot.options().link_radius_px, slot.min_frames()))
      continue;
    SourceGroup group = open_group_at(slot, slot.place(seed));
    if (group.size() < slot.min_frames()) continue;
    Track track = slot.fit(std::move(group));
    if (track.moves) continue;
    slot.settle(track.members, SourceFate::uncatalogued_star);
    magnitudes.push_back(slot.magnitude(track.members));
    at_rest.push_back(std::move(track));
  }
  std::ranges::sort(magnitudes);
  const std::vector<double> stars = sorted_star_magnitudes(slot);
  const auto frames = static_cast<double>(slot.size());
  std::erase_if(at_rest, [&](const Track& track) {
    const double own = slot.magnitude(track.members);
    const double listed =
        count_between(stars, own - completeness_band, own + completeness_band) / frames;
    const double others =
        count_between(magnitudes, own - completeness_band, own + completeness_band) - 1;
    const double depth = slot.frame(track.members[0].frame).faintest_star_magnitude - own;
    const double strays = std::max(0.0, others - (depth > 2 * completeness_band ? few_sources : 0));
    return depth < 0 || listed < least_completeness * (listed + strays);
  });
  return at_rest;
}

}  // namespace cometnav::imaging
