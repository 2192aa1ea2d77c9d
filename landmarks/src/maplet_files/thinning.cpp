#include <algorithm>
#include <cmath>
#include <numeric>

#include "cometnav/astro/error.hpp"
#include "cometnav/landmarks/maplet.hpp"

#include "surface/point_grid.hpp"

namespace cometnav {

std::size_t thin_maplets(MapletDatabase& database, const ThinningOptions& options) {
  if (!(options.spacing_m >= 0 && std::isfinite(options.spacing_m)) ||
      options.least_sightings < 0) {
    throw InputError("thinning needs a spacing and a number of sightings of zero or more");
  }
  std::vector<Maplet>& maplets = database.maplets;
  std::vector<std::size_t> order(maplets.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) {
    return std::pair(maplets[b].sightings.size(), a) < std::pair(maplets[a].sightings.size(), b);
  });
  PointGrid selected(options.spacing_m);
  std::erase_if(order, [&](std::size_t k) {
    return maplets[k].changed || std::ssize(maplets[k].sightings) < options.least_sightings;
  });
  std::vector<bool> keep(maplets.size());
  for (const std::size_t k : order) {
    keep[k] = options.spacing_m == 0 || !selected.any_near(maplets[k].origin_m);
    if (keep[k] && options.spacing_m > 0) selected.add(maplets[k].origin_m);
  }

  std::vector<Maplet> kept;
  for (std::size_t k = 0; k < maplets.size(); ++k) {
    if (keep[k]) kept.push_back(std::move(maplets[k]));
  }
  maplets = std::move(kept);
  return keep.size() - maplets.size();
}

}  // namespace cometnav
