// The sky in zones of declination, each cut into cells about as wide as they are high. Cells are
// numbered from the south and from right ascension zero, so a cone covers a few runs of them.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <vector>

#include <Eigen/Core>

namespace cometnav::imaging {

struct SkyPlace {
  double ra_rad = 0;  ///< From 0 to 2 pi.
  double dec_rad = 0;
};

inline SkyPlace place_of(const Eigen::Vector3d& direction) {
  const double ra = std::atan2(direction.y(), direction.x());
  return {ra < 0 ? ra + 2 * std::numbers::pi : ra,
          std::atan2(direction.z(), direction.head<2>().norm())};
}

class SkyGrid {
 public:
  /// Index files depend on these counts, so they come from whole numbers alone: a parabola stands
  /// in for the cosine.
  explicit SkyGrid(std::size_t zones) : zone_starts_(zones + 1) {
    for (std::size_t zone = 0; zone < zones; ++zone) {
      zone_starts_[zone + 1] = zone_starts_[zone] + 1 + 8 * zone * (zones - 1 - zone) / zones;
    }
  }

  std::size_t zones() const { return zone_starts_.size() - 1; }
  std::size_t cells() const { return zone_starts_.back(); }

  static std::size_t zone_of(double dec_rad, std::size_t zones) {
    return part_of(dec_rad / std::numbers::pi + 0.5, zones);
  }

  std::size_t cell_of(const SkyPlace& place) const {
    return cell_in(zone_of(place.dec_rad, zones()), place.ra_rad);
  }

  /// Calls `visit(first, end)` on runs of cells that cover the cone, each cell at most once.
  template <typename Visit>
  void for_each_run(const SkyPlace& centre, double radius_rad, Visit visit) const {
    constexpr double turn = 2 * std::numbers::pi;
    const double reach = radius_rad + 1e-9;
    const bool holds_pole = std::abs(centre.dec_rad) + reach >= turn / 4;
    const double half_width =
        holds_pole ? 0 : std::asin(std::sin(reach) / std::cos(centre.dec_rad));
    const double west = centre.ra_rad - half_width;
    const double east = centre.ra_rad + half_width;
    const bool wraps = west < 0 || east >= turn;
    const std::size_t last_zone = zone_of(centre.dec_rad + reach, zones());
    for (std::size_t zone = zone_of(centre.dec_rad - reach, zones()); zone <= last_zone; ++zone) {
      const std::size_t first = cell_in(zone, west < 0 ? west + turn : west);
      const std::size_t end = cell_in(zone, east >= turn ? east - turn : east) + 1;
      if (holds_pole || (wraps && first < end)) {
        visit(zone_starts_[zone], zone_starts_[zone + 1]);
      } else if (wraps) {
        visit(zone_starts_[zone], end);
        visit(first, zone_starts_[zone + 1]);
      } else {
        visit(first, end);
      }
    }
  }

 private:
  static std::size_t part_of(double share, std::size_t parts) {
    const auto count = static_cast<double>(parts);
    return static_cast<std::size_t>(std::clamp(share * count, 0.0, count - 1));
  }

  std::size_t cell_in(std::size_t zone, double ra_rad) const {
    return zone_starts_[zone] +
           part_of(ra_rad / (2 * std::numbers::pi), zone_starts_[zone + 1] - zone_starts_[zone]);
  }

  std::vector<std::size_t> zone_starts_;
};

}  // namespace cometnav::imaging
