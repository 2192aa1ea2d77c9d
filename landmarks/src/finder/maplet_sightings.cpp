#include "finder/maplet_sightings.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>

#include <Eigen/LU>
#include <tbb/enumerable_thread_specific.h>
#include <tbb/parallel_for.h>

#include "finder/tracking.hpp"
#include "kernels/pose_change.hpp"
#include "surface/point_grid.hpp"
#include "surface/visibility.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

constexpr int wide_search_cells = 10;
// With this many maplets a frame needs no landmarks of the mesh, even where it has no maplets.
constexpr std::size_t plenty_of_maplets = 80;
constexpr int least_maplets_for_a_variance = 40;

struct MapletFix {
  PoseSolution fit;
  std::vector<Sighting> sightings;
  std::vector<WindowedSighting> windows;
};

// A sighting's variance allows for errors that a clean frame lacks, and counts the noise twice:
// once formally, and once in its residuals. Where many sightings agree far better than that, up to
// half of it goes. Twice what they show is kept, for the errors that the pose takes up.
double share_of_variance_needed(std::span<const PointSighting> points, const PoseFitter& fitter) {
  double squares = 0;
  int count = 0;
  for (std::size_t k = 0; k < points.size(); ++k) {
    if (!fitter.is_inlier(k)) continue;
    squares +=
        fitter.residual_px(k).dot(points[k].covariance_px2.inverse() * fitter.residual_px(k));
    ++count;
  }
  if (count < least_maplets_for_a_variance) return 1;
  return std::clamp(2 * squares / (2 * count - 6), 0.5, 1.0);
}

MapletFix fit_to_maplets(const Tracker& tracker, std::vector<TrackedMaplet> found,
                         const View& view) {
  std::vector<PointSighting> points;
  points.reserve(found.size());
  for (const TrackedMaplet& tracked : found) points.push_back(tracked.point);
  if (points.size() < least_maplets_for_a_pose) return {};
  PoseFitter fitter(points.size());
  MapletFix fix{tracker.fit_pose(points, view.pose, fitter)};
  if (const double share = fix.fit.found ? share_of_variance_needed(points, fitter) : 1;
      share < 1) {
    for (std::size_t k = 0; k < points.size(); ++k) {
      found[k].point.covariance_px2 *= share;
      points[k] = found[k].point;
    }
    fix.fit = tracker.fit_pose(points, fix.fit.pose, fitter);
  }
  for (std::size_t k = 0; k < points.size() && fix.fit.found; ++k) {
    if (!fitter.is_inlier(k)) continue;
    fix.sightings.push_back(
        {found[k].observation(fix.fit, view.camera), fitter.residual_px(k), found[k].correlation});
    // A square of even weights has this sigma.
    const double window_m = site_of(found[k].grid).width_m / std::sqrt(12.0);
    fix.windows.push_back({points[k].point_m, fix.sightings.back().observation,
                           window_m / pixel_at_m(view, points[k].point_m)});
  }
  return fix;
}

}  // namespace

MapletPass track_maplets(std::span<const Maplet> maplets, const Terrain& terrain,
                         const Pyramid& frame, const View& view, const Reflectance& reflectance,
                         const TrackingSettings& settings) {
  std::vector<const Maplet*> shown;
  for (const Maplet& maplet : maplets) {
    if (!maplet.changed && view_quality(terrain, site_of(maplet), view) > 0)
      shown.push_back(&maplet);
  }
  const float lunar_share = lunar_share_of(reflectance, view.phase_rad());
  std::vector<std::optional<TrackedMaplet>> sightings(shown.size());
  tbb::enumerable_thread_specific<std::unique_ptr<MapletTracker>> trackers(
      std::make_unique_for_overwrite<MapletTracker>);
  tbb::parallel_for(std::size_t{0}, shown.size(), [&](std::size_t k) {
    if (const auto aimed = aim_at(*shown[k], view, &terrain, lunar_share)) {
      sightings[k] =
          track_maplet(grid_of(*shown[k]), view, *aimed, frame, settings, *trackers.local());
    }
  });
  MapletPass pass{.tried = static_cast<int>(shown.size())};
  for (const auto& sighting : sightings) {
    if (sighting) pass.found.push_back(*sighting);
  }
  return pass;
}

void add_maplet_sightings(std::span<const Maplet> maplets, const Tracker& tracker,
                          const Frame& frame, FinderSummary& summary) {
  const Pyramid pyramid(frame.pixels.view(), frame.mask.view());
  View view{tracker.predicted.camera, summary.pose_on_shape, tracker.predicted.towards_sun};
  const auto track = [&](int search_cells) {
    return track_maplets(maplets, tracker.terrain, pyramid, view, tracker.options.reflectance,
                         {search_cells, tracker.options.least_maplet_correlation});
  };
  MapletPass pass = track(0);
  // Maplets from elsewhere may lie some pixels from the mesh.
  if (3 * std::ssize(pass.found) < pass.tried) {
    MapletPass wider = track(wide_search_cells);
    if (wider.found.size() > pass.found.size()) pass = std::move(wider);
  }
  MapletFix fix = fit_to_maplets(tracker, pass.found, view);
  if (fix.sightings.size() < least_maplets_for_a_pose) return;
  tracker.adopt(fix.fit, fix.windows, summary);
  view.pose = summary.pose_on_shape;
  summary.landmarks_tried += pass.tried;

  PointGrid covered(site_of(pass.found.front().grid).width_m * 0.7);
  for (const TrackedMaplet& tracked : pass.found) covered.add(tracked.grid.origin_m);
  std::erase_if(summary.sightings, [&](Sighting& sighting) {
    const Eigen::Vector3d& point_m =
        tracker.catalogue.landmarks[sighting.observation.landmark].position_m;
    const auto pixel = view.camera.project(view.pose.to_camera(point_m));
    if (pixel) sighting.residual_px = sighting.observation.pixel - *pixel;
    return !pixel || fix.sightings.size() >= plenty_of_maplets || covered.any_near(point_m);
  });
  for (Sighting& sighting : fix.sightings) {
    sighting.observation.time = frame.time.value_or(Epoch{});
    summary.sightings.push_back(sighting);
  }
}

}  // namespace landmarks
}  // namespace cometnav
