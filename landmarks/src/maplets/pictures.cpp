#include <algorithm>
#include <limits>
#include <memory>

#include "cometnav/landmarks/maplet.hpp"

#include "kernels/pyramid.hpp"
#include "pixels/tone_curve.hpp"
#include "surface/visibility.hpp"

namespace cometnav {

MapletPictures picture_maplet(const Maplet& maplet, const Frame& frame, const View& view) {
  const int n = std::min(maplet.cells(), most_maplet_cells);
  const Image<float> blank(n, n, std::numeric_limits<float>::quiet_NaN());
  MapletPictures pictures{blank, blank};
  auto aimed = aim_at(maplet, view, nullptr, lunar_share_of({}, view.phase_rad()));
  if (!aimed) return pictures;
  const Pyramid pyramid(frame.pixels.view(), frame.mask.view());
  aimed->view.pixels = pyramid.levels.at(aimed->level).view();
  const auto tracker = std::make_unique<MapletTracker>();
  tracker->load(grid_of(maplet));
  if (tracker->match(aimed->view).status == MatchStatus::masked) return pictures;
  const CellComparison& cells = tracker->comparison();
  for (int k = 0; k < n * n; ++k) {
    if (cells.observed(k) != 0)
      pictures.rectified.pixels()[k] = pyramid.brightness * cells.observed(k);
    if (cells.usable(k) > 0) pictures.shaded.pixels()[k] = pyramid.brightness * cells.model(k);
  }
  return pictures;
}

MapletPictures picture_maplet(const Maplet& maplet, Frame frame, const MapletFrame& placed) {
  undo_gamma(frame, placed.gamma);
  return picture_maplet(maplet, frame, placed.view);
}

}  // namespace cometnav
