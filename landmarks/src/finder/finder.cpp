#include "cometnav/landmarks/finder.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <utility>

#include <fmt/core.h>

#include "cometnav/astro/error.hpp"

#include "finder/acquisition.hpp"
#include "finder/facet_bulge.hpp"
#include "finder/opencv_view.hpp"
#include "finder/outlines.hpp"
#include "finder/selection.hpp"
#include "finder/sightings.hpp"
#include "finder/tone_curve.hpp"
#include "finder/tracking.hpp"
#include "finder/verification.hpp"
#include "maplets/first_shape.hpp"
#include "maplets/tracking.hpp"

namespace cometnav {
namespace {

constexpr PassSettings coarse_pass{.patch_radius_px = 15, .search_px = 6};
constexpr PassSettings final_pass{.patch_radius_px = 23, .search_px = 4, .aligned = true};
constexpr PassSettings interior_pass{
    .patch_radius_px = 23, .search_px = 3, .aligned = true, .interior = true};
constexpr int most_passes_a_level = 4;
constexpr double coarse_settled_px = 0.6;
constexpr double final_settled_px = 0.5;
constexpr double interior_settled_px = 0.25;
// A small body or a thin crescent has little but its limb to go by.
constexpr int least_interior_matches = 15;
// A coarse pass with fewer matches than this share is not worth following.
constexpr double least_coarse_share = 0.25;

// Pixels much finer than the mesh's edges add only what the mesh cannot predict.
constexpr double pixels_an_edge = 5.5;
constexpr double least_pixels_across = 96;

constexpr int least_side_px = 32;
constexpr double least_lit_area_px = 1000;

// Follows candidate poses in one frame until one of them proves true.
class FrameSearch {
 public:
  FrameSearch(const Tracker& tracker, const Frame& frame) : tracker_(tracker), given_(frame) {
    set_gamma(tracker.options.gamma.value_or(1));
  }

  /// With its tone curve undone, as far as that is known.
  const Frame& frame() const { return linear_ ? *linear_ : given_; }

  FinderSummary run() {
    const int binning = Acquisition::binning_for(tracker_.terrain, tracker_.predicted);
    const FrameLevel& coarse = level(binning);  // until a pose proves true, and the gamma is fitted
    if (shows_nothing(coarse)) {
      return failure(coarse, FinderStatus::blank_frame, "the frame is blank");
    }
    const Acquisition acquisition(tracker_.terrain, tracker_.predicted, coarse, tracker_.options);
    if (acquisition.lit_area_px() == 0) {
      return failure(coarse, FinderStatus::body_not_in_view,
                     "the geometry puts no lit part of the body in or near the field");
    }
    if (acquisition.lit_area_px() < least_lit_area_px) {
      return failure(coarse, FinderStatus::body_too_small,
                     fmt::format("only about {:.0f} pixels of the body are lit; landmarks need {}",
                                 acquisition.lit_area_px(), least_lit_area_px));
    }
    for (const auto search :
         {&Acquisition::candidates, &Acquisition::candidates_rolled_and_scaled}) {
      for (const Pose& pose : (acquisition.*search)()) {
        if (auto summary = follow(pose, binning)) return std::move(*summary);
      }
    }
    return failure(coarse, FinderStatus::no_match,
                   "the frame does not show the predicted terrain: " + objection_);
  }

 private:
  void set_gamma(double gamma) {
    if (gamma == gamma_) return;
    gamma_ = gamma;
    undo_gamma(linear_.emplace(given_), gamma);
    levels_.clear();
  }

  const FrameLevel& level(int binning) {
    if (!levels_.contains(binning)) levels_.emplace(binning, make_level(frame(), binning));
    return levels_.at(binning);
  }

  static bool shows_nothing(const FrameLevel& level) {
    return cv::norm(as_mat(level.detail), cv::NORM_INF) == 0;
  }

  // Repeats a pass until the pose stays put, or is lost.
  Pass settle(const FrameLevel& level, Pose pose, const PassSettings& settings,
              double settled_px) const {
    for (int count = 1;; ++count) {
      Pass pass = tracker_.run(level, pose, settings);
      if (!promising(pass) || pass.motion_px < settled_px || count == most_passes_a_level) {
        return pass;
      }
      pose = pass.fit.pose;
    }
  }

  static bool promising(const Pass& pass) {
    return pass.fit.found && pass.fit.inliers >= least_coarse_share * pass.tried;
  }

  int final_binning(double pixel_m) const {
    const double largest =
        std::min(given_.pixels.width(), given_.pixels.height()) / least_pixels_across;
    const double suited = std::round(tracker_.terrain.edge_m() / (pixels_an_edge * pixel_m));
    return static_cast<int>(std::max(1.0, std::min(suited, largest)));
  }

  std::optional<FinderSummary> follow(const Pose& candidate, int binning) {
    Pass pass = settle(level(binning), candidate, coarse_pass, coarse_settled_px);
    // Where the lit area is too small for coarse patches, the next level may still hold it.
    Pose pose = promising(pass) ? pass.fit.pose : candidate;
    if (!promising(pass) && pass.tried >= 12) return std::nullopt;
    const double pixel_m = ground_pixel_m(tracker_.terrain, tracker_.view_at(pose, level(binning)),
                                          pass.prediction.image) /
                           binning;
    if (pixel_m == 0) return std::nullopt;

    const int finest = final_binning(pixel_m);
    while (binning > (promising(pass) ? 4 : 2) * finest) {
      binning = (binning + 1) / 2;
      pass = settle(level(binning), pose, coarse_pass, coarse_settled_px);
      if (!promising(pass)) return std::nullopt;
      pose = pass.fit.pose;
    }
    pass = settle(level(finest), pose, final_pass, final_settled_px);
    const Verdict verdict = verify(pass, level(finest));
    if (!verdict.objection.empty()) {
      if (verdict.correlation > best_correlation_) objection_ = verdict.objection;
      best_correlation_ = std::max(best_correlation_, verdict.correlation);
      return std::nullopt;
    }

    if (!tracker_.options.gamma && !is_linear(given_))
      set_gamma(fit_gamma(level(finest), pass.rendering.reflectance));
    FinderSummary summary = summarise(measure_interior(level(finest), std::move(pass)), finest);
    summary.metres_per_pixel = pixel_m;
    summary.correlation = verdict.correlation;
    return summary;
  }

  // Limbs and shadows are the surest way to find the body, and the worst way to measure it.
  Pass measure_interior(const FrameLevel& level, Pass whole) const {
    const auto run_inside = [&](Rendering rendering) {
      const FrameLevel interior = without(level, outlines_and_beyond(rendering));
      return tracker_.run(interior, std::move(rendering), interior_pass);
    };
    Pass pass = run_inside(whole.rendering);
    for (int count = 1; promising(pass) && pass.fit.inliers >= least_interior_matches; ++count) {
      if (pass.motion_px < interior_settled_px || count == most_passes_a_level) return pass;
      pass = run_inside(render_view(tracker_.terrain, tracker_.view_at(pass.fit.pose, level),
                                    tracker_.options.reflectance, true));
    }
    if (!linear_ || tracker_.options.gamma) return whole;
    pass = tracker_.run(level, whole.rendering, final_pass);
    return promising(pass) ? std::move(pass) : std::move(whole);
  }

  FinderSummary summarise(Pass pass, int binning) const {
    std::vector<WindowedSighting> fitted;
    fitted.reserve(pass.sightings.size());
    for (const Sighting& sighting : pass.sightings) {
      fitted.push_back({tracker_.catalogue.landmarks[sighting.observation.landmark].position_m,
                        sighting.observation, binning * final_pass.patch_radius_px / 2.0});
    }
    FinderSummary summary{.status = FinderStatus::matched,
                          .sightings = finish_sightings(std::move(pass.sightings), given_,
                                                        tracker_.predicted.camera, binning),
                          .landmarks_tried = pass.tried,
                          .prediction = std::move(pass.prediction.image),
                          .binning = binning,
                          .gamma = gamma_};
    tracker_.adopt(pass.fit, fitted, summary);
    return summary;
  }

  FinderSummary failure(const FrameLevel& coarse, FinderStatus status, std::string reason) const {
    View view = tracker_.predicted;
    const int binning = (coarse.binning + 1) / 2;
    view.camera = view.camera.binned(binning);
    return {.status = status,
            .reason = std::move(reason),
            .pose = view.pose,
            .correlation = best_correlation_,
            .prediction = render(tracker_.terrain, view, tracker_.options.reflectance),
            .binning = binning,
            .pose_on_shape = view.pose};
  }

  const Tracker& tracker_;
  const Frame& given_;
  double gamma_ = 1;
  std::optional<Frame> linear_;
  std::map<int, FrameLevel> levels_;
  double best_correlation_ = 0;
  std::string objection_ = "its patches agree on no pose";
};

}  // namespace

void FinderOptions::validate() const {
  if (!(search_fields > 0 && search_fields <= 2)) {
    throw InputError(
        fmt::format("the search is {} fields wide; expected above 0 and at most 2", search_fields));
  }
  if (!(pointing_sigma_rad > 0 && std::isfinite(pointing_sigma_rad))) {
    throw InputError(fmt::format("the pointing's sigma is {} degrees; expected a positive number",
                                 degrees(pointing_sigma_rad)));
  }
  if (gamma && !(*gamma >= 0.2 && *gamma <= 5))
    throw InputError(fmt::format("the gamma is {}; expected 0.2 to 5", *gamma));
  if (shape_sigma_m && !(*shape_sigma_m > 0 && std::isfinite(*shape_sigma_m))) {
    throw InputError(
        fmt::format("the shape's sigma is {} m; expected a positive number", *shape_sigma_m));
  }
}

const Landmark& landmark_with(LandmarkId id, std::span<const Landmark> landmarks) {
  return *std::ranges::lower_bound(landmarks, id, {}, &Landmark::id);
}

struct LandmarkFinder::Model {
  Catalogue catalogue;
  Terrain terrain;
  FinderOptions options;
  std::vector<Maplet> maplets;
  std::vector<Landmark> landmarks;  // the catalogue's, then the maplets'
  ShapeErrors shape_errors;

  Model(Terrain surface, const FinderOptions& chosen, std::vector<Maplet> built)
      : terrain(std::move(surface)), options(chosen), maplets(std::move(built)) {
    options.validate();
    const double sigma_m = options.shape_sigma_m.value_or(usual_shape_sigma_m(terrain.edge_m()));
    const double share = sigma_m / mean_distance_m(terrain.mesh());
    shape_errors = {sigma_m, share, share, usual_shape_sigma_m(terrain.edge_m())};
    catalogue = choose_landmarks(terrain);
    landmarks = catalogue.landmarks;
    for (const Maplet& maplet : maplets) landmarks.push_back({maplet.id, maplet.origin_m});
  }
};

LandmarkFinder::LandmarkFinder(Terrain terrain, const FinderOptions& options) {
  terrain = straddling_smooth_surface(terrain);
  model_ = std::make_shared<const Model>(std::move(terrain), options, std::vector<Maplet>());
}

LandmarkFinder::LandmarkFinder(MapletDatabase database, const FinderOptions& options) {
  if (database.surface.faces.empty()) {
    throw InputError("the maplet database has no surface, which is needed to find the body");
  }
  // Between the maplets the surface holds no more than the shape that it came from.
  const double detail_m = first_detail_m(database);
  FinderOptions inherited = options;
  if (!options.shape_sigma_m && database.shape_sigma_m > 0)
    inherited.shape_sigma_m = database.shape_sigma_m;
  model_ = std::make_shared<const Model>(Terrain(std::move(database.surface), detail_m), inherited,
                                         std::move(database.maplets));
}

std::span<const Landmark> LandmarkFinder::landmarks() const {
  return model_->landmarks;
}

const ShapeErrors& LandmarkFinder::shape_errors() const {
  return model_->shape_errors;
}

FinderSummary LandmarkFinder::find(const Frame& frame, const View& predicted) const {
  const int width = frame.pixels.width();
  const int height = frame.pixels.height();
  if (width != predicted.camera.width || height != predicted.camera.height) {
    throw InputError(frame.file,
                     fmt::format("has {} x {} pixels, but its camera has {} x {}", width, height,
                                 predicted.camera.width, predicted.camera.height));
  }
  if (std::min(width, height) < least_side_px) {
    throw InputError(frame.file, fmt::format("has {} x {} pixels; landmarks need {} on each side",
                                             width, height, least_side_px));
  }
  const Tracker tracker{model_->terrain, model_->catalogue, model_->options, predicted,
                        model_->shape_errors};
  FrameSearch search(tracker, frame);
  FinderSummary summary = search.run();
  if (summary.status == FinderStatus::matched && !model_->maplets.empty()) {
    add_maplet_sightings(model_->maplets, tracker, search.frame(), summary);
  }
  summary.prediction_error_px = rms_distance_px(summary.sightings, model_->landmarks, predicted);
  return summary;
}

}  // namespace cometnav
