#include "cometnav/internal/locate_figures.hpp"

#include <algorithm>

#include "cometnav/jobs/colour_scale.hpp"

namespace cometnav::jobs {

std::vector<FaceColour> region_colours(const Mesh& mesh, const Location& location) {
  constexpr FaceColour searched_colour{150, 165, 185};
  std::vector<FaceColour> colours(mesh.faces.size(), bare_terrain_colour);
  for (const Location::Facet& facet : location.facets) {
    const auto* style =
        std::ranges::upper_bound(region_styles, facet.level, {}, &RegionStyle::share);
    colours[facet.face] = style == region_styles.end() ? searched_colour : style->colour;
  }
  return colours;
}

std::vector<BounceSamples> bounce_samples(const Location& location, std::size_t contact) {
  std::vector<BounceSamples> all{{"speed_out_m_s", "Speed out (m/s)"},
                                 {"normal_restitution", "Normal restitution"},
                                 {"tangential_restitution", "Tangential restitution"},
                                 {"absorption", "Speed out over speed in"},
                                 {"rebound_angle_deg", "Rebound angle (deg)"}};
  for (const BounceHistory& path : location.paths) {
    const Bounce& bounce = path.contacts[contact];
    const auto kept = bounce.coefficients();
    if (!kept) return {};
    const std::array values{bounce.velocity_out_m_s.norm(), kept->restitution.normal,
                            kept->restitution.tangential, kept->absorption,
                            degrees(kept->rebound_angle_rad)};
    for (std::size_t k = 0; k < values.size(); ++k) all[k].values.push_back(values.at(k));
  }
  for (BounceSamples& each : all) std::ranges::sort(each.values);
  return all;
}

std::optional<SearchChance> best_image(const LocateResult& result) {
  if (result.chances.empty()) return std::nullopt;
  const double best =
      std::ranges::max(result.chances, {}, &SearchChance::chance_in_image).chance_in_image;
  if (best == 0) return std::nullopt;
  return std::ranges::min(result.chances, {}, [best](const SearchChance& each) {
    return std::pair(each.chance_in_image < 0.9 * best, each.range_m);
  });
}

std::optional<SearchChance> best_range(const LocateResult& result) {
  if (result.chances.empty()) return std::nullopt;
  return std::ranges::max(result.chances, {}, &SearchChance::range_bits);
}

}  // namespace cometnav::jobs
