#include "cometnav/internal/maplet_finder.hpp"

#include <algorithm>

#include "kernels/maplet_tracking.hpp"

namespace cometnav::internal {
namespace {

constexpr std::size_t most_scouts = 16;
constexpr std::size_t least_scouts_found = 4;
constexpr double scout_quality_share = 0.5;  // of the best
constexpr int near_search_px = 6;
constexpr int follower_search_px = 2;

}  // namespace

class MapletFinder::Workspace {
 public:
  Workspace(const Camera& camera, std::span<const MapletGrid> maplets, const Options& options)
      : maplets_(maplets),
        options_(options),
        pyramid_(camera.width, camera.height),
        fitter_(std::max(options.max_landmarks, most_scouts)),
        qualities_(maplets.size()) {
    chosen_.reserve(maplets.size());
    found_.reserve(std::max(options.max_landmarks, most_scouts));
    points_.reserve(found_.capacity());
  }

  int find(ImageView<const float> pixels, ConstMaskView mask, const PredictedView& predicted,
           std::vector<LandmarkObservation>& observations, std::vector<Eigen::Vector3d>& points_m) {
    observations.clear();
    points_m.clear();
    View view = predicted.view;
    const PosePrior prior{view.pose, predicted.position_sigma_m, predicted.pointing_sigma_rad};
    choose(view, most_scouts, scout_quality_share);
    if (chosen_.size() < least_scouts_found) return 0;
    pyramid_.fill(pixels, mask);
    PoseSolution fit = track(view, prior, near_search_px);
    if (2 * found_.size() < chosen_.size()) fit = track(view, prior, options_.search_px);
    if (!fit.found || found_.size() < least_scouts_found) return static_cast<int>(chosen_.size());

    view.pose = fit.pose;
    choose(view, options_.max_landmarks, 0);
    fit = track(view, prior, follower_search_px);
    pose = fit.pose;
    const bool enough = fit.found && fit.inliers >= least_maplets_for_a_pose;
    for (std::size_t k = 0; enough && k < found_.size(); ++k) {
      if (!fitter_.is_inlier(k)) continue;
      observations.push_back(found_[k].observation(fit, view.camera));
      points_m.push_back(points_[k].point_m);
    }
    return static_cast<int>(chosen_.size());
  }

  Pose pose;

 private:
  // Taking only the best would crowd them under the spacecraft, so they are thinned evenly.
  void choose(const View& view, std::size_t most, double share_of_best) {
    double best = 0;
    for (std::size_t k = 0; k < maplets_.size(); ++k) {
      qualities_[k] = open_view_quality(site_of(maplets_[k]), view);
      best = std::max(best, qualities_[k]);
    }
    chosen_.clear();
    for (std::size_t k = 0; k < maplets_.size(); ++k) {
      if (qualities_[k] > share_of_best * best) chosen_.push_back(&maplets_[k]);
    }
    if (chosen_.size() <= most) return;
    for (std::size_t k = 0; k < most; ++k) chosen_[k] = chosen_[k * chosen_.size() / most];
    chosen_.resize(most);
  }

  PoseSolution track(const View& view, const PosePrior& prior, int search_px) {
    const float lunar_share = lunar_share_of(options_.reflectance, view.phase_rad());
    found_.clear();
    points_.clear();
    for (const MapletGrid* grid : chosen_) {
      const auto aimed = aim_in_the_open(*grid, view, lunar_share);
      if (!aimed) continue;
      const TrackingSettings settings{std::max(search_px >> aimed->level, follower_search_px)};
      if (const auto tracked = track_maplet(*grid, view, *aimed, pyramid_, settings, tracker_)) {
        found_.push_back(*tracked);
        points_.push_back(tracked->point);
      }
    }
    return fitter_.fit(view.camera, points_, prior, view.pose);
  }

  std::span<const MapletGrid> maplets_;
  Options options_;
  Pyramid pyramid_;
  MapletTracker tracker_;
  PoseFitter fitter_;
  std::vector<double> qualities_;
  std::vector<const MapletGrid*> chosen_;
  std::vector<TrackedMaplet> found_;
  std::vector<PointSighting> points_;  // of those found
};

MapletFinder::MapletFinder(const Camera& camera, std::span<const MapletGrid> maplets,
                           const Options& options)
    : workspace_(std::make_unique<Workspace>(camera, maplets, options)) {}
MapletFinder::~MapletFinder() = default;

int MapletFinder::find(ImageView<const float> pixels, ConstMaskView mask,
                       const PredictedView& predicted,
                       std::vector<LandmarkObservation>& observations,
                       std::vector<Eigen::Vector3d>& points_m) {
  return workspace_->find(pixels, mask, predicted, observations, points_m);
}

const Pose& MapletFinder::pose() const {
  return workspace_->pose;
}

}  // namespace cometnav::internal
