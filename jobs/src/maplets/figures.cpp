#include <algorithm>
#include <cmath>

#include "cometnav/internal/maplet_figures.hpp"
#include "cometnav/internal/statistics.hpp"
#include "cometnav/landmarks/maplet.hpp"

namespace cometnav::jobs {

bool is_made_from_frames(const Maplet& maplet) {
  return std::ranges::any_of(maplet.sightings, &MapletSighting::shaped);
}

double position_sigma_m(const Maplet& maplet) {
  return std::sqrt(maplet.covariance_m2.trace());
}

MapletFigures::MapletFigures(const MapletDatabase& database) {
  const auto median = [&](bool made_only, auto figure) {
    std::vector<double> values;
    for (const Maplet& maplet : database.maplets) {
      if (made_only && !is_made_from_frames(maplet)) continue;
      values.push_back(static_cast<double>(std::invoke(figure, maplet)));
    }
    return values.empty() ? 0 : internal::median(values);
  };
  for (const Maplet& maplet : database.maplets) {
    made_from_frames += is_made_from_frames(maplet) ? 1 : 0;
    flagged += maplet.changed ? 1 : 0;
    sightings += maplet.sightings.size();
  }
  cell_m = median(false, &Maplet::cell_m);
  views = median(true, [](const Maplet& maplet) { return maplet.sightings.size(); });
  correlation = median(true, &Maplet::correlation);
  residual_px = median(true, &Maplet::residual_px);
  sigma_m = median(true, position_sigma_m);
}

}  // namespace cometnav::jobs
