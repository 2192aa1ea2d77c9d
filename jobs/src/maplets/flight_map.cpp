#include <algorithm>
#include <cmath>

#include "cometnav/internal/landmark_finding.hpp"
#include "cometnav/landmarks/flight_aids.hpp"
#include "cometnav/landmarks/maplet_grid.hpp"

#include "landmarks/measure.hpp"
#include "maplets/database.hpp"

namespace cometnav::jobs {

std::vector<std::byte> flight_block_of(const MapletDatabase& database, const Body* body,
                                       std::optional<Eigen::Vector3d> towards_sun,
                                       const Reflectance& reflectance, Monitor& monitor) {
  FlightMap map;
  for (const Maplet& maplet : database.maplets) {
    if (!maplet.changed) map.maplets.push_back(grid_of(maplet));
  }
  if (database.surface.faces.empty() && (body == nullptr || !body->shape)) {
    monitor.warn(
        "the maplets come with no shape, so the errors that they share are not known, and the "
        "loop's sigmas will leave those out; nor can it find a pose that it has lost");
    return map_block_of(map);
  }
  const LandmarkFinder finder =
      body != nullptr ? finder_for(database, {}, *body, monitor) : LandmarkFinder(database);
  map.shift_sigma_m = finder.shape_errors().shift_sigma_m;
  map.scale_sigma = finder.shape_errors().scale_sigma;
  map.turn_sigma_rad = finder.shape_errors().turn_sigma_rad;

  const CoarseMesh coarse = coarse_mesh_of(finder.terrain());
  map.shape = coarse.shape();
  if (!towards_sun && !database.frames.empty())
    towards_sun = std::ranges::max(database.frames, {}, &MapletFrame::time).view.towards_sun;
  const std::vector<IndexedView> index =
      view_index_of(finder.terrain(), reflectance, towards_sun ? std::asin(towards_sun->z()) : 0);
  map.index = index;
  return map_block_of(map);
}

}  // namespace cometnav::jobs
