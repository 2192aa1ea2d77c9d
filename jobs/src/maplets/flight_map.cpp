#include "cometnav/internal/landmark_finding.hpp"
#include "cometnav/landmarks/maplet_grid.hpp"

#include "landmarks/measure.hpp"
#include "maplets/database.hpp"

namespace cometnav::jobs {

FlightMap flight_map_of(const MapletDatabase& database, const Body* body, Monitor& monitor) {
  FlightMap map;
  for (const Maplet& maplet : database.maplets) {
    if (!maplet.changed) map.maplets.push_back(grid_of(maplet));
  }
  if (database.surface.faces.empty() && (body == nullptr || !body->shape)) {
    monitor.warn(
        "the maplets come with no shape, so the errors that they share are not known, and the "
        "loop's sigmas will leave those out");
    return map;
  }
  const ShapeErrors errors =
      (body != nullptr ? finder_for(database, {}, *body, monitor) : LandmarkFinder(database))
          .shape_errors();
  map.shift_sigma_m = errors.shift_sigma_m;
  map.scale_sigma = errors.scale_sigma;
  map.turn_sigma_rad = errors.turn_sigma_rad;
  return map;
}

}  // namespace cometnav::jobs
