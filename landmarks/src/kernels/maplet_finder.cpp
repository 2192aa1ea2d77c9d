#include "cometnav/internal/maplet_finder.hpp"

#include <algorithm>
#include <utility>

#include "kernels/maplet_tracking.hpp"
#include "kernels/pose_change.hpp"

namespace cometnav::internal {
namespace {

constexpr std::size_t most_scouts = 16;
constexpr std::size_t least_scouts_found = 4;
constexpr double scout_quality_share = 0.5;  // of the best
constexpr int near_search_px = 6;
constexpr int follower_search_px = 2;
// A maplet's middle measures it as well as the errors that maplets share allow: this many cells
// along a side, or as many pixels if that is more.
constexpr int fitted_cells = 32;
constexpr double hidden_clearance_sigmas = 3;

}  // namespace

class MapletFinder::Workspace {
 public:
  Workspace(const Camera& camera, const ShapeRays& shape, const Options& options)
      : shape_(shape),
        options_(options),
        pyramid_(camera.width, camera.height),
        fitter_(std::max(options.max_landmarks, most_scouts)),
        qualities_(options.max_maplets) {
    chosen_.reserve(options.max_maplets);
    found_.reserve(std::max(options.max_landmarks, most_scouts));
    points_.reserve(found_.capacity());
  }

  void look_at(ImageView<const float> pixels, ConstMaskView mask) {
    unread_ = pixels;
    mask_ = mask;
  }

  // Many frames show no maplet, and never need it.
  const Pyramid& pyramid() {
    if (!unread_.empty()) pyramid_.fill(std::exchange(unread_, {}), mask_);
    return pyramid_;
  }

  Found find(std::span<const MapletGrid> maplets, const PredictedView& predicted,
             std::vector<LandmarkObservation>& observations,
             std::vector<Eigen::Vector3d>& points_m) {
    observations.clear();
    points_m.clear();
    View view = predicted.view;
    const PosePrior prior{view.pose, predicted.position_sigma_m, predicted.pointing_sigma_rad};
    Found result = choose(maplets, view, most_scouts, scout_quality_share);
    if (chosen_.size() < least_scouts_found) return {.hidden = result.hidden};
    PoseSolution fit = track(view, prior, predicted.is_rough ? options_.search_px : near_search_px);
    if (!predicted.is_rough && 2 * found_.size() < chosen_.size())
      fit = track(view, prior, options_.search_px);
    if (!fit.found || found_.size() < least_scouts_found) return result;

    view.pose = fit.pose;
    result = choose(maplets, view, options_.max_landmarks, 0);
    fit = track(view, prior, follower_search_px);
    const bool enough = fit.found && fit.inliers >= least_maplets_for_a_pose;
    for (std::size_t k = 0; enough && k < found_.size(); ++k) {
      if (!fitter_.is_inlier(k)) continue;
      observations.push_back(found_[k].observation(fit, view.camera));
      points_m.push_back(points_[k].point_m);
    }
    return {result.tried, result.hidden, fit.pose, fit.covariance};
  }

 private:
  bool is_hidden(const Site& site, const View& view) const {
    const Eigen::Vector3d above_m =
        site.origin_m + hidden_clearance_sigmas * shape_.sigma_m() * site.up;
    const Eigen::Vector3d to_camera_m = view.pose.position_m - site.origin_m;
    return shape_.entry(above_m, view.towards_sun) ||
           shape_.entry(above_m, to_camera_m.normalized(), to_camera_m.norm());
  }

  // Taking only the best would crowd them under the spacecraft, so they are thinned evenly.
  Found choose(std::span<const MapletGrid> maplets, const View& view, std::size_t most,
               double share_of_best) {
    Found counts;
    double best = 0;
    for (std::size_t k = 0; k < maplets.size(); ++k) {
      const Site site = site_of(maplets[k]);
      qualities_[k] = open_view_quality(site, view);
      if (qualities_[k] > share_of_best * best && is_hidden(site, view)) {
        qualities_[k] = 0;
        ++counts.hidden;
      }
      best = std::max(best, qualities_[k]);
    }
    chosen_.clear();
    for (std::size_t k = 0; k < maplets.size(); ++k) {
      if (qualities_[k] > share_of_best * best) chosen_.push_back(&maplets[k]);
    }
    if (chosen_.size() > most) {
      for (std::size_t k = 0; k < most; ++k) chosen_[k] = chosen_[k * chosen_.size() / most];
      chosen_.resize(most);
    }
    counts.tried = static_cast<int>(chosen_.size());
    return counts;
  }

  PoseSolution track(const View& view, const PosePrior& prior, int search_px) {
    const float lunar_share = lunar_share_of(options_.reflectance, view.phase_rad());
    found_.clear();
    points_.clear();
    // The even ones go first: they are spread as widely, and if none of eight matches, none will.
    const std::size_t evens = (chosen_.size() + 1) / 2;
    for (std::size_t k = 0; k < chosen_.size(); ++k) {
      if (k == evens && k >= most_scouts / 2 && found_.empty()) break;
      const MapletGrid* grid = chosen_[k < evens ? 2 * k : 2 * (k - evens) + 1];
      const auto aimed = aim_in_the_open(*grid, view, lunar_share);
      if (!aimed) continue;
      const double cells_a_pixel =
          std::clamp(pixel_at_m(view, grid->origin_m) / grid->cell_m, 1.0, 4.0);
      const TrackingSettings settings{
          .search_px = std::max(search_px >> aimed->level, follower_search_px),
          .most_cells = 2 * static_cast<int>(fitted_cells * cells_a_pixel / 2),
          .is_quick = true};
      if (const auto tracked = track_maplet(*grid, view, *aimed, pyramid(), settings, tracker_)) {
        found_.push_back(*tracked);
        points_.push_back(tracked->point);
      }
    }
    return fitter_.fit(view.camera, points_, prior, view.pose);
  }

  const ShapeRays& shape_;
  Options options_;
  ImageView<const float> unread_;
  ConstMaskView mask_;
  Pyramid pyramid_;
  MapletTracker tracker_;
  PoseFitter fitter_;
  std::vector<double> qualities_;
  std::vector<const MapletGrid*> chosen_;
  std::vector<TrackedMaplet> found_;
  std::vector<PointSighting> points_;  // of those found
};

MapletFinder::MapletFinder(const Camera& camera, const ShapeRays& shape, const Options& options)
    : workspace_(std::make_unique<Workspace>(camera, shape, options)) {}
MapletFinder::~MapletFinder() = default;

void MapletFinder::look_at(ImageView<const float> pixels, ConstMaskView mask) {
  workspace_->look_at(pixels, mask);
}

std::span<const Image<float>> MapletFinder::levels() {
  return workspace_->pyramid().levels;
}

MapletFinder::Found MapletFinder::find(std::span<const MapletGrid> maplets,
                                       const PredictedView& predicted,
                                       std::vector<LandmarkObservation>& observations,
                                       std::vector<Eigen::Vector3d>& points_m) {
  return workspace_->find(maplets, predicted, observations, points_m);
}

}  // namespace cometnav::internal
