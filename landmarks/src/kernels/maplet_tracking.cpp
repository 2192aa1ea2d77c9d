#include "kernels/maplet_tracking.hpp"

#include <algorithm>

#include "kernels/pose_change.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

// What the residuals of a match cannot show: the errors of the relief that look like a shift.
constexpr double unseen_sigma_cells = 0.02;
constexpr int fit_reach_px = 2;
constexpr int widest_near_search_px = 8;

// The landmark's own error counts too, since most users hold it fixed.
PointSighting point_of(const MapletGrid& grid, const View& view, const Eigen::Vector2d& pixel,
                       const Eigen::Matrix2d& covariance_px2) {
  const Eigen::Matrix<double, 2, 3> by_shift =
      project_point(view.camera, view.pose, grid.origin_m).by_pose.leftCols<3>();
  const double unseen_px =
      unseen_sigma_cells * std::max(grid.cell_m / pixel_at_m(view, grid.origin_m), 1.0);
  return {grid.origin_m, pixel,
          covariance_px2 + by_shift * grid.covariance_m2 * by_shift.transpose() +
              unseen_px * unseen_px * Eigen::Matrix2d::Identity()};
}

}  // namespace

LandmarkObservation TrackedMaplet::observation(const PoseSolution& fit,
                                               const Camera& camera) const {
  LandmarkObservation seen{.landmark = grid.id,
                           .pixel = point.pixel,
                           .covariance_px2 = fit.variance_factor * point.covariance_px2};
  set_plane(seen, camera);
  return seen;
}

std::optional<TrackedMaplet> track_maplet(const MapletGrid& grid, const View& view, AimedView aimed,
                                          const Pyramid& frame, const TrackingSettings& settings,
                                          MapletTracker& tracker) {
  aimed.view.pixels = frame.levels[aimed.level].view();
  // A wide search needs all that tells this maplet from other ground.
  const bool is_wide = settings.search_px > widest_near_search_px;
  tracker.load(grid, is_wide ? most_maplet_cells : settings.most_cells);
  const Eigen::Vector2d aimed_px = aimed.view.sightline.centre_px;
  const int search_px = tracker.narrow_search(
      aimed.view, std::span(frame.levels).subspan(aimed.level + 1), settings.search_px);
  aimed.landmark_px = aimed.pixel_at(aimed.view.sightline.centre_px - aimed_px);
  if (is_wide && settings.most_cells < grid.albedo.width) tracker.load(grid, settings.most_cells);
  // The fit alone reaches nearly as far as a narrow search, which is then seldom needed.
  const bool is_narrow = settings.search_px <= fit_reach_px;
  MapletMatch match = tracker.match(aimed.view, is_narrow ? 0 : search_px, settings.is_quick);
  if (is_narrow && search_px > 0 && !is_sighting(match, settings.least_correlation))
    match = tracker.match(aimed.view, search_px, settings.is_quick);
  if (!is_sighting(match, settings.least_correlation)) return std::nullopt;
  return TrackedMaplet{
      grid,
      point_of(grid, view, aimed.pixel_at(match.shift_px), aimed.unbinned(match.covariance_px2)),
      match.correlation};
}

}  // namespace landmarks
}  // namespace cometnav
