#include "maplets/mosaic.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

namespace cometnav {
inline namespace landmarks {
namespace {

// In widths of a maplet: how far its cells lie from its origin, and a point that is moved onto it.
constexpr double maplet_reach = 0.75;
constexpr double farthest_crossing = 0.25;
constexpr double least_cos_crossing = 0.4;
// The weight at which a maplet is trusted by half.
constexpr double half_trust = 0.01;

double widest_m(std::span<const Maplet> maplets) {
  double width_m = 1e-6;
  for (const Maplet& maplet : maplets) width_m = std::max(width_m, maplet.width_m());
  return width_m;
}

// Newton's method on the bilinear surface. `trust` holds the weight.
std::optional<Mosaic::Crossing> cross_one(const Maplet& maplet, const Eigen::Vector3d& point_m,
                                          const Eigen::Vector3d& direction) {
  const Eigen::Vector3d start_m = maplet.maplet_from_body * (point_m - maplet.origin_m);
  const Eigen::Vector3d along = maplet.maplet_from_body * direction;
  const int n = maplet.cells();
  double distance_m = 0;
  for (int step = 0; step < 5; ++step) {
    const Eigen::Vector3d here_m = start_m + distance_m * along;
    const Eigen::Array2d place = here_m.head<2>().array() / maplet.cell_m + n / 2.0;
    if (!(place >= 0 && place < n).all()) return std::nullopt;
    const Eigen::Array2i cell = place.cast<int>();
    const Eigen::Array2d part = place - cell.cast<double>();
    const auto height = [&](int i, int j) -> double {
      return maplet.heights_m(cell.x() + i, cell.y() + j);
    };
    const double near_m = std::lerp(height(0, 0), height(1, 0), part.x());
    const double far_m = std::lerp(height(0, 1), height(1, 1), part.x());
    const Eigen::Vector3d normal(
        (height(0, 0) + height(0, 1) - height(1, 0) - height(1, 1)) / (2 * maplet.cell_m),
        (near_m - far_m) / maplet.cell_m, 1);
    const double closing = normal.dot(along);
    if (closing < least_cos_crossing * normal.norm()) return std::nullopt;
    const double step_m = (std::lerp(near_m, far_m, part.y()) - here_m.z()) / closing;
    distance_m += step_m;
    if (std::abs(distance_m) > farthest_crossing * maplet.width_m()) return std::nullopt;
    if (std::abs(step_m) > 0.2 * maplet.cell_m) continue;
    if (maplet.albedo(cell.x(), cell.y()) == 0) return std::nullopt;
    return Mosaic::Crossing{distance_m, (1 - (2 * place / n - 1).square()).square().prod(),
                            maplet.albedo(cell.x(), cell.y())};
  }
  return std::nullopt;
}

}  // namespace

Mosaic::Mosaic(std::span<const Maplet> maplets)
    : maplets_(maplets), origins_((1 + maplet_reach) * widest_m(maplets)) {
  for (std::size_t k = 0; k < maplets.size(); ++k) {
    if (!maplets[k].changed) origins_.add(maplets[k].origin_m, k);
  }
}

std::vector<const Maplet*> Mosaic::near(const Eigen::Vector3d& place_m, double margin_m) const {
  std::vector<const Maplet*> found;
  origins_.visit_near(place_m, [&](std::size_t k, double apart_m2) {
    const double reach_m = maplet_reach * maplets_[k].width_m() + margin_m;
    if (apart_m2 < reach_m * reach_m) found.push_back(&maplets_[k]);
  });
  return found;
}

Mosaic::Crossing Mosaic::cross(std::span<const Maplet* const> maplets,
                               const Eigen::Vector3d& point_m, const Eigen::Vector3d& direction) {
  double sum_m = 0;
  double albedo = 0;
  double weights = 0;
  double cover = 0;
  for (const Maplet* maplet : maplets) {
    const auto crossing = cross_one(*maplet, point_m, direction);
    if (!crossing) continue;
    const double weight = crossing->trust / (maplet->cell_m * maplet->cell_m);
    sum_m += weight * crossing->distance_m;
    albedo += weight * crossing->albedo;
    weights += weight;
    cover += crossing->trust;
  }
  return weights > 0 ? Crossing{sum_m / weights, cover / (cover + half_trust), albedo / weights}
                     : Crossing{};
}

}  // namespace landmarks
}  // namespace cometnav
