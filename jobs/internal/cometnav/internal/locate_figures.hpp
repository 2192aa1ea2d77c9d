// What the files, the summary and the report of a lander's location share.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "cometnav/jobs/locate.hpp"

namespace cometnav::jobs {

struct RegionStyle {
  double share;
  FaceColour colour;
};
inline constexpr std::array<RegionStyle, 3> region_styles{
    {{0.5, {220, 50, 47}}, {0.95, {245, 160, 50}}, {0.99, {250, 230, 120}}}};
inline constexpr std::size_t most_modes_shown = 8;

std::vector<FaceColour> region_colours(const Mesh& mesh, const Location& location);

/// One quantity of one contact, over the sampled paths.
struct BounceSamples {
  const char* key;
  const char* title;
  std::vector<double> values;  ///< Sorted.

  double quantile(double share) const {
    return values[static_cast<std::size_t>(share * static_cast<double>(values.size() - 1))];
  }
};
/// None for the last contact.
std::vector<BounceSamples> bounce_samples(const Location& location, std::size_t contact);

/// The best time for an image, where a tenth of the chance is worth any nearness; and for a range.
std::optional<SearchChance> best_image(const LocateResult& result);
std::optional<SearchChance> best_range(const LocateResult& result);

}  // namespace cometnav::jobs
