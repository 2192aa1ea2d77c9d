// Finds what is no star in a slot of frames (Castellini et al. 2015, section 2). Each frame is
// screened alone, so that its pixels need not be kept; then the frames are compared, and what is
// left is linked by its motion on the sky. docs/reference/detection.md has the method and limits.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <Eigen/Core>

#include "cometnav/astro/units.hpp"
#include "cometnav/imaging/artefacts.hpp"
#include "cometnav/imaging/star_solver.hpp"

namespace cometnav {

struct SearchCone {
  Eigen::Vector3d centre = Eigen::Vector3d::UnitX();  ///< Astrometric.
  double half_angle_rad = 0;
};

struct DetectionOptions {
  std::optional<SearchCone> cone;
  std::optional<double> faintest_magnitude;  ///< Leave a margin of 1 over what is expected.
  double match_radius_px = 1;                ///< To one star; more where the centroid is poor.
  double blend_radius_px = 2;                ///< To the stars that may make up one source.
  double link_radius_px = 1.5;               ///< From a candidate's track.
  /// The frames that a candidate must be in. By default three in five, and at least 3 if there are.
  std::optional<int> min_frames;
  double nearest_m = 0.1 * astronomical_unit_m;  ///< Bounds the parallax that is searched.
  std::size_t max_linked_sources = 400;          ///< In each frame; the brightest are taken.
  std::size_t max_candidates = 20;
  std::vector<Artefact> artefacts;
};

/// What a source was taken for, in the order of the filters.
enum class SourceFate : std::uint8_t {
  outside_cone,
  cosmic_ray,
  too_faint,
  single_star,
  multiple_stars,
  known_artefact,
  fixed_on_detector,
  uncatalogued_star,  ///< Fixed on the sky, at a magnitude where the catalogue lacks many.
  over_limit,         ///< Beyond max_linked_sources or max_candidates.
  unconfirmed,        ///< Not in enough frames, at rest or on a track.
  candidate,
};
inline constexpr std::size_t source_fates = static_cast<std::size_t>(SourceFate::candidate) + 1;

/// Such as "single_star".
std::string_view name_of(SourceFate fate);

struct ScreenedSource {
  Source source;
  float magnitude = 0;  ///< On the scale of the frame's catalogue stars.
  SourceFate fate = SourceFate::unconfirmed;
};

struct ScreenedFrame {
  std::string name;
  std::string instrument;
  Epoch time;
  double exposure_s = 1;
  Readout readout;
  SkyView view;
  double error_floor_px = 0;  ///< Of a centroid, on each axis, as the stars show it.
  double star_width_px = 0;   ///< On the short axis.
  /// Of the catalogue's stars in the field, as deep as was of use.
  double faintest_star_magnitude = 0;
  std::vector<ScreenedSource> sources;

  std::array<std::size_t, source_fates> count_fates() const;
};

struct CandidateSighting {
  std::size_t frame = 0;
  std::size_t source = 0;  ///< Among that frame's.
  DirectionObservation direction;
};

struct Candidate {
  std::vector<CandidateSighting> sightings;  ///< In the order of the frames.
  double magnitude = 0;                      ///< The median.
  bool moves = false;
  Eigen::Vector2d rate_rad_s = Eigen::Vector2d::Zero();  ///< East and north.
  double rms_px = 0;                                     ///< From its track, on each axis.
  /// Where parallax bends the track by over three sigmas.
  std::optional<double> distance_m;
  /// Of a moving one: how many tracks as bright and as true the slot would give by accident.
  double log10_chance = 0;
};

struct Detection {
  std::vector<Candidate> candidates;  ///< The likeliest first.
  std::vector<Artefact> new_artefacts;
  int min_frames = 0;
};

/// Throws InputError for options that make no sense.
void validate(const DetectionOptions& options);

/// The filters that need one frame. Safe across threads. Throws InputError unless the frame has a
/// time and `stars`, found from `sources`, is solved.
ScreenedFrame screen_frame(const Frame& frame, std::span<const Source> sources,
                           const StarSolution& stars, const StarCatalogue& catalogue,
                           const DetectionOptions& options = {});

/// The filters that compare frames. It settles the fate of every source.
Detection detect_candidates(std::span<ScreenedFrame> frames, const DetectionOptions& options = {});

}  // namespace cometnav
