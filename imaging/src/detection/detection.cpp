#include "cometnav/imaging/detection.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"

#include "detection/cross_check.hpp"
#include "detection/linking.hpp"

namespace cometnav {
namespace imaging {
namespace {

void require_detection_option(const char* name, double value, double least, double most) {
  if (value >= least && value <= most) return;
  throw InputError(
      fmt::format("detection option {} is {}; expected {} to {}", name, value, least, most));
}

// A source at rest in most frames was a star in the others, if it is a star at all.
bool is_sometimes_a_star(const Slot& slot, const Track& track) {
  return std::ranges::any_of(track.members, [&](SourceRef at) {
    return slot[at].fate == SourceFate::single_star || slot[at].fate == SourceFate::multiple_stars;
  });
}

// Motion is proof that a source is no star; rest is only the catalogue's silence.
std::vector<Track> ranked_tracks(Slot& slot) {
  std::vector<Track> at_rest = find_sources_at_rest(slot);
  std::vector<Track> tracks = link_moving_sources(slot);
  for (Track& track : tracks) {
    track = complete_track(slot, track);
    slot.settle(track.members, SourceFate::candidate);
  }
  std::ranges::stable_sort(at_rest, {},
                           [&](const Track& track) { return slot.magnitude(track.members); });
  for (const Track& track : at_rest) {
    const auto is_taken = [&](SourceRef at) { return slot[at].fate == SourceFate::candidate; };
    Track completed = complete_track(slot, track);
    if (std::ranges::any_of(track.members, is_taken) || is_sometimes_a_star(slot, completed))
      continue;
    slot.settle(completed.members, SourceFate::candidate);
    tracks.push_back(std::move(completed));
  }
  return tracks;
}

Artefact artefact_of(const Slot& slot, const SourceGroup& mark) {
  Artefact artefact{.camera = slot.frame(mark.front().frame).instrument};
  const auto count = static_cast<double>(mark.size());
  for (const SourceRef at : mark) {
    artefact.pixel += detector_pixel(slot.frame(at.frame), slot[at].source) / count;
    artefact.signal_dn_s += slot[at].source.signal_dn / slot.frame(at.frame).exposure_s / count;
  }
  return artefact;
}

}  // namespace
}  // namespace imaging

std::string_view name_of(SourceFate fate) {
  constexpr std::array<std::string_view, source_fates> names{
      "outside_cone",   "cosmic_ray",     "too_faint",         "single_star",
      "multiple_stars", "known_artefact", "fixed_on_detector", "uncatalogued_star",
      "over_limit",     "unconfirmed",    "candidate"};
  return names[static_cast<std::size_t>(fate)];
}

std::array<std::size_t, source_fates> ScreenedFrame::count_fates() const {
  std::array<std::size_t, source_fates> counts{};
  for (const ScreenedSource& seen : sources) ++counts[static_cast<std::size_t>(seen.fate)];
  return counts;
}

void validate(const DetectionOptions& options) {
  using imaging::require_detection_option;
  if (options.cone) {
    require_detection_option("cone.half_angle_rad", options.cone->half_angle_rad, 1e-9,
                             std::numbers::pi);
    require_detection_option("cone.centre's length", options.cone->centre.norm(), 1e-9, 1e30);
  }
  require_detection_option("faintest_magnitude", options.faintest_magnitude.value_or(0), -30, 40);
  require_detection_option("match_radius_px", options.match_radius_px, 0.01, 100);
  require_detection_option("blend_radius_px", options.blend_radius_px, 0, 100);
  require_detection_option("link_radius_px", options.link_radius_px, 0.1, 20);
  require_detection_option("min_frames", options.min_frames.value_or(1), 1, 1e6);
  require_detection_option("nearest_m", options.nearest_m, 1, 1e30);
  require_detection_option("max_linked_sources", static_cast<double>(options.max_linked_sources), 1,
                           1e4);
  require_detection_option("max_candidates", static_cast<double>(options.max_candidates), 1, 1e6);
}

Detection detect_candidates(std::span<ScreenedFrame> frames, const DetectionOptions& options) {
  validate(options);
  if (frames.empty()) return {};
  imaging::Slot slot(frames, options);
  Detection detection{.min_frames = static_cast<int>(slot.min_frames())};
  const std::vector<imaging::SourceGroup> marks = imaging::find_detector_marks(slot);
  const std::vector<imaging::Track> tracks = imaging::ranked_tracks(slot);
  for (const imaging::SourceGroup& mark : marks) {
    const auto is_candidate = [&](imaging::SourceRef at) {
      return slot[at].fate == SourceFate::candidate;
    };
    if (std::ranges::none_of(mark, is_candidate))
      detection.new_artefacts.push_back(imaging::artefact_of(slot, mark));
  }
  for (const imaging::Track& track : tracks) {
    if (detection.candidates.size() < options.max_candidates) {
      detection.candidates.push_back(slot.candidate_of(track));
    } else {
      slot.settle(track.members, SourceFate::over_limit);
    }
  }
  return detection;
}

}  // namespace cometnav
