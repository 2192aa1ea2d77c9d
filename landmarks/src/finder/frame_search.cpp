#include "finder/frame_search.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include <fmt/format.h>
#include <tbb/parallel_invoke.h>

#include "finder/acquisition.hpp"
#include "finder/outlines.hpp"
#include "finder/selection.hpp"
#include "finder/sightings.hpp"
#include "finder/verification.hpp"
#include "pixels/opencv_view.hpp"
#include "pixels/tone_curve.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

constexpr PassSettings coarse_pass{.patch_radius_px = 15, .search_px = 6};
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
// Where an edge spans this many, shading is smooth from pixel to pixel. Only the outlines are
// sharp, and those are not measured.
constexpr double smooth_pixels_an_edge = 4;

// These are enough to prove a pose, and to bring it within reach of the interior's pass.
constexpr int most_proving_landmarks = 70;

class FrameSearch {
 public:
  FrameSearch(const Tracker& tracker, const Frame& frame) : tracker_(tracker), given_(frame) {
    set_gamma(tracker.options.gamma.value_or(1));
  }

  std::optional<Frame> take_linear() { return std::move(linear_); }

  FinderSummary run() {
    const int binning = Acquisition::binning_for(tracker_.terrain, tracker_.predicted);
    const FrameLevel& coarse = level(binning);  // until a pose proves true, and the gamma is fitted
    if (shows_nothing(coarse)) {
      return failure(coarse, FinderStatus::blank_frame, "the frame is blank");
    }
    const Acquisition acquisition(tracker_.terrain, tracker_.predicted, coarse, tracker_.options,
                                  tracker_.render);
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
    if (!levels_.contains(binning))
      levels_.emplace(binning, make_level(linear_ ? *linear_ : given_, binning));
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
    PassSettings proving = final_pass_;
    proving.most_landmarks = most_proving_landmarks;
    if (tracker_.terrain.edge_m() > smooth_pixels_an_edge * finest * pixel_m)
      proving.edge_samples = 1;
    pass = settle(level(finest), pose, proving, final_settled_px);
    // Much of either runs on one thread, and a promising pass is seldom refused.
    const FrameLevel& fine = level(finest);
    const bool fits_gamma = !tracker_.options.gamma && !is_linear(given_);
    Verdict verdict;
    std::optional<Pass> measured;
    tbb::parallel_invoke([&] { verdict = verify(pass, fine, tracker_.options); },
                         [&] {
                           if (!fits_gamma && promising(pass))
                             measured = measure_interior(fine, pass, proving.edge_samples);
                         });
    if (!verdict.objection.empty()) {
      if (verdict.correlation > best_correlation_) objection_ = verdict.objection;
      best_correlation_ = std::max(best_correlation_, verdict.correlation);
      return std::nullopt;
    }

    if (fits_gamma) set_gamma(fit_gamma(fine, pass.rendering.reflectance));
    if (!measured) measured = measure_interior(level(finest), pass, proving.edge_samples);
    FinderSummary summary = summarise(*std::move(measured), finest);
    summary.metres_per_pixel = pixel_m;
    summary.correlation = verdict.correlation;
    return summary;
  }

  // Limbs and shadows are the surest way to find the body, and the worst way to measure it.
  Pass measure_interior(const FrameLevel& level, const Pass& whole, int edge_samples) const {
    const auto run_inside = [&](Rendering rendering) {
      const FrameLevel interior = without(level, outlines_and_beyond(rendering));
      return tracker_.run(interior, std::move(rendering), interior_pass_);
    };
    Pass pass = run_inside(whole.rendering);
    for (int count = 1; promising(pass) && pass.fit.inliers >= least_interior_matches; ++count) {
      if (pass.motion_px < interior_settled_px || count == most_passes_a_level) return pass;
      pass = run_inside(tracker_.render(tracker_.view_at(pass.fit.pose, level), edge_samples));
    }
    pass = edge_samples == final_pass_.edge_samples
               ? tracker_.run(level, whole.rendering, final_pass_)
               : tracker_.run(level, whole.fit.pose, final_pass_);
    if (!promising(pass)) return whole;
    return pass;
  }

  FinderSummary summarise(Pass pass, int binning) const {
    std::vector<WindowedSighting> fitted;
    fitted.reserve(pass.sightings.size());
    for (const Sighting& sighting : pass.sightings) {
      fitted.push_back({tracker_.catalogue.landmarks[sighting.observation.landmark].position_m,
                        sighting.observation, binning * final_pass_.patch_radius_px / 2.0});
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
  const PassSettings final_pass_{.patch_radius_px = tracker_.options.patch_radius_px,
                                 .search_px = 4,
                                 .aligned = true,
                                 .edge_samples = 4};
  const PassSettings interior_pass_{.patch_radius_px = tracker_.options.patch_radius_px,
                                    .search_px = 3,
                                    .aligned = true,
                                    .interior = true};
  double gamma_ = 1;
  std::optional<Frame> linear_;
  std::map<int, FrameLevel> levels_;
  double best_correlation_ = 0;
  std::string objection_ = "its patches agree on no pose";
};

}  // namespace

SearchedFrame search_frame(const Tracker& tracker, const Frame& frame) {
  FrameSearch search(tracker, frame);
  FinderSummary summary = search.run();
  return {std::move(summary), search.take_linear()};
}

}  // namespace landmarks
}  // namespace cometnav
